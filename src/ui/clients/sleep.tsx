import { computed } from '@preact/signals';
import type { JSX } from 'preact';
import { Icon } from '../components/icon.tsx';
import { give } from '../state/machine.ts';
import { playback } from '../state/store.ts';
import { latest } from './latest.ts';
import './sleep.css';

const STEPS = ['May sleep', 'Sleep refused', 'Sleep', 'Wake'];

/** What power management last decided, as of the cursor. */
export const powerStep = latest(({ layer, name }) => layer === 'cardservices' && STEPS.includes(name));

export const asleep = computed(() => powerStep.value?.name === 'Sleep');

/** Lies over the bench, so that the sleep shows whichever tab is open. */
export function SleepBanner(): JSX.Element | null {
  if (!asleep.value) return null;
  const { live } = playback;
  return (
    <section class="sleep-banner" aria-label="Sleep">
      <Icon name="moon" />
      <strong role="status">The machine is asleep</strong>
      {live.value && (
        <button type="button" class="button primary" onClick={() => give({ do: 'resume' })}>
          Wake it
        </button>
      )}
    </section>
  );
}
