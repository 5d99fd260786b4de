// What the trace says of the code that ran last.
import { computed } from '@preact/signals';
import type { TraceRecord } from '../../trace/record.ts';
import { timeline } from '../state/store.ts';

const ROWS_SEARCHED = 20_000;
const LINES_SHOWN = 50;

export interface Output {
  /** Undefined if the code failed before it had one. */
  readonly driver: string | undefined;
  /** The driver's own words and its faults, newest first. */
  readonly lines: readonly TraceRecord[];
}

export const output = computed((): Output | undefined => {
  const story = timeline
    .rows('story')
    .slice(-ROWS_SEARCHED)
    .flatMap((id) => timeline.get(id) ?? []);
  const start = story.findLast(({ kind, name }) => kind === 'input' && name === 'Load code');
  if (!start) return undefined;
  const since = story.filter(({ id }) => id > start.id);
  const load = since.find(({ cause, name }) => cause === start.id && name.startsWith('Load '));
  const driver = load?.name.slice('Load '.length);
  const lines = since.filter(
    ({ kind, client, cause }) =>
      (kind === 'log' || kind === 'fault') && (cause === start.id || (driver && client === driver)),
  );
  return { driver, lines: lines.slice(-LINES_SHOWN).reverse() };
});
