import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { plural } from '../../trace/format.ts';
import { whyNot } from '../../trace/query.ts';
import { formatTime } from '../format.ts';
import { playback, timeline } from '../state/store.ts';
import './debugger.css';

function Missed({ client }: { client: string }): JSX.Element {
  const missed = useMemo(() => whyNot(timeline.records, client), [client, timeline.records, timeline.lastId]);
  if (missed.length === 0) return <p class="muted">No event has been kept from {client} in this run.</p>;
  return (
    <ul aria-label={`Events that ${client} missed`}>
      {missed.map(({ event, reason, section, records }) => {
        // Each press goes on to the next time that it happened.
        const next = records.find(({ id }) => id > playback.cursor.value) ?? records[0];
        return (
          <li key={`${event} ${reason}`}>
            <button
              type="button"
              class="missed"
              title={`Go to ${formatTime(next?.time ?? 0)}`}
              onClick={() => playback.select(next?.id ?? 0)}
            >
              <strong>{event}</strong>
              {records.length > 1 && `, ${plural(records.length, 'time')}`}: {reason}.
              {section && <span class="muted"> §&nbsp;{section}</span>}
            </button>
          </li>
        );
      })}
    </ul>
  );
}

/** The events that a client was not told of, each with the mask or rule responsible. */
export function WhyNot({ client }: { client: string }): JSX.Element {
  const [open, setOpen] = useState(false);
  return (
    <details class="why-not small" onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        Why not? <span class="muted">Events that it missed</span>
      </summary>
      {open && <Missed client={client} />}
    </details>
  );
}
