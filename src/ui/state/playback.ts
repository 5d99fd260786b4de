import { batch, computed, signal } from '@preact/signals';
import type { Detail } from '../../trace/record.ts';
import { floorIndex, showsAt, type Timeline } from './timeline.ts';

export const SPEEDS = [0.5, 1, 2, 4, 16] as const;

/** How long a record stays under the cursor at normal speed: a sentence of the story takes time to read. */
const DWELL_MS: Readonly<Record<Detail, number>> = { story: 900, calls: 320, registers: 120, pins: 200 };

/** The one time cursor, which is also the selection. It moves by records, so idle time costs nothing. */
export class Playback {
  readonly detail = signal<Detail>('story');
  readonly speed = signal<number>(1);
  /** False until the user first moves the cursor. */
  readonly steered = signal(false);
  private readonly running = signal(false);
  private readonly position = signal(0);
  private timer: ReturnType<typeof setTimeout> | undefined;

  /** The selected record's id. It never names a dropped record. */
  readonly cursor = computed(() => Math.max(this.position.value, this.timeline.dropped + 1));
  /** The record up to which panels fold the state. */
  readonly moment = computed(() => this.timeline.burstEnd(this.cursor.value, this.detail.value));
  /** The cursor's place in `rows`; -1 before the first. */
  readonly row = computed(() => floorIndex(this.rows, this.cursor.value));
  /** Whether the cursor shows the machine as it is now. */
  readonly live = computed(() => this.row.value >= this.rows.length - 1);

  constructor(private readonly timeline: Timeline) {}

  get rows(): readonly number[] {
    return this.timeline.rows(this.detail.value);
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

  /** Pauses on a record, opening as much detail as it takes to show it. */
  select(id: number): void {
    const record = this.timeline.get(id);
    if (!record) return;
    batch(() => {
      this.pause();
      this.steered.value = true;
      if (!showsAt(record, this.detail.value)) this.detail.value = record.detail;
      this.position.value = id;
    });
  }

  /** Pauses on a row, or on the nearest that exists. */
  seek(row: number): void {
    this.select(this.rows[Math.max(0, Math.min(row, this.rows.length - 1))] ?? 0);
  }

  step(rows: number): void {
    this.seek(this.row.value + rows);
  }

  /** Closing detail moves the cursor back to a record that still shows. */
  setDetail(detail: Detail): void {
    batch(() => {
      this.detail.value = detail;
      this.position.value = this.rows[Math.max(0, this.row.value)] ?? this.position.value;
    });
  }

  /** Plays from the first record that shows at or after `id`, if there is one. */
  playFrom(id: number): void {
    const first = this.rows[floorIndex(this.rows, id - 1) + 1];
    if (first === undefined) return;
    clearTimeout(this.timer);
    batch(() => {
      this.position.value = first;
      this.running.value = !this.live.value;
    });
    if (this.playing) this.timer = setTimeout(() => this.playFrom(this.cursor.value + 1), this.dwellMs);
  }

  /** For a new machine: rests on the last row, as if nobody had touched the cursor. */
  reset(): void {
    this.pause();
    this.steered.value = false;
    this.position.value = this.rows.at(-1) ?? 0;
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
}
