// The waveform's time axis. An idle stretch takes no more than FOLD units, however long it lasts.
// The axis is walked outwards from a known point, so its cost depends on the screen and not on the trace.
import type { Timeline } from '../state/timeline.ts';

const FOLD = 84;
/** Nanoseconds to the drawing unit. */
const SCALE = { finest: 0.05, coarsest: 1e9 };
/** Less than the time between any two things that happen. */
const NUDGE = 0.25;

export interface View {
  /** The time at the left edge. */
  readonly left: number;
  /** Nanoseconds to the drawing unit, outside folds. */
  readonly scale: number;
}

/** A piece of the axis in which time runs evenly. */
export interface Stretch {
  readonly from: number;
  readonly to: number;
  readonly x: number;
  readonly width: number;
  /** The whole length of the idle time, if this is a fold. */
  readonly folded?: number;
}

/** The nearest moment one way in which there is a record or a bus cycle; infinite if there is none. */
export function nearestActivity(timeline: Timeline, time: number, direction: number): number {
  const { cycles } = timeline;
  const [id, index] = [timeline.idAt(time), cycles.indexAt(time)];
  const next = cycles.get(index)?.start ?? Infinity;
  if (next <= time) return time;
  if (direction > 0) return Math.min(next, timeline.get(id + 1)?.time ?? Infinity);
  const last = cycles.get(index - 1);
  return Math.max(last ? last.start + last.shape.ns : -Infinity, timeline.get(id)?.time ?? -Infinity);
}

/** When the trace that is kept begins and ends. */
export function extentOf(timeline: Timeline): [start: number, end: number] {
  const start = timeline.get(timeline.dropped + 1)?.time ?? 0;
  return [start, Math.max(start, nearestActivity(timeline, Number.MAX_SAFE_INTEGER, -1))];
}

/** The stretches met in going `distance` units from a time; backwards if it is negative. */
function walk(timeline: Timeline, start: number, distance: number, scale: number): Stretch[] {
  const direction = Math.sign(distance);
  const reach = FOLD * scale;
  const stretches: Stretch[] = [];
  for (let [from, x] = [start, 0]; x < Math.abs(distance) - 1e-6; ) {
    const probe = from + direction * NUDGE;
    const ahead = nearestActivity(timeline, probe, direction);
    const idle = Math.abs(ahead - nearestActivity(timeline, probe, -direction));
    const folded = idle > reach && idle < Infinity ? idle : undefined;
    const end = idle > reach ? ahead : nearestActivity(timeline, probe + direction * reach, -direction);
    const rate = folded ? folded / FOLD : scale;
    const width = Math.min(Math.abs(end - from) / rate, Math.abs(distance) - x);
    const to = width < Math.abs(distance) - x ? end : from + direction * width * rate;
    stretches.push({ from, to, x, width, folded });
    [from, x] = [to, x + width];
  }
  return stretches;
}

/** The view that has `time` at `x`. It never leaves the whole trace out of sight. */
export function viewWith(timeline: Timeline, time: number, x: number, wanted: number): View {
  const scale = Math.max(SCALE.finest, Math.min(wanted, SCALE.coarsest));
  const left = walk(timeline, time, -x, scale).at(-1)?.to ?? time;
  const [start, end] = extentOf(timeline);
  return { left: Math.max(start - 3 * FOLD * scale, Math.min(left, end - FOLD * scale)), scale };
}

export class Axis {
  readonly stretches: readonly Stretch[];
  readonly from: number;
  readonly to: number;

  constructor(
    private readonly timeline: Timeline,
    readonly view: View,
    readonly width: number,
  ) {
    this.stretches = walk(timeline, view.left, width, view.scale);
    this.from = view.left;
    this.to = this.stretches.at(-1)?.to ?? view.left;
  }

  /** A time that is out of sight lies just past the edge. */
  xOf(time: number): number {
    if (time < this.from) return -8;
    const stretch = this.stretches.find(({ to }) => time <= to);
    if (!stretch) return this.width + 8;
    return stretch.x + (stretch.width * (time - stretch.from)) / (stretch.to - stretch.from);
  }

  timeAt(x: number): number {
    const stretch = this.stretches.find((piece) => x <= piece.x + piece.width);
    if (!stretch) return this.to;
    return stretch.from + ((stretch.to - stretch.from) * Math.max(0, x - stretch.x)) / stretch.width;
  }

  shows(time: number): boolean {
    return time >= this.from && time <= this.to;
  }

  panned(distance: number): View {
    return viewWith(this.timeline, this.from, -distance, this.view.scale);
  }

  /** Keeps the time at `x` in its place, and goes no further out than the whole run needs. */
  zoomed(factor: number, x: number): View {
    const { timeline, view } = this;
    const [start, end] = extentOf(timeline);
    const furthest = Math.max(view.scale, (1.25 * (end - start)) / this.width);
    return viewWith(timeline, this.timeAt(x), x, Math.min(view.scale / factor, furthest));
  }

  /** The closest view that shows all of a range. */
  fitted(from: number, to: number): View {
    for (let scale = 0.25; ; scale *= 1.25) {
      const view = viewWith(this.timeline, from, this.width * 0.06, scale);
      if (view.scale < scale || new Axis(this.timeline, view, this.width * 0.94).to >= to) return view;
    }
  }
}
