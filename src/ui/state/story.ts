// The Story leaves out what is tedious: the clients that have no use for an event, and one erase after another.
import type { TraceRecord } from '../../trace/record.ts';

/** The client that a folded row belongs to. */
export const OTHERS = 'other clients';

/** Services that only ask. */
const QUESTION = /^(Get|Inquire|Validate)/;

const ERASE = 'Erase begins';

function isRoutine({ kind }: TraceRecord): boolean {
  return kind !== 'input' && kind !== 'log' && kind !== 'fault';
}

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

/** What stands for the callbacks of several clients, in the place of the first. */
function foldedRecord(first: TraceRecord, fold: readonly TraceRecord[]): TraceRecord {
  return {
    ...first,
    client: OTHERS,
    text: `${fold.length} clients hear ${first.name} and pass.`,
    fields: [{ name: 'clients', value: fold.map(({ client }) => client).join(', ') }],
  };
}

/** The steps of each erase that goes just as the one before it did, but for the row that names the block. */
function repeatedErases(story: readonly TraceRecord[]): TraceRecord[] {
  const starts = story.flatMap(({ layer, name }, at) => (layer === 'card' && name === ERASE ? at : []));
  const erases = starts.map((start, index) => story.slice(start, starts[index + 1]));
  const outlines = erases.map((steps) => steps.map((s) => `${s.name} ${s.socket} ${s.status}`).join());
  return erases
    .filter((steps, index) => outlines[index] === outlines[index - 1] && steps.every(isRoutine))
    .flatMap((steps) => steps.slice(1));
}

/** The rows that tell a story. At least one callback of each round keeps its own. */
export function abridge(
  story: readonly TraceRecord[],
  passes: (callback: TraceRecord) => boolean,
): TraceRecord[] {
  const hidden = new Set(repeatedErases(story));
  const standIns = new Map<TraceRecord, TraceRecord>();
  for (const round of roundsOf(story)) {
    const acting = round.filter((callback) => !passes(callback));
    const fold = acting.length > 0 ? round.filter((callback) => !acting.includes(callback)) : round.slice(1);
    const [first] = fold;
    if (!first || fold.length < 2) continue;
    // A round ends on a client that acts, not on those that pass.
    if (first.id < (acting.at(-1)?.id ?? Infinity)) standIns.set(first, foldedRecord(first, fold));
    for (const callback of fold) hidden.add(callback);
  }
  return story.flatMap((record) => standIns.get(record) ?? (hidden.has(record) ? [] : record));
}
