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
  /** Host memory that reaches no card counts as `common`. */
  readonly space: 'common' | 'attribute' | 'io';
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
}

export interface Cycle {
  readonly shape: CycleShape;
  readonly start: number;
  /** The host's port or address. */
  readonly address: number;
  /** What the card saw on A25-A0. */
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
export type Signal = keyof typeof SIGNALS;

export interface Edge {
  readonly time: number;
  readonly signal: Signal;
  readonly value: number | null;
}

function strobeOf({ space, write }: CycleShape): Signal {
  if (space === 'io') return write ? 'IOWR#' : 'IORD#';
  return write ? 'WE#' : 'OE#';
}

/**
 * Every edge of a cycle, in order of time. Each signal ends idle, so where cycles touch, the later
 * edge at one instant wins. A cycle that reached no card moves only BCLK.
 */
export function cycleEdges({ shape, start, cardAddress, data }: Cycle): Edge[] {
  const edges: Edge[] = [];
  const drive = (signal: Signal, value: number, from: number, to: number): void => {
    if (from >= to) return;
    edges.push(
      { time: start + from, signal, value },
      { time: start + to, signal, value: SIGNALS[signal].idle },
    );
  };
  for (let at = 0; at < shape.ns; at += shape.clockNs) drive('BCLK', 1, at, at + shape.clockNs / 2);
  if (shape.socket === null) return edges;

  drive('A', cardAddress, 0, shape.ns);
  if (shape.lanes !== HIGH_BYTE) drive('CE1#', 0, 0, shape.ns);
  if (shape.lanes !== BYTE) drive('CE2#', 0, 0, shape.ns);
  if (shape.space !== 'common') drive('REG#', 0, 0, shape.ns);
  drive(strobeOf(shape), 0, shape.strobeFall, shape.strobeRise);
  drive('WAIT#', 0, shape.waitFall, shape.waitRise);
  const lines = shape.lanes === HIGH_BYTE ? data << 8 : data;
  drive('D', lines, shape.write ? shape.strobeFall : Math.min(shape.dataValid, shape.strobeRise), shape.ns);
  return edges.sort((a, b) => a.time - b.time);
}
