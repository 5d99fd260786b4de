import type { BatteryLevel, CardState } from '../../trace/state.ts';
import type { Painter, Rect } from '../draw/painter.ts';
import { mix } from '../draw/palette.ts';
import { lookOf } from '../tray/looks.ts';
import { switchesOf } from './layout.ts';

// A card is an object, so it looks the same in both themes.
const STEEL = 0xd9dde5;
const STEEL_EDGE = 0x8d95a5;
const PLASTIC = 0x2b303b;
const WHITE = 0xffffff;
const LOCKED = 0xc77700;
const ENGRAVED = { size: 10.5, weight: '600', color: PLASTIC } as const;

const CHARGE: Readonly<Record<BatteryLevel, { share: number; color: number }>> = {
  good: { share: 1, color: 0x178a48 },
  low: { share: 0.4, color: LOCKED },
  dead: { share: 0.12, color: 0xd0242e },
};

function drawWriteProtect(painter: Painter, { x, y, height }: Rect, on: boolean): void {
  const middle = y + height / 2;
  painter.box({ x: x + 2, y: middle - 6, width: 22, height: 12 }, 3, on ? LOCKED : PLASTIC);
  painter.box({ x: x + (on ? 13 : 4), y: middle - 4, width: 9, height: 8 }, 2, WHITE);
  painter.text(on ? 'WP on' : 'WP off', x + 28, middle, ENGRAVED);
}

function drawBattery(painter: Painter, { x, y, height }: Rect, level: BatteryLevel): void {
  const middle = y + height / 2;
  const { share, color } = CHARGE[level];
  painter.box({ x: x + 4, y: middle - 6, width: 23, height: 12 }, 3, WHITE, PLASTIC);
  painter.box({ x: x + 27, y: middle - 2.5, width: 2, height: 5 }, 1, PLASTIC);
  painter.box({ x: x + 6, y: middle - 4, width: 19 * share, height: 8 }, 1.5, color);
  painter.text(level, x + 34, middle, ENGRAVED);
}

function drawLabel(painter: Painter, label: Rect, name: string, kind: string): void {
  const { x, y, width, height } = label;
  const { color, caption } = lookOf(kind);
  painter.box(label, 4, color);
  for (const [inset, alpha] of [
    [58, 0.08],
    [34, 0.1],
  ] as const) {
    const right = x + width;
    painter.shapes
      .poly([right - inset, y + height, right, y + height - inset, right, y + height])
      .fill({ color: WHITE, alpha });
  }
  const maxWidth = width - 18;
  painter.text(caption.toUpperCase(), x + 9, y + 13, {
    size: 9,
    weight: '700',
    color: mix(color, WHITE, 0.8),
    maxWidth,
  });
  const font = { size: 14.5, weight: '700', color: WHITE, maxWidth } as const;
  const words = name.split(name.includes(', ') ? /(?<=,) / : ' ');
  let first = 1;
  while (first < words.length && painter.measure(words.slice(0, first + 1).join(' '), font) <= maxWidth)
    first++;
  painter.text(words.slice(0, first).join(' '), x + 9, y + 33, font);
  if (first < words.length) painter.text(words.slice(first).join(' '), x + 9, y + 51, font);
}

/** A card from above, its connector to the right. */
export function drawCard(painter: Painter, body: Rect, card: NonNullable<CardState>): void {
  const { x, y, width, height } = body;
  painter.shapes.roundRect(x - 1, y + 2, width, height + 1, 7).fill({ color: 0, alpha: 0.18 });
  painter.box({ x: x + width - 20, y, width: 23, height }, 2, PLASTIC, STEEL_EDGE);
  painter.box({ x, y, width: width - 5, height }, 6, STEEL, STEEL_EDGE);
  painter.line([x + 6, y + 2, x + width - 14, y + 2], WHITE, 1, 0.8);
  const switched = card.writeProtect !== null || card.battery !== null;
  drawLabel(
    painter,
    { x: x + 7, y: y + 7, width: width - 19, height: height - (switched ? 35 : 14) },
    card.name,
    card.kind,
  );
  const { writeProtect, battery } = switchesOf(body);
  if (card.writeProtect !== null) drawWriteProtect(painter, writeProtect, card.writeProtect);
  if (card.battery !== null) drawBattery(painter, battery, card.battery);
}
