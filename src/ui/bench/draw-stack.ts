// The layers above the sockets, and the selected record on its way between two of them.
import { LAYER_NAMES, LAYERS, type Layer, type TraceRecord } from '../../trace/record.ts';
import { actorOf, labelOf, troubleOf } from '../components/controls.tsx';
import type { Painter, Rect } from '../draw/painter.ts';
import { mix, type Palette } from '../draw/palette.ts';
import { type BayLayout, type BenchLayout, TOOLS } from './layout.ts';

/** The room for a bar's name. */
const NAME_WIDTH = 124;
/** The room for "+9 more". */
const MORE_WIDTH = 56;

/** The selected record, and the layer that it comes from. */
export interface Signal {
  readonly record: TraceRecord;
  readonly from: Layer;
}

function middleOf({ y, height }: Rect): number {
  return y + height / 2;
}

/** The width of a bar that is free for words. */
function roomIn(layer: Layer, { width }: Rect): number {
  return width - NAME_WIDTH - (layer === 'adapter' ? TOOLS.adapter : 0);
}

/** The names make way for the signal's tag. */
function drawClients(
  painter: Painter,
  colors: Palette,
  bar: Rect,
  clients: readonly string[],
  caller: string | undefined,
  tag: Rect | undefined,
): void {
  const font = { size: 11, weight: '500', color: colors.client, maxWidth: 160 } as const;
  const y = middleOf(bar);
  let x = bar.x + NAME_WIDTH;
  for (const [index, name] of clients.entries()) {
    const width = Math.min(painter.measure(name, font), font.maxWidth) + 14;
    const left = clients.length - index;
    const end = bar.x + bar.width - (left > 1 ? MORE_WIDTH : 4);
    // A tag at the far end leaves no room after it, so the count of the rest must come before.
    const last = tag && tag.x + tag.width + 4 + MORE_WIDTH > bar.x + bar.width;
    if (tag && !last && x < tag.x + tag.width && x + width > tag.x - 4) x = tag.x + tag.width + 4;
    if (x + width > (last ? tag.x - MORE_WIDTH : end)) {
      if (index > 0) painter.text(`+${left} more`, x + 2, y, { ...font, color: colors.muted });
      return;
    }
    const [fill, color] = name === caller ? [colors.client, colors.panel] : [colors.panel, colors.client];
    painter.box({ x, y: y - 8.5, width, height: 17 }, 8.5, fill, mix(colors.panel, colors.client, 0.3));
    painter.text(name, x + 7, y, { ...font, color });
    x += width + 4;
  }
}

export function drawStack(
  painter: Painter,
  colors: Palette,
  layout: BenchLayout,
  clients: readonly string[],
  signal: Signal | undefined,
  wired: readonly BayLayout[],
): void {
  const { bars } = layout;
  for (const { wireX, frame } of wired) {
    painter.line([wireX, frame.y, wireX, (bars[0]?.rect.y ?? 0) + 4], colors['line-strong'], 2);
  }
  const ends = signal ? [signal.from, signal.record.layer].map((layer) => LAYERS.indexOf(layer)) : [];
  for (const { layer, job, rect } of bars) {
    const color = colors[layer];
    const lit = layer === signal?.record.layer;
    const crossed = LAYERS.indexOf(layer) > Math.min(...ends) && LAYERS.indexOf(layer) < Math.max(...ends);
    painter.box(
      rect,
      6,
      mix(colors.panel, color, lit ? 0.2 : 0.08),
      mix(colors.panel, color, lit ? 1 : 0.22),
    );
    const name = layer === 'client' ? 'Clients' : LAYER_NAMES[layer];
    painter.text(name, rect.x + 10, middleOf(rect), { size: 12.5, weight: '600', color });
    const font = { size: 11.5, color: colors.muted, maxWidth: roomIn(layer, rect) - 6 };
    if (layer === 'client' && clients.length > 0) {
      const tag = lit ? tagOf(painter, colors, layout, signal) : undefined;
      drawClients(painter, colors, rect, clients, signal?.record.client, tag?.rect);
    } else if (!lit && !crossed) painter.text(job, rect.x + NAME_WIDTH, middleOf(rect), font);
  }
}

/** A signal's label, where it comes to rest. */
interface Tag {
  readonly rect: Rect;
  readonly words: string;
  readonly font: Parameters<Painter['text']>[3];
  readonly wireX: number;
  /** The height from which it travels. Left out if it stays in its layer. */
  readonly start?: number;
}

function tagOf(
  painter: Painter,
  colors: Palette,
  { bars, bays }: BenchLayout,
  { record, from }: Signal,
): Tag | undefined {
  const bay = bays.find(({ socket }) => socket === (record.socket ?? socket));
  if (!bay) return undefined;
  const barOf = (layer: Layer): Rect | undefined => bars.find((bar) => bar.layer === layer)?.rect;
  const { frame, wireX } = bay;
  const inBay = {
    x: frame.x + 78,
    y: frame.y + 4,
    width: frame.width - 78 - TOOLS[bay.motorised ? 'motorised' : 'plain'],
    height: 24,
  };
  const target = barOf(record.layer);
  const room = target
    ? { ...target, x: target.x + NAME_WIDTH - 8, width: roomIn(record.layer, target) + 4 }
    : inBay;
  const end = middleOf(room);
  const source = barOf(from) ?? frame;
  const start = source.y > end ? source.y : source.y + source.height;
  const travels = barOf(from) !== target;
  const arrow = travels ? `${end < start ? '↑' : '↓'} ` : '';
  const words = `${record.kind === 'skip' ? 'Skipped · ' : arrow}${record.layer === 'client' ? `${actorOf(record)}: ` : ''}${labelOf(record)}`;
  const font = { size: 11.5, weight: '700', color: colors.panel, maxWidth: room.width - 18 } as const;
  const width = Math.min(painter.measure(words, font), font.maxWidth) + 18;
  const x = Math.max(room.x, Math.min(wireX - width / 2, room.x + room.width - width));
  const rect = { x, y: end - 9.5, width, height: 19 };
  return { rect, words, font, wireX, start: travels ? start : undefined };
}

/** `progress` runs from 0, at the layer that the record comes from, to 1 at its own. */
export function drawSignal(
  painter: Painter,
  colors: Palette,
  layout: BenchLayout,
  signal: Signal,
  progress: number,
): void {
  const tag = tagOf(painter, colors, layout, signal);
  if (!tag) return;
  const { rect, words, font, wireX, start } = tag;
  const end = middleOf(rect);
  const y = start === undefined ? end : start + (end - start) * progress;
  const color = colors[troubleOf(signal.record) ?? signal.record.layer];
  if (start !== undefined) {
    painter.line([wireX, start, wireX, y], color, 9, 0.16);
    painter.line([wireX, start, wireX, y], color, 2.5);
    painter.dot(wireX, start, 4, colors[signal.from]);
  }
  painter.box({ ...rect, y: y - rect.height / 2 }, rect.height / 2, color);
  painter.text(words, rect.x + 9, y, font);
}
