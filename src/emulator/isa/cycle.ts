/** How long an ISA cycle lasts, and where its strobe lies. */
import type { CycleShape } from '../../trace/cycle.ts';
import { CARD_TIMING } from '../cards/timing.ts';
import { assumed, sourced } from '../timing.ts';

const BCLK = 120;

export const ISA_TIMING = {
  clock: sourced(BCLK),
  cycle8: sourced(6 * BCLK),
  cycle8ZeroWait: sourced(3 * BCLK),
  cycle16: sourced(3 * BCLK),
  cycle16ZeroWait: sourced(2 * BCLK),
  addressToStrobe: assumed(BCLK),
  addressToEarlyStrobe: assumed(BCLK / 2),
  strobeToEnd: assumed(BCLK / 2),
} as const;

/** How the target paces its cycles. */
export interface Pace {
  /** It asserts MEMCS16# or IOCS16#. */
  readonly wide: boolean;
  /** It asserts NOWS#. */
  readonly zeroWait: boolean;
  /** Clocks added to a 16-bit cycle. */
  readonly waitStates: number;
  /** It holds a 16-bit memory strobe back to the next rising edge of the clock. */
  readonly lateStrobe: boolean;
}

/** A target that asks for nothing. */
export const DEFAULT_PACE: Pace = { wide: false, zeroWait: false, waitStates: 0, lateStrobe: false };

export interface IsaAccess extends Pace, Pick<CycleShape, 'socket' | 'space' | 'write' | 'lanes'> {
  /** The access time of the memory device; 0 for I/O and where no device answers. */
  readonly speedNs: number;
  /** How long after the strobe falls the card lets WAIT# rise; 0 if it never pulls it. */
  readonly waitNs: number;
}

function describe(access: IsaAccess): CycleShape {
  const { socket, space, write, lanes, wide, speedNs } = access;
  const waits = access.waitNs > CARD_TIMING.strobeToWait.ns;
  const wideMemory = wide && space !== 'io';
  // WAIT# overrides NOWS#, and 16-bit I/O cannot be shortened.
  const zeroWait = access.zeroWait && !waits && (wideMemory || !wide);
  const early = wideMemory && (access.zeroWait || !access.lateStrobe);
  const strobeFall = (early ? ISA_TIMING.addressToEarlyStrobe : ISA_TIMING.addressToStrobe).ns;
  const waitRise = waits ? strobeFall + access.waitNs : 0;

  let ns = (zeroWait ? ISA_TIMING.cycle8ZeroWait : ISA_TIMING.cycle8).ns;
  if (wide) ns = zeroWait ? ISA_TIMING.cycle16ZeroWait.ns : ISA_TIMING.cycle16.ns + access.waitStates * BCLK;
  // The last clock begins only on a rising edge that finds IOCHRDY high.
  ns = Math.max(ns, (Math.ceil(waitRise / BCLK) + 1) * BCLK);

  const ioNs = (write ? CARD_TIMING.ioStrobe : CARD_TIMING.ioReadAccess).ns;
  const needed = space === 'io' ? strobeFall + ioNs : Math.max(speedNs, strobeFall + speedNs / 2);
  return {
    socket,
    space,
    write,
    lanes,
    clockNs: BCLK,
    ns,
    strobeFall,
    strobeRise: ns - ISA_TIMING.strobeToEnd.ns,
    waitFall: waits ? strobeFall + CARD_TIMING.strobeToWait.ns : 0,
    waitRise,
    dataValid: waits ? waitRise : Math.ceil(needed),
  };
}

const known = new Map<string, CycleShape>();

/** Equal cycles get the same object, which is how the log tells that a run goes on. */
export function isaCycle(access: IsaAccess): CycleShape {
  const shape = describe(access);
  const key = Object.values(shape).join();
  const existing = known.get(key);
  if (existing) return existing;
  known.set(key, shape);
  return shape;
}
