/** `host.read16` through a window to SRAM, beside the least that any such read could cost. */
import type { Host } from '../src/emulator/host.ts';
import type { TraceLevel } from '../src/trace/trace.ts';
import { COMMON, rig, sram } from '../test/emulator/rig.ts';
import { bestTimes, type Figure } from './harness.ts';

const READS = 0x10000;
/** Many short rounds, so that some fall in a quiet moment. */
const ROUNDS = 1000;
const WINDOW = 0x10000;
const START = 2 ** 40;
const image = Uint8Array.from({ length: WINDOW }, (_, index) => index * 7);

/** One call, a Uint16Array read, and an add to a clock that stands at 2^40. */
class Bare {
  now = START;
  readonly words = new Uint16Array(image.buffer);

  read16(offset: number): number {
    this.now += 360;
    return this.words[offset >> 1] as number;
  }
}

// Two copies of one loop, so that each call site sees one class.
function readBare(bare: Bare): number {
  let sum = 0;
  for (let n = 0; n < READS; n++) sum = (sum + bare.read16((n << 1) & (WINDOW - 1))) | 0;
  return sum;
}

function readHost(host: Host): number {
  let sum = 0;
  for (let n = 0; n < READS; n++) sum = (sum + host.read16(COMMON + ((n << 1) & (WINDOW - 1)))) | 0;
  return sum;
}

function hostWithSram(trace: TraceLevel): Host {
  const { hw, host, mapMemory } = rig(sram({ size: WINDOW, image }), { trace });
  mapMemory(0, COMMON, { size: WINDOW });
  hw.run(START - hw.now);
  return host;
}

/** The best times of the bare loop and of the host's, which take turns. */
function race(trace: TraceLevel): { bare: number; host: number } {
  const [bare, host] = [new Bare(), hostWithSram(trace)];
  const sums = new Set<number>();
  const best = bestTimes(
    { bare: () => sums.add(readBare(bare)), host: () => sums.add(readHost(host)) },
    ROUNDS,
  );
  if (sums.size !== 1 || host.now !== bare.now)
    throw new Error('The loops disagree on the data or on the time.');
  return best;
}

export default function read16(): Figure[] {
  // In this order, since a program that never traces has no logging compiled into its reads.
  const [untraced, traced] = [race('off'), race('cycles')];
  const rate = (name: string, ms: number): Figure => ({
    name,
    value: READS / ms / 1000,
    unit: 'million reads/s',
  });
  const unit = 'of the bare loop';
  return [
    rate('bare loop', untraced.bare),
    rate('trace off', untraced.host),
    rate('every cycle traced', traced.host),
    { name: 'trace off', value: untraced.bare / untraced.host, unit, atLeast: 1 / 2 },
    { name: 'every cycle traced', value: traced.bare / traced.host, unit, atLeast: 1 / 4 },
  ];
}
