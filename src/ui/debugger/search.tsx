import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { type Filter, matcher, parseFilter } from '../../trace/query.ts';
import { LAYER_NAMES, LAYERS } from '../../trace/record.ts';
import { IconButton } from '../components/controls.tsx';
import { playback, searchRequests, sockets, timeline } from '../state/store.ts';
import { floorIndex } from '../state/timeline.ts';
import './debugger.css';

const query = signal('');

type Choices = Partial<Record<keyof Filter, readonly (readonly [value: string, label: string])[]>>;

/** What there is to choose from in this trace. */
function choicesNow(): Choices {
  const services = new Set<string>();
  const statuses = new Set<string>();
  for (const { kind, name, status } of timeline.records) {
    if (kind === 'call' || kind === 'callback') services.add(name);
    if (status) statuses.add(status);
  }
  const plain = (names: Iterable<string>): [string, string][] =>
    [...names].sort().map((name) => [name, name]);
  return {
    layer: LAYERS.map((layer) => [layer, LAYER_NAMES[layer]]),
    socket: sockets.value.map((socket) => [`${socket}`, `Socket ${socket}`]),
    client: plain(timeline.clients),
    service: plain(services),
    status: [['failed', 'Any refusal'], ...plain(statuses)],
  };
}

/** The menus write their terms into the box, which teaches how to type them. */
function withTerm(key: string, value: string): string {
  const { text, ...terms } = { ...parseFilter(query.value), [key]: value };
  const spelt = Object.entries(terms)
    .filter(([, term]) => term !== '')
    .map(([name, term]) => `${name}:${/\s/.test(`${term}`) ? `"${term}"` : term}`);
  return [...spelt, text ?? ''].join(' ').trim();
}

function tally(): string {
  const matches = playback.matches.value;
  if (!matches) return '';
  const place = floorIndex(matches, playback.cursor.value);
  if (matches[place] === playback.cursor.value) return `${place + 1} of ${matches.length}`;
  return `${matches.length || 'No'} ${matches.length === 1 ? 'match' : 'matches'}`;
}

const OPTIONS = [
  ['Only matches', playback.onlyMatches],
  ['Pause on a match', playback.pauseOnMatch],
] as const;

function close(): void {
  // The filter may have left the cursor on a record that this detail hides.
  if (playback.filtered) playback.select(playback.cursor.value);
  searchRequests.value = 0;
  document.querySelector<HTMLElement>('.trace [role="listbox"], .trace [aria-selected="true"]')?.focus();
}

export function SearchBar(): JSX.Element {
  const box = useRef<HTMLInputElement>(null);
  const filter = parseFilter(query.value);
  const choices = useMemo(choicesNow, [timeline.records, timeline.lastId]);
  useLayoutEffect(() => {
    box.current?.focus();
    box.current?.select();
  }, [searchRequests.value]);
  useLayoutEffect(() => {
    playback.sought.value = query.value.trim() ? matcher(filter) : undefined;
    return () => {
      playback.sought.value = undefined;
    };
  }, [query.value]);

  return (
    <search class="toolbar search" onKeyDown={({ key }) => key === 'Escape' && close()}>
      <input
        ref={box}
        type="text"
        class="field"
        aria-label="Search the trace"
        placeholder="Search, or choose from the menus"
        spellcheck={false}
        value={query.value}
        onInput={(event) => {
          query.value = event.currentTarget.value;
        }}
        onKeyDown={({ key, shiftKey }) => key === 'Enter' && playback.stepToMatch(shiftKey ? -1 : 1)}
      />
      {Object.entries(choices).map(([key, options]) => {
        const typed = `${filter[key as keyof Filter] ?? ''}`.toLowerCase();
        return (
          <select
            key={key}
            class="field"
            aria-label={`Filter by ${key}`}
            value={options.find(([value]) => value.toLowerCase() === typed)?.[0] ?? ''}
            onChange={(event) => {
              query.value = withTerm(key, event.currentTarget.value);
            }}
          >
            <option value="">Any {key}</option>
            {options.map(([value, label]) => (
              <option key={value} value={value}>
                {label}
              </option>
            ))}
          </select>
        );
      })}
      <output aria-label="Matches">{tally()}</output>
      <IconButton
        icon="back"
        label="Previous match"
        shortcut="Shift+Enter"
        onClick={() => playback.stepToMatch(-1)}
      />
      <IconButton
        icon="forward"
        label="Next match"
        shortcut="Enter"
        onClick={() => playback.stepToMatch(1)}
      />
      {OPTIONS.map(([label, option]) => (
        <label key={label} class="check">
          <input
            type="checkbox"
            checked={option.value}
            onChange={() => {
              option.value = !option.value;
            }}
          />
          {label}
        </label>
      ))}
      <IconButton icon="close" label="Close the search" shortcut="Esc" onClick={close} />
    </search>
  );
}
