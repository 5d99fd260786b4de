import { signal } from '@preact/signals';
import type { Playback } from '../state/playback.ts';
import type { Timeline } from '../state/timeline.ts';
import { Axis, extentOf, nearestActivity, type View, viewWith } from './axis.ts';
import { LEGIBLE, type Scene, type Track } from './scene.ts';

/** How near an edge must be to catch a measuring cursor, in drawing units. */
const SNAP = 8;
/** The scale for a selection that has no bus cycle to go by. */
const USUAL_SCALE = 8;
/** The signals that are worth spare room even when they are still. */
const TELLING = /^(Vcc|C?CD1#|RESET|CRST#|READY|IREQ#|CINT#)$/;

function edgesOf(tracks: readonly Track[]): number[] {
  return tracks.flatMap(({ points }) => points.slice(1).map(({ time }) => time));
}

/** Where the waveform is looking, and its two measuring cursors. */
export class Viewer {
  readonly view = signal<View | undefined>(undefined);
  readonly markers = signal<readonly number[]>([0, 0]);
  /** The measuring cursor at which values are read. */
  readonly active = signal(0);
  /** The signals seen to move since the view last jumped. They keep their rows while the user pans and zooms. */
  private readonly moved = new Set<string>();

  constructor(
    private readonly timeline: Timeline,
    private readonly playback: Playback,
  ) {}

  axis(width: number): Axis {
    return new Axis(this.timeline, this.view.value ?? { left: 0, scale: USUAL_SCALE }, width);
  }

  /** When the selected cycle or record begins and ends. */
  get span(): [number, number] {
    const { cycle, time, cursor } = this.playback;
    const end = cycle.value ? time.value + cycle.value.shape.ns : this.timeline.get(cursor.value)?.end;
    return [time.value, end ?? time.value];
  }

  /** Brings the selection into sight and measures it. The zoom stays, unless it would hide a selected cycle. */
  follow(width: number): void {
    const { cycles } = this.timeline;
    const [from, to] = this.span;
    const [axis, view, selected] = [this.axis(width), this.view.value, this.playback.cycle.value];
    this.markers.value = [from, to];
    const suits = view && (!selected || selected.shape.ns / view.scale >= 3 * LEGIBLE);
    if (suits && axis.shows(from) && axis.xOf(from) < width * 0.75) return;
    const index = cycles.indexAt(from);
    const near = cycles.get(index) ?? cycles.get(index - 1);
    // After the last cycle there is nothing to see, so the view shows what led up to the cursor.
    const last = near && !cycles.get(index + 1);
    const natural = near && near.start <= to ? (near.shape.ns * (selected ? 5 : 8)) / width : USUAL_SCALE;
    this.moved.clear();
    const x = width * (selected ? 0.3 : last ? 0.86 : 0.12);
    this.view.value = viewWith(this.timeline, from, x, suits ? view.scale : natural);
  }

  /** Every signal that has moved, and as many others as there is room for. */
  choose(tracks: readonly Track[], room: number): Track[] {
    for (const { name, points } of tracks) {
      // From far off, one blurred line says no more than the row of cycles above it.
      if (points.some(({ value }) => value === 'blur')) this.moved.delete(name);
      else if (points.length > 1) this.moved.add(name);
    }
    const rank = ({ name }: Track): number => (this.moved.has(name) ? 0 : TELLING.test(name) ? 1 : 2);
    const chosen = tracks
      .toSorted((a, b) => rank(a) - rank(b))
      .filter((track, at) => at < room || !rank(track));
    return tracks.filter((track) => chosen.includes(track));
  }

  /** Fills the width with the selection, or with the whole run if the selection takes no time. */
  fit(axis: Axis): void {
    const [from, to] = this.span;
    this.moved.clear();
    this.view.value = to > from ? axis.fitted(from, to) : axis.fitted(...extentOf(this.timeline));
  }

  /** Puts a measuring cursor on the edge nearest to `x`, or at `x` if none is near. */
  place(marker: number, axis: Axis, x: number, tracks: readonly Track[]): void {
    let [best, least] = [Math.max(0, Math.round(axis.timeAt(x))), SNAP];
    for (const time of edgesOf(tracks)) {
      const distance = Math.abs(axis.xOf(time) - x);
      if (distance < least) [best, least] = [time, distance];
    }
    this.put(marker, best);
  }

  /** Moves a measuring cursor to the next edge that is no clock's, or else a little way on. */
  stepMarker(marker: number, direction: number, axis: Axis, sceneOf: (axis: Axis) => Scene): void {
    const from = this.markers.value[marker] ?? 0;
    const centredOn = (time: number): View => viewWith(this.timeline, time, axis.width / 2, axis.view.scale);
    // The cursor, or its next edge, may be out of sight.
    const { tracks } = sceneOf(new Axis(this.timeline, centredOn(from), axis.width));
    const ahead = edgesOf(tracks.filter(({ clock }) => !clock)).filter(
      (time) => (time - from) * direction > 0,
    );
    const onward = Math.round(from + direction * Math.max(1, 4 * SNAP * axis.view.scale));
    const time =
      ahead.length > 0
        ? ahead.reduce((a, b) => (direction > 0 ? Math.min(a, b) : Math.max(a, b)))
        : nearestActivity(this.timeline, onward, direction);
    if (!Number.isFinite(time)) return;
    this.put(marker, time);
    if (Math.abs(axis.xOf(time) / axis.width - 0.5) > 0.42) this.view.value = centredOn(time);
  }

  private put(marker: number, time: number): void {
    this.markers.value = this.markers.value.with(marker, time);
    this.active.value = marker;
  }
}
