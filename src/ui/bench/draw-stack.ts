// The layers above the sockets, and the selected record on its way between two of them.
import { LAYER_NAMES, LAYERS, type Layer, type TraceRecord } from '../../trace/record.ts';
import { actorOf, labelOf, troubleOf } from '../components/controls.tsx';
import type { Painter, Rect } from '../draw/painter.ts';
import { mix, type Palette } from '../draw/palette.ts';
import { type BayLayout, type BenchLayout, TOOLS } from './layout.ts';

/** The room for a bar's name. */
const NAME_WIDTH = 124;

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

function drawClients(
  painter: Painter,
  colors: Palette,
  bar: Rect,
  clients: readonly string[],
  caller: string | undefined,
): void {
  const font = { size: 11, weight: '500', color: colors.client, maxWidth: 160 } as const;
  const y = middleOf(bar);
  let x = bar.x + NAME_WIDTH;
  for (const [index, name] of clients.entries()) {
    const width = Math.min(painter.measure(name, font), font.maxWidth) + 14;
    const left = clients.length - index;
    if (x + width > bar.x + bar.width - (left > 1 ? 56 : 4)) {
      painter.text(`+${left} more`, x + 2, y, { ...font, color: colors.muted });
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
  { bars }: BenchLayout,
  clients: readonly string[],
  signal: Signal | undefined,
  wired: readonly BayLayout[],
): void {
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
    if (lit || crossed) continue;
    const font = { size: 11.5, color: colors.muted, maxWidth: roomIn(layer, rect) - 6 };
    if (layer === 'client' && clients.length > 0)
      drawClients(painter, colors, rect, clients, signal?.record.client);
    else painter.text(job, rect.x + NAME_WIDTH, middleOf(rect), font);
  }
}

/** `progress` runs from 0, at the layer that the record comes from, to 1 at its own. */
export function drawSignal(
  painter: Painter,
  colors: Palette,
  { bars, bays }: BenchLayout,
  { record, from }: Signal,
  progress: number,
): void {
  const bay = bays.find(({ socket }) => socket === (record.socket ?? socket));
  if (!bay) return;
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
  const y = travels ? start + (end - start) * progress : end;
  const color = colors[troubleOf(record) ?? record.layer];

  if (travels) {
    painter.line([wireX, start, wireX, y], color, 9, 0.16);
    painter.line([wireX, start, wireX, y], color, 2.5);
    painter.dot(wireX, start, 4, colors[from]);
  }
  const arrow = travels ? `${end < start ? '↑' : '↓'} ` : '';
  const words = `${arrow}${record.layer === 'client' ? `${actorOf(record)}: ` : ''}${labelOf(record)}`;
  const font = { size: 11.5, weight: '700', color: colors.panel, maxWidth: room.width - 18 } as const;
  const width = Math.min(painter.measure(words, font), font.maxWidth) + 18;
  const x = Math.max(room.x, Math.min(wireX - width / 2, room.x + room.width - width));
  painter.box({ x, y: y - 9.5, width, height: 19 }, 9.5, color);
  painter.text(words, x + 9, y, font);
}
