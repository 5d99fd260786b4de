// What the trace says of the code that ran last.
import { computed } from '@preact/signals';
import type { TraceRecord } from '../../trace/record.ts';
import { timeline } from '../state/store.ts';

const ROWS_SEARCHED = 20_000;
const LINES_SHOWN = 50;

export interface Output {
  /** The id of the user's latest driver. */
  readonly driver: string | undefined;
  /** Whether the latest code failed before it could replace that driver. */
  readonly stale: boolean;
  /** The driver's own words and its faults, newest first. */
  readonly lines: readonly TraceRecord[];
}

const isRun = (record?: TraceRecord): boolean => record?.kind === 'input' && record.name === 'Load code';

export const output = computed((): Output | undefined => {
  const story = timeline
    .rows('story')
    .slice(-ROWS_SEARCHED)
    .flatMap((id) => timeline.get(id) ?? []);
  const start = story.findLast(isRun);
  if (!start) return undefined;
  const since = story.filter(({ id }) => id > start.id);
  const load = story.findLast(({ cause, name }) => name.startsWith('Load ') && isRun(timeline.get(cause)));
  const driver = load?.name.slice('Load '.length);
  const lines = since.filter(
    ({ kind, client, cause }) =>
      (kind === 'log' || kind === 'fault') && (cause === start.id || (driver && client === driver)),
  );
  return { driver, stale: load?.cause !== start.id, lines: lines.slice(-LINES_SHOWN).reverse() };
});
