import type { Painter, Rect } from '../draw/painter.ts';
import { mix, type Palette } from '../draw/palette.ts';
import type { BayLayout } from './layout.ts';
import type { Lamp } from './words.ts';

const GOLD = 0xd4a437;
/** One row of the connector's two. */
const PINS = 34;

function drawLamps(painter: Painter, colors: Palette, area: Rect, lamps: readonly Lamp[]): void {
  lamps.forEach(({ name, meaning, tone }, index) => {
    const y = area.y + ((index + 0.5) * area.height) / lamps.length;
    const x = area.x + 5;
    if (tone) painter.dot(x, y, 8, colors[tone], 0.22);
    painter.dot(x, y, 4.5, tone ? colors[tone] : colors['line-strong']);
    painter.dot(x - 1.3, y - 1.5, 1.3, 0xffffff, tone ? 0.65 : 0.25);
    painter.text(name, x + 12, y, { size: 11.5, weight: '600', color: tone ? colors.text : colors.muted });
    const font = { size: 11.5, weight: '500', color: tone ? colors[tone] : colors.muted } as const;
    painter.text(meaning, area.x + area.width - 4, y, { ...font, anchor: 1 });
  });
}

/** An empty socket: its guide rails, its connector and its lamps. `glow` outlines it. */
export function drawBay(
  painter: Painter,
  colors: Palette,
  bay: BayLayout,
  lamps: readonly Lamp[],
  glow: number | undefined,
): void {
  const { x, y, width, height } = bay.seat;
  const fill = glow === undefined ? colors.raised : mix(colors.raised, glow, 0.07);
  painter.box(bay.frame, 8, fill, glow ?? colors.line);
  painter.box({ x: x + 8, y, width, height }, 0, mix(colors.raised, colors['line-strong'], 0.22));
  for (const top of [y - 4, y + height])
    painter.box({ x: x + 4, y: top, width: width + 4, height: 4 }, 2, colors['line-strong']);
  for (let pin = 0; pin < PINS; pin++)
    painter.shapes.rect(x + width - 6, y + 5 + (pin * (height - 11)) / (PINS - 1), 10, 1.3);
  painter.shapes.fill(GOLD);
  painter.box(
    { x: x + width + 2, y: y - 4, width: 13, height: height + 8 },
    3,
    0x2b303b,
    colors['line-strong'],
  );
  drawLamps(painter, colors, bay.lamps, lamps);
}
