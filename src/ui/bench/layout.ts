// Where everything on the bench lies. The drawing and the controls over it share these drawing units.
import type { Layer } from '../../trace/record.ts';
import type { Size } from '../components/use-size.ts';
import type { Rect } from '../draw/painter.ts';

/** The layers that are drawn as bars, from the top down, each with its job. */
export const STACK = [
  { layer: 'client', job: 'Drivers that ask to be called back' },
  { layer: 'cardservices', job: 'Powers and reads each card, shares resources, tells the clients' },
  { layer: 'socketservices', job: 'Drives the adapter, behind calls that are the same for every chip' },
  { layer: 'host', job: 'The PC’s bus and interrupt controller' },
  { layer: 'adapter', job: 'The chip that watches the pins and switches the power' },
] as const satisfies readonly { layer: Layer; job: string }[];

const MARGIN = 10;
const BAY = { width: 338, height: 184 };
const BAR = { height: 24, gap: 8 };
const WIRE = 14;
const CARD = { width: 170, height: 106 };

/** The room that controls take at the right of the adapter's bar, and of a bay's heading with and without a motor. */
export const TOOLS = { adapter: 96, plain: 78, motorised: 132 };

export interface BayPlan {
  readonly socket: number;
  readonly motorised: boolean;
}

export interface BayLayout extends BayPlan {
  readonly frame: Rect;
  /** Where a card lies when it is seated. */
  readonly seat: Rect;
  readonly lamps: Rect;
  /** Where the socket's wire rises through the layers. */
  readonly wireX: number;
}

export interface BenchLayout {
  /** CSS pixels to a drawing unit. */
  readonly scale: number;
  readonly bars: readonly ((typeof STACK)[number] & { readonly rect: Rect })[];
  readonly bays: readonly BayLayout[];
}

/** The switches along the foot of a card. */
export function switchesOf({ x, y, height }: Rect): { writeProtect: Rect; battery: Rect } {
  const top = y + height - 27;
  return {
    writeProtect: { x: x + 6, y: top, width: 74, height: 24 },
    battery: { x: x + 83, y: top, width: 72, height: 24 },
  };
}

function layOutBay(plan: BayPlan, frame: Rect): BayLayout {
  const inset = (frame.width - BAY.width) / 3;
  const seat = { x: frame.x + 14 + inset, y: frame.y + 36, ...CARD };
  const lamps = { x: seat.x + CARD.width + 30 + inset, y: seat.y, width: 118, height: CARD.height };
  return { ...plan, frame, seat, lamps, wireX: frame.x + frame.width / 2 };
}

export function layOutBench(size: Size, sockets: readonly BayPlan[], largestScale: number): BenchLayout {
  const columns = size.width < size.height ? 1 : 2;
  const rows = Math.max(1, Math.ceil(sockets.length / columns));
  const baysHeight = rows * (BAY.height + MARGIN);
  const least = {
    width: columns * (BAY.width + MARGIN) + MARGIN,
    height: MARGIN + STACK.length * (BAR.height + BAR.gap) - BAR.gap + WIRE + baysHeight,
  };
  const scale = Math.min(size.width / least.width, size.height / least.height, largestScale) || 1;
  const width = size.width / scale;
  const spare = size.height / scale - least.height;
  const extra = Math.min(spare / STACK.length, 20);
  const top = MARGIN + (spare - extra * STACK.length) / 2;
  const pitch = BAR.height + BAR.gap + extra;
  const bayWidth = (width - MARGIN) / columns - MARGIN;
  const baysTop = top + STACK.length * pitch - BAR.gap + WIRE;
  return {
    scale,
    bars: STACK.map((bar, index) => ({
      ...bar,
      rect: {
        x: MARGIN,
        y: Math.round(top + index * pitch),
        width: width - 2 * MARGIN,
        height: Math.round(BAR.height + extra / 2),
      },
    })),
    bays: sockets.map((plan, place) =>
      layOutBay(plan, {
        x: Math.round(MARGIN + (place % columns) * (bayWidth + MARGIN)),
        y: Math.round(baysTop + Math.floor(place / columns) * (BAY.height + MARGIN)),
        width: Math.round(bayWidth),
        height: BAY.height,
      }),
    ),
  };
}
