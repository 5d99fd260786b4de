import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatDuration } from '../../trace/format.ts';
import type { TraceRecord } from '../../trace/record.ts';
import { ActorChip, actorOf, labelOf, layerStyle, Section, troubleOf } from '../components/controls.tsx';
import { lazy } from '../components/tabs.tsx';
import { formatTime } from '../format.ts';
import { playback, selected, timeline } from '../state/store.ts';
import { Fields } from './fields.tsx';
import { Welcome } from './welcome.tsx';
import './inspector.css';

const Inside = lazy(async () => (await import('../debugger/inside.tsx')).Inside);

/** A longer chain shows its latest links; selecting the first of them goes further back. */
const LONGEST_CHAIN = 60;

function Why({ record }: { record: TraceRecord }): JSX.Element {
  // While the reader walks a chain it stays whole, so that there is a way back down.
  const [walked, setWalked] = useState<readonly TraceRecord[]>([]);
  const walking = !playback.playing && walked.some(({ id }) => id === record.id);
  const causes = [...timeline.why(record.cause, LONGEST_CHAIN - 1), record];
  const chain = walking ? [...causes, ...walked.filter(({ id }) => id > record.id)] : causes;
  const root = chain[0] ?? record;
  return (
    <Section title="Why?">
      {chain.length > 1 && (
        <ol class="links why" aria-label="Chain of causes">
          {chain.toReversed().map((link) => (
            <li key={link.id} style={layerStyle(link.layer)}>
              <button
                type="button"
                aria-current={link.id === record.id}
                title={link.text}
                onClick={() => {
                  setWalked(chain);
                  playback.select(link.id);
                }}
              >
                <span class="clip">{labelOf(link)}</span>
                <span class="why-actor clip">{actorOf(link)}</span>
              </button>
            </li>
          ))}
        </ol>
      )}
      {root.cause !== 0 && (
        <p class="muted small">
          {timeline.get(root.cause)
            ? 'Select the last of these to go further back.'
            : 'Earlier causes have been dropped.'}
        </p>
      )}
      {root.cause === 0 && chain.length === 1 && (
        <p class="muted">
          {record.layer === 'user' ? 'You did this: the chain starts here.' : 'Nothing earlier led to this.'}
        </p>
      )}
    </Section>
  );
}

export function RecordPanel(): JSX.Element {
  const record = selected.value;
  if (!record || (!playback.steered.value && timeline.lastInput === 0)) return <Welcome />;
  const { end = record.time } = record;
  const facts = [
    formatTime(record.time),
    end > record.time && `took ${formatDuration(end - record.time)}`,
    record.socket !== undefined && `socket ${record.socket}`,
    record.layer !== 'client' && record.client && `for ${record.client}`,
    record.section && `Card Services § ${record.section}`,
  ];
  return (
    <article class="stack">
      <header class="record-head">
        <div class="cluster">
          <h2>{record.name}</h2>
          <ActorChip record={record} />
        </div>
        <p class="sentence">{record.text}</p>
        <p class="cluster muted small">
          {record.status && <span class={`chip ${troubleOf(record) ?? 'good'}`}>{record.status}</span>}
          {facts.map(
            (fact) =>
              fact && (
                <span key={fact} class="fact">
                  {fact}
                </span>
              ),
          )}
        </p>
      </header>
      <Inside />
      <Why record={record} />
      <Fields key={record.id} fields={record.fields ?? []} packet={record.packet ?? []} />
    </article>
  );
}
