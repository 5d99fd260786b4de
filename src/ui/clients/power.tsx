import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import type { Input } from '../../lab/views.ts';
import { give } from '../state/machine.ts';
import { asleep, powerStep } from './sleep.tsx';

type Kind = NonNullable<Extract<Input, { do: 'suspend' }>['type']>;

const KINDS: Readonly<Record<Kind, { label: string; hint: string }>> = {
  NO_POWER: { label: 'No power', hint: 'Clients are told, and every card loses power.' },
  CONSERVE_POWER: { label: 'Conserve power', hint: 'Clients are told, and may keep a card powered.' },
  SNAPSHOT_REQUEST: { label: 'Snapshot request', hint: 'Sleeps at once, unless a client objects.' },
  QUERY_REQUEST: { label: 'Query request', hint: 'Only asks the clients whether it may sleep.' },
  CRITICAL: { label: 'Critical', hint: 'Sleeps with no warning, as on a flat battery.' },
};

const kind = signal<Kind>('NO_POWER');

export function Power(): JSX.Element {
  const step = powerStep.value;
  const answer = step?.name === 'Wake' ? undefined : step;
  return (
    <section class="power" aria-label="Power">
      <h3 class="eyebrow">Sleep</h3>
      <select
        class="field"
        aria-label="Kind of suspend"
        disabled={asleep.value}
        value={kind.value}
        onChange={(event) => {
          kind.value = event.currentTarget.value as Kind;
        }}
      >
        {Object.entries(KINDS).map(([value, { label }]) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </select>
      <button
        type="button"
        class={asleep.value ? 'button primary' : 'button'}
        onClick={() => give(asleep.value ? { do: 'resume' } : { do: 'suspend', type: kind.value })}
      >
        {asleep.value ? 'Resume' : 'Suspend'}
      </button>
      <p class="muted small">
        {asleep.value ? 'Swap a card now: nobody hears until it wakes.' : KINDS[kind.value].hint}
      </p>
      {answer && (
        <p class="small" role="status">
          {!asleep.value && <span class="muted">Last answer: </span>}
          {answer.text}
        </p>
      )}
    </section>
  );
}
