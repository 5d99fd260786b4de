// The way down from a record: what it led to, and its bus cycles.
import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { formatDuration, plural } from '../../trace/format.ts';
import type { TraceRecord } from '../../trace/record.ts';
import { actorOf, labelOf, layerStyle, troubleOf } from '../components/controls.tsx';
import { Icon } from '../components/icon.tsx';
import { playback, selected, timeline, traceTab } from '../state/store.ts';
import { OTHERS } from '../state/story.ts';
import { cycleNames } from '../waveform/words.ts';
import './debugger.css';

/** How many items a list shows at first, and how many more each time that the user asks. */
const PAGE = { first: 8, more: 50 };

/** The numbers of the bus cycles made while a record lasted. A register access or a bad read lies inside one. */
function cyclesOf({ kind, time, end }: TraceRecord): { first: number; count: number } {
  const { cycles } = timeline;
  if (kind === 'register' || kind === 'fault') {
    const first = cycles.indexAt(time - 1);
    const cycle = cycles.get(first);
    return { first, count: cycle && cycle.start <= time && (cycle.bad || kind === 'register') ? 1 : 0 };
  }
  const first = cycles.indexAt(time);
  return { first, count: cycles.indexAt(end ?? time) - first };
}

interface Listing {
  readonly name: string;
  readonly summary: string;
  readonly count: number;
  item(index: number): JSX.Element | undefined;
}

/** The name of the list that is open. It stays open from record to record. */
const opened = signal('');

function List({ name, count, item }: Listing): JSX.Element {
  const [limit, setLimit] = useState(PAGE.first);
  const shown = count > limit + 1 ? limit : count;
  return (
    <>
      <ol class="links" aria-label={name}>
        {Array.from({ length: shown }, (_, index) => item(index))}
      </ol>
      {shown < count && (
        <button type="button" class="link-more small" onClick={() => setLimit(limit + PAGE.more)}>
          Show more
        </button>
      )}
    </>
  );
}

function effectItem(record: TraceRecord): JSX.Element {
  const { count } = cyclesOf(record);
  const trouble = troubleOf(record);
  return (
    <li key={record.id} style={layerStyle(record.layer)}>
      <button type="button" title={record.text} onClick={() => playback.select(record.id)}>
        <span class="clip">
          {record.kind === 'skip' && 'Not: '}
          {labelOf(record)}
        </span>
        <span class={`why-actor clip ${trouble ?? ''}`}>
          {(trouble && record.status) || (count > 1 ? plural(count, 'cycle') : actorOf(record))}
        </span>
      </button>
    </li>
  );
}

function cycleItem(index: number): JSX.Element | undefined {
  const cycle = timeline.cycles.get(index);
  return (
    cycle && (
      <li key={index} class={cycle.bad ? 'bad' : ''} style={cycle.bad ? {} : layerStyle('host')}>
        <button
          type="button"
          title="See its edges on the waveform"
          aria-current={cycle.start === playback.cycle.value?.start}
          onClick={() => {
            playback.selectCycle(index);
            traceTab.value = 'Waveform';
          }}
        >
          <span class="clip">{cycleNames(cycle)[0]}</span>
          <span class="why-actor">{cycle.bad ? 'bad data' : formatDuration(cycle.shape.ns)}</span>
        </button>
      </li>
    )
  );
}

function listingsOf(record: TraceRecord): Listing[] {
  const effects = timeline.effects(record.id);
  const { first, count } = cyclesOf(record);
  const led = (index: number): JSX.Element | undefined => {
    const effect = timeline.get(effects[index] ?? 0);
    return effect && effectItem(effect);
  };
  return [
    { name: 'Led to', summary: `Led to ${plural(effects.length, 'step')}`, count: effects.length, item: led },
    {
      name: 'Bus cycles',
      summary: plural(count, 'bus cycle'),
      count,
      item: (index: number) => cycleItem(first + index),
    },
  ].filter((listing) => listing.count > 0);
}

export function Inside(): JSX.Element {
  const element = useRef<HTMLElement>(null);
  const record = selected.value;
  const folded = record?.client === OTHERS;
  const listings = record && !folded ? listingsOf(record) : [];
  const open = listings.find(({ name }) => name === opened.value);
  // Going down replaces the list, and the focus must not be lost with it.
  const focused = element.current?.contains(document.activeElement);
  useLayoutEffect(() => {
    if (focused) element.current?.focus();
  }, [record]);
  return (
    <section ref={element} class="inside" aria-label="Inside it" tabIndex={-1}>
      <div class="cluster small">
        {listings.map(({ name, summary }) => (
          <button
            key={name}
            type="button"
            class="button"
            aria-expanded={name === open?.name}
            onClick={() => {
              opened.value = name === open?.name ? '' : name;
            }}
          >
            <Icon name="forward" />
            {summary}
          </button>
        ))}
        {listings.length === 0 && (
          <span class="muted">
            {folded ? 'Choose Calls to see each of them.' : 'It led to nothing further.'}
          </span>
        )}
      </div>
      {open && <List key={`${record?.id} ${open.name}`} {...open} />}
    </section>
  );
}
