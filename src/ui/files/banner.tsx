import type { JSX } from 'preact';
import { plural } from '../../trace/format.ts';
import { scenario } from '../state/machine.ts';
import { present } from '../state/store.ts';
import { showDialog } from './commands.ts';

/** What an opened scenario says of itself, and how its expectations stand. */
export function ScenarioBanner(): JSX.Element | null {
  const { title, description } = scenario.value;
  const { outcomes } = present.value;
  if (!title && !description && outcomes.length === 0) return null;
  const met = outcomes.filter(({ passed }) => passed).length;
  return (
    <section class="banner" aria-label="Scenario">
      <p>
        <strong>{title}</strong> <span class="muted">{description}</span>
      </p>
      {outcomes.length > 0 && (
        <span class={met === outcomes.length ? 'chip good' : 'chip bad'} role="status">
          {met} of {plural(outcomes.length, 'expectation')} met
        </span>
      )}
      <button type="button" class="button small" onClick={() => showDialog('About this scenario')}>
        Details
      </button>
    </section>
  );
}
