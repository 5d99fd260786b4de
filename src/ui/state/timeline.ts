import { signal } from '@preact/signals';
import type { News } from '../../lab/views.ts';
import { CycleLog } from '../../trace/cycle-log.ts';
import { DETAILS, type Detail, type Json, type TraceRecord } from '../../trace/record.ts';
import { abridge, OTHERS, onlyAsks } from './story.ts';

/** Idle time of at least this length is folded, and labelled. */
export const GAP_NS = 1_000_000;

/** How many of `length` sorted items come before the first for which `passed` holds. */
function countBefore(length: number, passed: (index: number) => boolean): number {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passed(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The position of the last of the ascending `ids` that is at most `id`, or -1. */
export function floorIndex(ids: readonly number[], id: number): number {
  return countBefore(ids.length, (index) => (ids[index] ?? 0) > id) - 1;
}

export function showsAt(record: TraceRecord, detail: Detail): boolean {
  return DETAILS.indexOf(record.detail) <= DETAILS.indexOf(detail);
}

/** The page's copy of the trace, indexed so that no question costs more than a binary search. */
export class Timeline {
  /** Every reader touches this, so whatever reads the timeline is redrawn when it grows. */
  private readonly revision = signal(0);
  private kept: TraceRecord[] = [];
  private log = new CycleLog();
  private broken: readonly TraceRecord[] = [];
  private lost = 0;
  private input = 0;
  private shown = new Map<Detail, number[]>();
  private history = new Map<string, { ids: number[]; values: Json[] }>();
  private readonly named = new Set<string>();
  private readonly led = new Map<number, number[]>();
  private callIds: number[] = [];
  private storyIds: number[] = [];
  private readonly folds = new Map<number, TraceRecord>();
  private readonly cast = new Set<string>();

  private get current(): this {
    void this.revision.value;
    return this;
  }

  /** How many of the oldest records are gone. */
  get dropped(): number {
    return this.current.lost;
  }

  get lastId(): number {
    return this.current.lost + this.kept.length;
  }

  /** The id of the latest input's record; 0 while nothing has been done to the machine. */
  get lastInput(): number {
    return this.current.input;
  }

  get(id: number): TraceRecord | undefined {
    return this.current.kept[id - this.lost - 1];
  }

  /** Every record that is kept. A new machine gets a new array, so an old run can be held on to. */
  get records(): readonly TraceRecord[] {
    return this.current.kept;
  }

  get cycles(): CycleLog {
    return this.current.log;
  }

  /** The records that report a broken rule. They outlast the dropping of old records. */
  get breaches(): readonly TraceRecord[] {
    return this.current.broken;
  }

  /** The id of the last record at or before a time; `dropped` if there is none. */
  idAt(time: number): number {
    const { kept } = this.current;
    return this.lost + countBefore(kept.length, (index) => (kept[index]?.time ?? 0) > time);
  }

  /** The ids of the records that one led to directly. */
  effects(id: number): readonly number[] {
    return this.current.led.get(id) ?? [];
  }

  get calls(): readonly number[] {
    return this.current.callIds;
  }

  /** The rows of the Story: those of its level of detail, with each fold as one. */
  get story(): readonly number[] {
    return this.current.storyIds;
  }

  /** The clients that have a row in the Story. */
  get storyClients(): ReadonlySet<string> {
    return this.current.cast;
  }

  /** What stands for the fold that begins with a record, if one does. */
  fold(id: number): TraceRecord | undefined {
    return this.current.folds.get(id);
  }

  /** The ids of the records at which a state key changed, and the values that it took. */
  changes(key: string): { readonly ids: readonly number[]; readonly values: readonly Json[] } {
    return this.current.history.get(key) ?? { ids: [], values: [] };
  }

  /** The ids of the records that show at a level of detail, ascending. */
  rows(detail: Detail): readonly number[] {
    return this.current.shown.get(detail) ?? [];
  }

  /** The clients that the trace has named, in order of appearance. */
  get clients(): string[] {
    return [...this.current.named];
  }

  /** The value of a state key once record `id` had happened. */
  state(key: string, id: number): Json | undefined {
    const changes = this.current.history.get(key);
    return changes?.values[floorIndex(changes.ids, id)];
  }

  /** The chain of causes that ends in a record, oldest first, and at most `limit` long. */
  why(id: number, limit: number): TraceRecord[] {
    const chain: TraceRecord[] = [];
    for (let record = this.get(id); record && chain.length < limit; record = this.get(record.cause)) {
      chain.push(record);
    }
    return chain.reverse();
  }

  /** The nearest cause that shows at a level of detail. A polling loop can hide thousands, hence the limit. */
  shownCause(record: TraceRecord, detail: Detail): TraceRecord | undefined {
    let cause = this.get(record.cause);
    for (let steps = 0; cause && steps < 256; steps++, cause = this.get(cause.cause)) {
      if (showsAt(cause, detail)) return cause;
    }
    return undefined;
  }

  /**
   * The last record of the hidden burst that follows `id`. A story step such as "power on" is recorded
   * before the register writes that carry it out, and the bench should show it done.
   */
  burstEnd(id: number, detail: Detail): number {
    const record = this.get(id);
    if (!record) return id;
    const rows = this.rows(detail);
    const next = rows[floorIndex(rows, id) + 1];
    if (next === undefined) return this.lastId;
    const later = (index: number): boolean => (this.get(id + 1 + index)?.time ?? 0) >= record.time + GAP_NS;
    return id + countBefore(next - id - 1, later);
  }

  /** News that starts over comes from a new machine, and replaces all that was here. */
  absorb({ records, cycles, dropped, baseline, breaches }: Omit<News, 'now'>): void {
    const last = this.lost + this.kept.length;
    const anew = last === 0 || (records[0] !== undefined && records[0].id <= last);
    if (anew) this.log = new CycleLog();
    if (cycles) this.log.merge(cycles);
    if (anew || dropped > this.lost) {
      this.restart(dropped, baseline, anew ? [] : this.kept.slice(dropped - this.lost));
    }
    this.broken = breaches;
    this.extend(records);
    this.revision.value = this.revision.peek() + 1;
  }

  /** Makes way for a new machine's news. */
  clear(): void {
    this.restart(0, {}, []);
  }

  /** Indexes afresh. The machine's trace drops half its records at a time, so this is rare. */
  private restart(dropped: number, baseline: News['baseline'], kept: readonly TraceRecord[]): void {
    if (this.input > dropped) this.input = 0;
    this.kept = [];
    this.callIds = [];
    this.storyIds = [];
    this.lost = dropped;
    this.shown = new Map(DETAILS.map((detail) => [detail, []]));
    this.history = new Map();
    for (const index of [this.named, this.led, this.folds, this.cast]) index.clear();
    this.note(0, baseline);
    this.extend(kept);
  }

  /** The machine is quiet between one lot of records and the next, so no fold spans two. */
  private extend(records: readonly TraceRecord[]): void {
    for (const record of records) this.add(record);
    const story = records.filter(({ detail }) => detail === 'story');
    for (const row of abridge(story, (callback) => this.passes(callback))) {
      this.storyIds.push(row.id);
      if (row.client === OTHERS) this.folds.set(row.id, row);
      if (row.client !== undefined) this.cast.add(row.client);
    }
  }

  private passes({ id, time, end = time, status = 'SUCCESS' }: TraceRecord): boolean {
    const effects = this.effects(id).flatMap((effect) => this.get(effect) ?? []);
    const touches = (): boolean => end > time && !this.log.runsCausedBy(id, time, end).next().done;
    return status === 'SUCCESS' && onlyAsks(effects) && !touches();
  }

  private add(record: TraceRecord): void {
    this.kept.push(record);
    const siblings = this.led.get(record.cause);
    if (siblings) siblings.push(record.id);
    else this.led.set(record.cause, [record.id]);
    if (record.kind === 'call') this.callIds.push(record.id);
    if (record.kind === 'input') this.input = record.id;
    for (const [detail, ids] of this.shown) if (showsAt(record, detail)) ids.push(record.id);
    if (record.client !== undefined) this.named.add(record.client);
    if (record.state) this.note(record.id, record.state);
  }

  private note(id: number, state: Readonly<Record<string, Json>>): void {
    for (const [key, value] of Object.entries(state)) {
      const changes = this.history.get(key) ?? { ids: [], values: [] };
      this.history.set(key, changes);
      changes.ids.push(id);
      changes.values.push(value);
    }
  }
}
