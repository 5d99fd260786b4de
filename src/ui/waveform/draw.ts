import type { Cycle } from '../../trace/cycle.ts';
import type { TraceRecord } from '../../trace/record.ts';
import type { Painter } from '../draw/painter.ts';
import { mix, type Palette } from '../draw/palette.ts';
import type { Axis } from './axis.ts';
import type { Burst, Track } from './scene.ts';
import { cycleNames } from './words.ts';

/** The rows above the signals. */
export const HEADINGS = ['Made by', 'Bus cycle'] as const;

export interface Picture {
  readonly axis: Axis;
  readonly colors: Palette;
  readonly height: number;
  readonly rowHeight: number;
  readonly bursts: readonly Burst[];
  readonly tracks: readonly Track[];
  readonly cursor: number;
  readonly selected: Cycle | undefined;
  readonly markers: readonly number[];
  causeOf(cycle: Cycle): TraceRecord | undefined;
}

interface Span {
  readonly from: number;
  to: number;
}

/** Writes the first of the wordings that fits between two points. */
function inscribe(
  painter: Painter,
  { axis, colors }: Picture,
  { from, to }: Span,
  y: number,
  wordings: readonly string[],
  mono: boolean,
): void {
  const [start, end] = [Math.max(0, from), Math.min(axis.width, to)];
  if (end - start < 24) return;
  const font = { size: mono ? 11 : 11.5, color: colors.text, mono };
  const words = wordings.find((wording) => painter.measure(wording, font) <= end - start - 6);
  if (words) painter.text(words, (start + end) / 2, y, { ...font, anchor: 0.5 });
}

function drawBlock(
  painter: Painter,
  { rowHeight }: Picture,
  { from, to }: Span,
  y: number,
  fill: number,
  outline?: number,
): void {
  const width = Math.max(1.5, to - from - (outline === undefined ? 0 : 1));
  painter.box(
    { x: from, y: y - rowHeight / 2 + 1, width, height: rowHeight - 2 },
    Math.min(3, width / 2),
    fill,
    outline,
  );
}

function drawGround(painter: Painter, { axis, colors, height, rowHeight, tracks, selected }: Picture): void {
  if (selected) {
    const x = axis.xOf(selected.start);
    painter.box(
      { x, y: 0, width: axis.xOf(selected.start + selected.shape.ns) - x, height },
      0,
      colors.selected,
    );
  }
  for (const { x, width, folded } of axis.stretches) {
    if (folded && width > 8) painter.box({ x: x + 4, y: 0, width: width - 8, height }, 0, colors.raised);
  }
  const rises = tracks
    .flatMap(({ clock, points }) => (clock ? points : []))
    .filter(({ value }) => value === 1);
  if (rises.length > axis.width / 8) return;
  for (const { time } of rises) {
    const x = Math.round(axis.xOf(time)) + 0.5;
    painter.shapes.moveTo(x, HEADINGS.length * rowHeight).lineTo(x, height);
  }
  if (rises.length > 0) painter.shapes.stroke({ color: colors['line-strong'], width: 1, alpha: 0.45 });
}

/** Joins the bursts that lie close together and are alike. */
function joined(
  { axis, bursts }: Picture,
  alike: (a: Burst, b: Burst) => boolean,
): (Span & { burst: Burst; count: number })[] {
  const spans: ReturnType<typeof joined> = [];
  for (const burst of bursts) {
    const [from, to] = [axis.xOf(burst.first.start), axis.xOf(burst.end)];
    const last = spans.at(-1);
    if (last && from - last.to < 2 && alike(last.burst, burst)) {
      last.to = to;
      last.count += burst.count;
    } else spans.push({ from, to, burst, count: burst.count });
  }
  return spans;
}

function drawCycles(painter: Painter, picture: Picture): void {
  const { colors, selected, rowHeight } = picture;
  const [makers, cycles] = [0.5 * rowHeight, 1.5 * rowHeight];
  for (const span of joined(picture, (a, b) => a.first.cause === b.first.cause)) {
    const cause = picture.causeOf(span.burst.first);
    if (!cause) continue;
    drawBlock(
      painter,
      picture,
      { ...span, to: span.to - 1 },
      makers,
      mix(colors.panel, colors[cause.layer], 0.24),
    );
    const wordings = [cause.client ? `${cause.client}: ${cause.name}` : cause.name, cause.name];
    inscribe(painter, picture, span, makers, wordings, false);
  }
  for (const span of joined(picture, (a, b) => !a.legible && !b.legible && a.first.bad === b.first.bad)) {
    const { first, legible } = span.burst;
    const color = first.bad ? colors.bad : first.start === selected?.start ? colors.accent : colors.host;
    drawBlock(
      painter,
      picture,
      span,
      cycles,
      mix(colors.panel, color, legible ? 0.12 : 0.35),
      legible ? color : undefined,
    );
    const wordings = span.count > 1 ? [`${span.count} cycles`] : cycleNames(first);
    inscribe(painter, picture, span, cycles, wordings, false);
  }
}

function drawTrack(painter: Painter, picture: Picture, track: Track, y: number): void {
  const { axis, colors } = picture;
  const { points, spell } = track;
  const color = colors[track.layer];
  const swing = Math.max(6, 0.3 * picture.rowHeight);
  const [high, low] = [y - swing, y + swing];
  let level: number | undefined;
  const filled: (Span & { fill: number })[] = [];
  const lines: number[][] = [];
  points.forEach(({ time, value }, index) => {
    const [from, to] = [axis.xOf(time), axis.xOf(points[index + 1]?.time ?? Infinity)];
    const before = level;
    level = undefined;
    if (value === 'blur') filled.push({ from, to: Math.max(to, from + 1.5), fill: 0.45 });
    else if (value === null) lines.push([from, y, to, y]);
    else if (spell) {
      const slope = Math.min(3, (to - from) / 2);
      const [start, end] = [from + slope, to - slope];
      lines.push([from, y, start, high, end, high, to, y, end, low, start, low, from, y]);
      inscribe(painter, picture, { from, to }, y, [spell(value)], true);
    } else {
      level = value ? high : low;
      if (value) filled.push({ from, to, fill: 0.1 });
      if (before === undefined) lines.push([]);
      lines.at(-1)?.push(from, level, to, level);
    }
  });
  for (const { from, to, fill } of filled) {
    painter.shapes.rect(from, high, to - from, low - high).fill({ color, alpha: fill });
  }
  for (const line of lines) painter.shapes.poly(line, false);
  if (lines.length > 0) painter.shapes.stroke({ color, width: 1.25, join: 'round' });
}

export function drawWaveform(painter: Painter, picture: Picture): void {
  const { axis, colors, height, tracks, cursor, markers } = picture;
  drawGround(painter, picture);
  drawCycles(painter, picture);
  tracks.forEach((track, index) => {
    drawTrack(painter, picture, track, (HEADINGS.length + index + 0.5) * picture.rowHeight);
  });
  painter.line([axis.xOf(cursor), 0, axis.xOf(cursor), height], colors.accent, 2);
  for (const x of markers.map((time) => axis.xOf(time))) {
    for (let y = 0; y < height; y += 7) painter.shapes.moveTo(x, y).lineTo(x, y + 4);
    painter.shapes.stroke({ color: colors.text, width: 1 });
  }
}
