/** Where two runs part. */
import { DETAILS, type Detail, type TraceRecord } from './record.ts';

export interface DiffOptions {
  /** Records finer than this are passed over. Every record counts if it is left out. */
  readonly detail?: Detail;
  /** Compares what happened and in which order, but not when. */
  readonly ignoreTimes?: boolean;
}

/** One value of a record, as each run has it. */
export interface Change {
  readonly what: string;
  readonly a: string;
  readonly b: string;
}

export interface Difference {
  /** Undefined where that run has ended. */
  readonly a: TraceRecord | undefined;
  readonly b: TraceRecord | undefined;
  /** How many records agree before it. */
  readonly agreed: number;
  /** Empty unless both runs have the same kind of record there, with other values. */
  readonly changes: readonly Change[];
}

/** A record's values by name. Causes and state go by records that a coarser view leaves out. */
function valuesOf(record: TraceRecord, { detail = 'pins', ignoreTimes }: DiffOptions): Map<string, unknown> {
  const { socket, client, status, text, time, cause, packet, fields = [], state = {} } = record;
  const values = new Map<string, unknown>(Object.entries({ socket, client, status, text }));
  if (!ignoreTimes) values.set('time (ns)', time);
  for (const { name, value, direction } of fields) {
    const key = direction ? `${name} (${direction})` : name;
    values.set(key, values.has(key) ? [values.get(key), value] : value);
  }
  values.set('packet', packet);
  if (detail === 'pins') for (const entry of Object.entries({ cause, ...state })) values.set(...entry);
  return values;
}

const spell = (value: unknown): string =>
  typeof value === 'string' ? value : (JSON.stringify(value) ?? 'none');

function changesBetween(a: Map<string, unknown>, b: Map<string, unknown>): Change[] {
  return [...new Set([...a.keys(), ...b.keys()])]
    .filter((what) => a.get(what) !== b.get(what))
    .map((what) => ({ what, a: spell(a.get(what)), b: spell(b.get(what)) }))
    .filter((change) => change.a !== change.b);
}

/** The first pair of records that differ, in the order in which they began. Undefined if the runs agree. */
export function firstDifference(
  runA: readonly TraceRecord[],
  runB: readonly TraceRecord[],
  options: DiffOptions = {},
): Difference | undefined {
  const level = DETAILS.indexOf(options.detail ?? 'pins');
  const shown = (record: TraceRecord): boolean => DETAILS.indexOf(record.detail) <= level;
  const [listA, listB] = [runA.filter(shown), runB.filter(shown)];
  // A call that lasts longer usually does so because of something inside it, which says more.
  let longer: Difference | undefined;
  for (let agreed = 0; agreed < Math.max(listA.length, listB.length); agreed++) {
    const [a, b] = [listA[agreed], listB[agreed]];
    if (!a || !b || a.name !== b.name || a.kind !== b.kind || a.layer !== b.layer)
      return { a, b, agreed, changes: [] };
    const changes = changesBetween(valuesOf(a, options), valuesOf(b, options));
    if (changes.length > 0) return { a, b, agreed, changes };
    if (a.end !== b.end && !options.ignoreTimes)
      longer ??= { a, b, agreed, changes: [{ what: 'end (ns)', a: spell(a.end), b: spell(b.end) }] };
  }
  return longer;
}
