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

export default function read16(): Figure[] {
  const bare = new Bare();
  const [untraced, traced] = [hostWithSram('off'), hostWithSram('cycles')];
  const sums = new Set<number>();
  const best = bestTimes(
    {
      bare: () => sums.add(readBare(bare)),
      untraced: () => sums.add(readHost(untraced)),
      traced: () => sums.add(readHost(traced)),
    },
    ROUNDS,
  );
  if (sums.size !== 1 || untraced.now !== bare.now || traced.now !== bare.now) {
    throw new Error('The loops disagree on the data or on the time.');
  }
  const rate = (name: string, ms: number): Figure => ({
    name,
    value: READS / ms / 1000,
    unit: 'million reads/s',
  });
  return [
    rate('bare loop', best.bare),
    rate('trace off', best.untraced),
    rate('every cycle traced', best.traced),
    { name: 'trace off', value: best.bare / best.untraced, unit: 'of the bare loop', atLeast: 1 / 2 },
    { name: 'every cycle traced', value: best.bare / best.traced, unit: 'of the bare loop', atLeast: 1 / 4 },
  ];
}
