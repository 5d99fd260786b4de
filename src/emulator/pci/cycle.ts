/** How long a PCI transaction lasts, and the CardBus transaction that a bridge makes of it. */
import { BYTE, type CycleShape, sameShape, WORD } from '../../trace/cycle.ts';
import type { Size } from '../isa/target.ts';
import { assumed } from '../timing.ts';

const CLK = 30;

export const PCI_TIMING = {
  pciClock: assumed(CLK),
  idleClock: assumed(CLK),
  bridgeForward: assumed(3 * CLK),
  bridgeReturn: assumed(2 * CLK),
  expansionRomWait: assumed(5 * CLK),
  interrogation: assumed(500_000),
} as const;

/** Clock 1 is the address phase. Every target here decodes at medium speed, so reads and writes are alike. */
const DEVSEL_CLOCK = 3;
const MASTER_ABORT_CLOCK = 6;

export interface PciAccess extends Pick<CycleShape, 'socket' | 'space' | 'write'> {
  readonly size: Size;
  /** How long the target holds TRDY# off; undefined if no target answers. */
  readonly waitNs: number | undefined;
}

/** With a socket, the host waits while the bridge runs the transaction there. Writes are not posted. */
export function pciCycle({ socket, space, write, size, waitNs }: PciAccess): CycleShape {
  const bridged = socket !== null;
  const start = bridged ? PCI_TIMING.bridgeForward.ns : 0;
  const end = start + (waitNs === undefined ? MASTER_ABORT_CLOCK * CLK : DEVSEL_CLOCK * CLK + waitNs);
  return sameShape({
    socket,
    space,
    write,
    lanes: size === 1 ? BYTE : WORD,
    clockNs: CLK,
    ns: end + (bridged ? PCI_TIMING.bridgeReturn.ns : 0) + PCI_TIMING.idleClock.ns,
    strobeFall: start,
    strobeRise: end,
    waitFall: 0,
    waitRise: 0,
    dataValid: end - CLK,
    pci: { bytes: size, select: waitNs === undefined ? null : start + (DEVSEL_CLOCK - 1) * CLK },
  });
}

/** What a read of `size` bytes returns when nobody answers. */
export const allOnes = (size: Size): number => 2 ** (8 * size) - 1;
