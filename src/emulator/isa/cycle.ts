/** How long an ISA cycle lasts, and where its strobe lies. */
import { BYTE, type CycleShape, sameShape } from '../../trace/cycle.ts';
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
  timerTick: sourced(40),
  timerTickBypassed: sourced(70),
  dmaLatency: assumed(4 * BCLK),
  dmaCycle: assumed(10 * BCLK),
  dmaStrobe: assumed(6 * BCLK),
} as const;

/** A timer set of the PD6722: the three phases of a card's cycle, and the clock that counts them. */
export type Timers = Readonly<Record<'setup' | 'command' | 'recovery' | 'tick', number>>;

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
  /** It times the card's side itself, in place of the three above, and holds IOCHRDY until it is done. */
  readonly timers?: Timers;
}

/** A target that asks for nothing. */
export const DEFAULT_PACE: Pace = { wide: false, zeroWait: false, waitStates: 0, lateStrobe: false };

export interface IsaAccess extends Pace, Pick<CycleShape, 'socket' | 'space' | 'write' | 'lanes'> {
  /** The access time of the memory device; 0 for I/O and where no device answers. */
  readonly speedNs: number;
  /** How long after the strobe falls the card lets WAIT# rise; 0 if it never pulls it. */
  readonly waitNs: number;
}

type Phases = Pick<CycleShape, 'ns' | 'strobeFall' | 'strobeRise'>;

const roundUp = (ns: number, step: number): number => Math.ceil(ns / step) * step;

/** The card's strobe is the bus's own. `waitNs` is 0 unless WAIT# falls. */
function pacedByBus(access: IsaAccess, waitNs: number): Phases {
  const { space, wide } = access;
  const wideMemory = wide && space !== 'io';
  // WAIT# overrides NOWS#, and 16-bit I/O cannot be shortened.
  const zeroWait = access.zeroWait && !waitNs && (wideMemory || !wide);
  const early = wideMemory && (access.zeroWait || !access.lateStrobe);
  const strobeFall = (early ? ISA_TIMING.addressToEarlyStrobe : ISA_TIMING.addressToStrobe).ns;

  let ns = (zeroWait ? ISA_TIMING.cycle8ZeroWait : ISA_TIMING.cycle8).ns;
  if (wide) ns = zeroWait ? ISA_TIMING.cycle16ZeroWait.ns : ISA_TIMING.cycle16.ns + access.waitStates * BCLK;
  // The last clock begins only on a rising edge that finds IOCHRDY high.
  if (waitNs) ns = Math.max(ns, roundUp(strobeFall + waitNs, BCLK) + BCLK);
  return { ns, strobeFall, strobeRise: ns - ISA_TIMING.strobeToEnd.ns };
}

/** The command lasts until a tick finds WAIT# high, and the bus's cycle until recovery is over. */
function pacedByTimers({ setup, command, recovery, tick }: Timers, wide: boolean, waitNs: number): Phases {
  const strobeRise = setup + Math.max(command, roundUp(waitNs, tick));
  const shortest = (wide ? ISA_TIMING.cycle16 : ISA_TIMING.cycle8).ns;
  return { ns: Math.max(shortest, roundUp(strobeRise + recovery, BCLK)), strobeFall: setup, strobeRise };
}

export function isaCycle(access: IsaAccess): CycleShape {
  const { socket, space, write, lanes, wide, speedNs, timers } = access;
  const waitNs = access.waitNs > CARD_TIMING.strobeToWait.ns ? access.waitNs : 0;
  const { ns, strobeFall, strobeRise } = timers
    ? pacedByTimers(timers, wide, waitNs)
    : pacedByBus(access, waitNs);
  const ioNs = (write ? CARD_TIMING.ioStrobe : CARD_TIMING.ioReadAccess).ns;
  const needed = space === 'io' ? strobeFall + ioNs : Math.max(speedNs, strobeFall + speedNs / 2);
  return sameShape({
    socket,
    space,
    write,
    lanes,
    clockNs: BCLK,
    ns,
    strobeFall,
    strobeRise,
    waitFall: waitNs && strobeFall + CARD_TIMING.strobeToWait.ns,
    waitRise: waitNs && strobeFall + waitNs,
    dataValid: waitNs ? strobeFall + waitNs : Math.ceil(needed),
  });
}

/** One byte between a card and system memory. The 8237 times it, with the strobe in the middle. */
export function dmaCycle(socket: number, write: boolean, terminal: boolean): CycleShape {
  const { ns } = ISA_TIMING.dmaCycle;
  const strobeFall = (ns - ISA_TIMING.dmaStrobe.ns) / 2;
  return sameShape({
    socket,
    space: 'dma',
    write,
    lanes: BYTE,
    clockNs: BCLK,
    ns,
    strobeFall,
    strobeRise: ns - strobeFall,
    waitFall: 0,
    waitRise: 0,
    dataValid: strobeFall + CARD_TIMING.ioReadAccess.ns,
    terminal,
  });
}
