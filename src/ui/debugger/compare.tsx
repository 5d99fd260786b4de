import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { type Difference, firstDifference } from '../../trace/diff.ts';
import { plural } from '../../trace/format.ts';
import type { TraceRecord } from '../../trace/record.ts';
import { ActorChip, Empty } from '../components/controls.tsx';
import { formatTime } from '../format.ts';
import { give } from '../state/machine.ts';
import { playback, timeline } from '../state/store.ts';
import { showsAt } from '../state/timeline.ts';
import { compareWithFile } from './run-file.ts';
import { otherRun, type Run, switchRuns } from './runs.ts';
import './debugger.css';

/** How many records each side shows, counting the last that the runs share. */
const SHOWN = 12;

const ignoreTimes = signal(false);

interface Comparison {
  readonly difference: Difference | undefined;
  /** The records of each run at the chosen detail, from the point at which both are whole. */
  readonly sides: readonly (readonly TraceRecord[])[];
  readonly dropped: number;
}

function compare(other: Run): Comparison {
  const detail = playback.detail.value;
  const dropped = Math.max(timeline.dropped, (other.records[0]?.id ?? 1) - 1);
  const [a = [], b = []] = [timeline.records, other.records].map((records) =>
    records.filter((record) => record.id > dropped && showsAt(record, detail)),
  );
  const difference = firstDifference(a, b, { detail, ignoreTimes: ignoreTimes.value });
  return { difference, sides: [a, b], dropped };
}

function Side({
  name,
  records,
  agreed,
}: {
  name: string;
  records: readonly TraceRecord[];
  agreed: number;
}): JSX.Element {
  const from = Math.max(0, agreed - 1);
  return (
    <section aria-label={name}>
      <h3 class="eyebrow clip">{name}</h3>
      <ol>
        {records.slice(from, from + SHOWN).map((record, index) => (
          <li
            key={record.id}
            class={from + index < agreed ? 'muted' : from + index === agreed ? 'parts' : ''}
            title={record.text}
          >
            <span class="row-time">{formatTime(record.time)}</span>
            <ActorChip record={record} />
            <span class={from + index === agreed ? '' : 'clip'}>{record.text}</span>
          </li>
        ))}
        {records.length === agreed && <li class="parts ended">This run ends here.</li>}
      </ol>
    </section>
  );
}

function FileButton(): JSX.Element {
  return (
    <label class="button file-button">
      <input
        type="file"
        class="visually-hidden"
        onChange={({ currentTarget }) => {
          const [file] = currentTarget.files ?? [];
          if (file) void compareWithFile(file);
          currentTarget.value = '';
        }}
      />
      Compare with a scenario file
    </label>
  );
}

function Outcome({ other }: { other: Run }): JSX.Element {
  const { difference, sides, dropped } = useMemo(
    () => compare(other),
    [other, timeline.records, timeline.lastId, playback.detail.value, ignoreTimes.value],
  );
  const verdict = difference
    ? `The runs agree for ${plural(difference.agreed, 'record')}, then differ.`
    : `The runs agree${playback.detail.value === 'pins' ? '' : ' at this detail'}.`;
  const changes = difference?.changes.filter(({ what }) => what !== 'text') ?? [];
  return (
    <>
      <div class="toolbar">
        <output class="compare-verdict" aria-label="Comparison">
          {verdict}
          {dropped > 0 && ` The first ${dropped} were dropped, and are not compared.`}
        </output>
        {difference && (
          <button
            type="button"
            class="button primary"
            onClick={() => playback.select(difference.a?.id ?? sides[0]?.at(-1)?.id ?? 0)}
          >
            Go to the first difference
          </button>
        )}
        {difference && !difference.a && (
          <button
            type="button"
            class="button"
            title="Lets the machine finish what it was doing"
            onClick={() => give({ do: 'wait', for: '1 ms' })}
          >
            Let time pass
          </button>
        )}
        <label class="check compare-times">
          <input
            type="checkbox"
            checked={ignoreTimes.value}
            onChange={() => {
              ignoreTimes.value = !ignoreTimes.value;
            }}
          />
          Ignore times
        </label>
        <button type="button" class="button" onClick={switchRuns}>
          Switch to the other run
        </button>
        <FileButton />
      </div>
      {difference ? (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls
        <section class="compare" aria-label="The two runs" tabIndex={0}>
          {changes.map(({ what, a, b }) => (
            <p key={what} class="compare-change clip">
              <strong>{what}</strong> is <span class="mono">{a}</span> here and <span class="mono">{b}</span>{' '}
              there
            </p>
          ))}
          {['This run', other.name].map((name, side) => (
            <Side key={side} name={name} records={sides[side] ?? []} agreed={difference.agreed} />
          ))}
        </section>
      ) : (
        <Empty>Compared with: {other.name}</Empty>
      )}
    </>
  );
}

export function Compare(): JSX.Element {
  if (otherRun.value) return <Outcome other={otherRun.value} />;
  return (
    <div class="empty compare-empty">
      <p>
        To compare two runs, select an earlier step, press <strong>Continue from here</strong> and do
        something else.
      </p>
      <FileButton />
    </div>
  );
}
