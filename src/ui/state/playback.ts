import { batch, computed, signal } from '@preact/signals';
import type { Detail, TraceRecord } from '../../trace/record.ts';
import { floorIndex, showsAt, type Timeline } from './timeline.ts';

export const SPEEDS = [0.5, 1, 2, 4, 16] as const;

/** What one step of the cursor covers. */
export const STRIDES = { row: 'row', event: 'event', call: 'call', cycle: 'bus cycle' } as const;
export type Stride = keyof typeof STRIDES;

/** How long a record stays under the cursor at normal speed: a sentence of the story takes time to read. */
const DWELL_MS: Readonly<Record<Detail, number>> = { story: 900, calls: 320, registers: 120, pins: 200 };

/** The one time cursor, which is also the selection. It moves by records, so idle time costs nothing. */
export class Playback {
  readonly detail = signal<Detail>('story');
  readonly speed = signal<number>(1);
  readonly stride = signal<Stride>('row');
  /** False until the user first moves the cursor. */
  readonly steered = signal(false);
  /** What the user is searching for, and what its matches do to the rows and to playback. */
  readonly sought = signal<((record: TraceRecord) => boolean) | undefined>(undefined);
  readonly onlyMatches = signal(false);
  readonly pauseOnMatch = signal(false);
  private readonly running = signal(false);
  private readonly position = signal(0);
  private readonly cycleIndex = signal(-1);
  private timer: ReturnType<typeof setTimeout> | undefined;

  /** The selected record's id. It never names a dropped record. */
  readonly cursor = computed(() => Math.max(this.position.value, this.timeline.dropped + 1));
  /** The bus cycle that the cursor is on, if it has gone down that far. The selected record made it. */
  readonly cycle = computed(() => this.timeline.cycles.get(this.cycleIndex.value));
  readonly time = computed(() => this.cycle.value?.start ?? this.timeline.get(this.cursor.value)?.time ?? 0);
  /** The record up to which panels fold the state. */
  readonly moment = computed(() =>
    this.cycle.value
      ? this.timeline.idAt(this.time.value)
      : this.timeline.burstEnd(this.cursor.value, this.detail.value),
  );
  /** The cursor's place in `rows`; -1 before the first. */
  readonly row = computed(() => floorIndex(this.rows, this.cursor.value));
  /** Whether the cursor shows the machine as it is now. */
  readonly live = computed(() => !this.cycle.value && this.cursor.value >= (this.unfiltered.at(-1) ?? 0));
  /** The ids of the records that are sought, at any detail. */
  readonly matches = computed(() => {
    const sought = this.sought.value;
    return sought && this.timeline.records.filter(sought).map(({ id }) => id);
  });

  constructor(private readonly timeline: Timeline) {}

  private get unfiltered(): readonly number[] {
    return this.detail.value === 'story' ? this.timeline.story : this.timeline.rows(this.detail.value);
  }

  get filtered(): boolean {
    return this.onlyMatches.value && this.sought.value !== undefined;
  }

  /** Whether the rows are the Story, with its folds. */
  get folding(): boolean {
    return this.detail.value === 'story' && !this.filtered;
  }

  get rows(): readonly number[] {
    return (this.filtered && this.matches.value) || this.unfiltered;
  }

  get playing(): boolean {
    return this.running.value;
  }

  get dwellMs(): number {
    const record = this.timeline.get(this.cursor.value);
    // The same event told to one client after another needs reading only once.
    const repeats = record?.name === this.timeline.get(this.rows[this.row.value - 1] ?? 0)?.name;
    return DWELL_MS[record?.detail ?? 'story'] / (repeats ? 2.5 : 1) / this.speed.value;
  }

  /** A record as its row shows it. */
  shown(id: number): TraceRecord | undefined {
    return (this.folding && this.timeline.fold(id)) || this.timeline.get(id);
  }

  /** Pauses on a record, opening as much detail as it takes to show it. */
  select(id: number): void {
    const record = this.timeline.get(id);
    if (!record) return;
    batch(() => {
      if (this.filtered && !this.sought.value?.(record)) this.onlyMatches.value = false;
      if (!showsAt(record, this.detail.value)) this.detail.value = record.detail;
      this.rest(id);
      if (this.folding && this.shown(this.rows[this.row.value] ?? 0) !== record) this.detail.value = 'calls';
    });
  }

  /** Pauses on a bus cycle, by its number in the log. */
  selectCycle(index: number): void {
    const cycle = this.timeline.cycles.get(index);
    if (!cycle) return;
    batch(() => {
      this.select(this.timeline.get(cycle.cause)?.id ?? this.timeline.idAt(cycle.start));
      this.cycleIndex.value = index;
    });
  }

  /** Pauses on a row, or on the nearest that exists. Infinity is now, whatever the filter hides. */
  seek(row: number): void {
    const rows = row === Infinity ? this.unfiltered : this.rows;
    this.rest(rows[Math.max(0, Math.min(row, rows.length - 1))]);
  }

  /** Moves by so many strides, and stops at either end. */
  step(count: number, stride: Stride = 'row'): void {
    const { timeline } = this;
    if (stride === 'cycle') {
      const onCycle = this.cycle.value !== undefined;
      const next = onCycle ? this.cycleIndex.value : timeline.cycles.indexAt(this.time.value);
      this.selectCycle(next + (count > 0 && !onCycle ? count - 1 : count));
    } else if (stride === 'row') this.rest(this.neighbour(this.rows, count));
    else if (stride === 'call') this.select(this.neighbour(timeline.calls, count) ?? 0);
    else {
      const event = this.neighbour(timeline.story, count);
      if (this.folding) this.rest(event);
      else this.select(event ?? 0);
    }
  }

  /** Goes to the next or the previous match, and round from the last to the first. */
  stepToMatch(direction: 1 | -1): void {
    const matches = this.matches.value ?? [];
    this.select(this.neighbour(matches, direction) ?? matches.at(direction > 0 ? 0 : -1) ?? 0);
  }

  /** A cursor at now stays at now. Elsewhere, closing detail moves it back to a record that still shows. */
  setDetail(detail: Detail): void {
    batch(() => {
      const live = this.live.value;
      this.detail.value = detail;
      const id = this.rows.at(live ? -1 : Math.max(0, this.row.value));
      if (id !== undefined && id !== this.cursor.value) this.moveTo(id);
    });
  }

  /** Plays from the first record that shows at or after `id`, or goes to now if there is none. */
  playFrom(id: number): void {
    const firstOf = (ids: readonly number[] = []): number => ids[floorIndex(ids, id - 1) + 1] ?? Infinity;
    const first = firstOf(this.rows);
    const match = this.pauseOnMatch.value ? firstOf(this.matches.value) : Infinity;
    clearTimeout(this.timer);
    batch(() => {
      if (match <= first && match < Infinity) return this.select(match);
      this.moveTo(first < Infinity ? first : (this.unfiltered.at(-1) ?? 0));
      this.running.value = first < Infinity && (!this.live.value || match < Infinity);
    });
    if (this.playing) this.timer = setTimeout(() => this.playFrom(this.cursor.value + 1), this.dwellMs);
  }

  /** For a new machine: rests on the last row, as if nobody had touched the cursor. */
  reset(): void {
    this.pause();
    this.steered.value = false;
    this.moveTo(this.unfiltered.at(-1) ?? 0);
  }

  pause(): void {
    clearTimeout(this.timer);
    this.running.value = false;
  }

  /** At the end, playing replays what the last input set off. */
  toggle(): void {
    if (this.playing) this.pause();
    else if (!this.live.value) this.playFrom(this.cursor.value + 1);
    else this.playFrom(this.timeline.lastInput);
  }

  /** The id `count` places from the cursor, or the furthest short of that. Undefined if none lies that way. */
  private neighbour(ids: readonly number[], count: number): number | undefined {
    // A bus cycle lies between two records.
    const here = this.cycle.value ? this.moment.value + 0.5 : this.cursor.value;
    if (count > 0) {
      const passed = floorIndex(ids, here);
      return passed < ids.length - 1 ? ids[Math.min(passed + count, ids.length - 1)] : undefined;
    }
    const before = floorIndex(ids, here - 0.25);
    return before >= 0 ? ids[Math.max(0, before + count + 1)] : undefined;
  }

  private rest(id: number | undefined): void {
    batch(() => {
      this.pause();
      this.steered.value = true;
      if (id !== undefined) this.moveTo(id);
    });
  }

  private moveTo(id: number): void {
    this.position.value = id;
    this.cycleIndex.value = -1;
  }
}
