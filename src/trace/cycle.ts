/** The one description of a bus cycle. Its length, its waveform and whether it is too short all come from it. */

/** CE1# alone: the byte that A0 picks, on D7-0. */
export const BYTE = 0;
/** CE2# alone: the odd byte, on D15-8. Its address is odd, and its value is still 00h-FFh. */
export const HIGH_BYTE = 1;
/** Both: a little-endian word at an even address. */
export const WORD = 2;
export type Lanes = typeof BYTE | typeof HIGH_BYTE | typeof WORD;

/** Times are nanoseconds from the start of the cycle, when the address and the enables are driven. */
export interface CycleShape {
  /** Null if the cycle reached no card: an adapter's own port, an open bus, or a socket with its outputs off. */
  readonly socket: number | null;
  /** Host memory that reaches no card counts as `common`, as does CardBus memory. */
  readonly space: 'common' | 'attribute' | 'io' | 'dma' | 'configuration';
  readonly write: boolean;
  readonly lanes: Lanes;
  readonly clockNs: number;
  /** The length: a whole number of clocks. */
  readonly ns: number;
  readonly strobeFall: number;
  readonly strobeRise: number;
  /** Both 0 if the card leaves WAIT# alone. */
  readonly waitFall: number;
  readonly waitRise: number;
  /** When the device has had the time it needs. Later than `strobeRise`, the cycle is too short. */
  readonly dataValid: number;
  /** Set on the last DMA cycle of a count. */
  readonly terminal?: boolean;
  /**
   * Set on a PCI or CardBus transaction, which runs from `strobeFall` to `strobeRise` and moves its
   * data in the clock that begins at `dataValid`. `select` is when DEVSEL# falls; null if it never does.
   */
  readonly pci?: { readonly bytes: number; readonly select: number | null };
}

const known = new Map<string, CycleShape>();

/** Equal cycles get the same object, which is how the log tells that a run goes on. */
export function sameShape(shape: CycleShape): CycleShape {
  const key = JSON.stringify(shape);
  const existing = known.get(key);
  if (existing) return existing;
  known.set(key, shape);
  return shape;
}

export interface Cycle {
  readonly shape: CycleShape;
  readonly start: number;
  /** The host's port or address. */
  readonly address: number;
  /** What the card saw on A25-A0 or CAD31-0. */
  readonly cardAddress: number;
  readonly data: number;
  /** Its data is not to be trusted; a `fault` record says why. */
  readonly bad: boolean;
  /** The record that was running. */
  readonly cause: number;
}

/** The signals of a cycle, with their widths and their values between cycles. Null is undriven. */
export const SIGNALS = {
  BCLK: { bits: 1, idle: 0 },
  A: { bits: 26, idle: null },
  'CE1#': { bits: 1, idle: 1 },
  'CE2#': { bits: 1, idle: 1 },
  'REG#': { bits: 1, idle: 1 },
  'OE#': { bits: 1, idle: 1 },
  'WE#': { bits: 1, idle: 1 },
  'IORD#': { bits: 1, idle: 1 },
  'IOWR#': { bits: 1, idle: 1 },
  'WAIT#': { bits: 1, idle: 1 },
  D: { bits: 16, idle: null },
} as const;

/** The same for a CardBus transaction. */
export const CARDBUS_SIGNALS = {
  CCLK: { bits: 1, idle: 0 },
  'CFRAME#': { bits: 1, idle: 1 },
  CAD: { bits: 32, idle: null },
  'CC/BE#': { bits: 4, idle: null },
  'CIRDY#': { bits: 1, idle: 1 },
  'CDEVSEL#': { bits: 1, idle: 1 },
  'CTRDY#': { bits: 1, idle: 1 },
} as const;

const ALL_SIGNALS = { ...SIGNALS, ...CARDBUS_SIGNALS };
export type Signal = keyof typeof ALL_SIGNALS;

export interface Edge {
  readonly time: number;
  readonly signal: Signal;
  readonly value: number | null;
}

type Drive = (signal: Signal, value: number, from: number, to: number) => void;

function strobeOf({ space, write }: CycleShape): Signal {
  if (space === 'io' || space === 'dma') return write ? 'IOWR#' : 'IORD#';
  return write ? 'WE#' : 'OE#';
}

function drive16Bit({ shape, cardAddress, data }: Cycle, drive: Drive): void {
  if (shape.space !== 'dma') drive('A', cardAddress, 0, shape.ns);
  if (shape.lanes !== HIGH_BYTE) drive('CE1#', 0, 0, shape.ns);
  if (shape.lanes !== BYTE) drive('CE2#', 0, 0, shape.ns);
  // An I/O strobe with REG# high is a DMA acknowledge, and a memory strobe beside it is terminal count.
  if (shape.space === 'attribute' || shape.space === 'io') drive('REG#', 0, 0, shape.ns);
  drive(strobeOf(shape), 0, shape.strobeFall, shape.strobeRise);
  if (shape.terminal) drive(shape.write ? 'OE#' : 'WE#', 0, shape.strobeFall, shape.strobeRise);
  drive('WAIT#', 0, shape.waitFall, shape.waitRise);
  const lines = shape.lanes === HIGH_BYTE ? data << 8 : data;
  drive('D', lines, shape.write ? shape.strobeFall : Math.min(shape.dataValid, shape.strobeRise), shape.ns);
}

function driveCardBus(
  { shape, cardAddress, data }: Cycle,
  { bytes, select }: NonNullable<CycleShape['pci']>,
  drive: Drive,
): void {
  const { space, write, strobeFall, strobeRise, dataValid } = shape;
  const dataPhase = strobeFall + shape.clockNs;
  const lane = cardAddress & 3;
  const readCommand = space === 'io' ? 0x2 : space === 'configuration' ? 0xa : 0x6;
  drive('CFRAME#', 0, strobeFall, dataPhase);
  drive('CAD', space === 'io' ? cardAddress : cardAddress - lane, strobeFall, dataPhase);
  drive('CC/BE#', readCommand + Number(write), strobeFall, dataPhase);
  drive('CC/BE#', 0xf & ~(((1 << bytes) - 1) << lane), dataPhase, strobeRise);
  drive('CIRDY#', 0, dataPhase, strobeRise);
  if (write || select !== null)
    drive('CAD', (data << (8 * lane)) >>> 0, write ? dataPhase : dataValid, strobeRise);
  if (select === null) return;
  drive('CDEVSEL#', 0, select, strobeRise);
  drive('CTRDY#', 0, dataValid, strobeRise);
}

/**
 * Every edge of a cycle, in order of time. Each signal ends idle, so where cycles touch, the later
 * edge at one instant wins. A cycle that reached no card moves only BCLK, or on PCI nothing.
 */
export function cycleEdges(cycle: Cycle): Edge[] {
  const { shape, start } = cycle;
  const edges: Edge[] = [];
  const drive: Drive = (signal, value, from, to) => {
    if (from >= to) return;
    edges.push(
      { time: start + from, signal, value },
      { time: start + to, signal, value: ALL_SIGNALS[signal].idle },
    );
  };
  if (shape.pci && shape.socket === null) return edges;
  const clock = shape.pci ? 'CCLK' : 'BCLK';
  for (let at = 0; at < shape.ns; at += shape.clockNs) drive(clock, 1, at, at + shape.clockNs / 2);
  if (shape.pci) driveCardBus(cycle, shape.pci, drive);
  else if (shape.socket !== null) drive16Bit(cycle, drive);
  return edges.sort((a, b) => a.time - b.time);
}
