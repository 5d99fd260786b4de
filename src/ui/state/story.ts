// Every client hears of every card, and most have no use for it. The Story gives those one row between them.
import type { TraceRecord } from '../../trace/record.ts';

/** The client that a folded row belongs to. */
export const OTHERS = 'other clients';

/** Services that only ask. */
const QUESTION = /^(Get|Inquire|Validate)/;

/** Whether a client did no more with an event than ask questions. */
export function onlyAsks(effects: readonly TraceRecord[]): boolean {
  return effects.every(({ kind, name }) => kind === 'call' && QUESTION.test(name));
}

/** The callbacks that tell one client after another of the same event. */
function roundsOf(story: readonly TraceRecord[]): TraceRecord[][] {
  const rounds: TraceRecord[][] = [];
  const open = new Map<string, TraceRecord[]>();
  for (const record of story) {
    if (record.kind !== 'callback') continue;
    const key = `${record.cause} ${record.name} ${record.socket}`;
    const round = open.get(key);
    if (round?.every(({ client }) => client !== record.client)) round.push(record);
    else open.set(key, rounds[rounds.push([record]) - 1] ?? []);
  }
  return rounds;
}

/** Groups of callbacks to show as one row. At least one callback of each round stays out. */
export function foldsOf(
  story: readonly TraceRecord[],
  passes: (callback: TraceRecord) => boolean,
): TraceRecord[][] {
  return roundsOf(story)
    .map((round) => {
      const passing = round.filter(passes);
      return passing.length < round.length ? passing : passing.slice(1);
    })
    .filter((fold) => fold.length > 1);
}

/** What stands for a fold, in the place of its last callback. */
export function foldedRecord(last: TraceRecord, fold: readonly TraceRecord[]): TraceRecord {
  return {
    ...last,
    client: OTHERS,
    text: `${fold.length} other clients hear of it and pass.`,
    fields: [{ name: 'clients', value: fold.map(({ client }) => client).join(', ') }],
  };
}
