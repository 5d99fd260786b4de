/** The handler for the Cirrus Logic CL-PD6722: 3.3 V, timer sets and DMA. */
import type { Family } from './adapter.ts';
import { ExcaAdapter } from './exca/adapter.ts';
import { type Dialect, vppCode } from './exca/dialect.ts';
import { isaChips } from './exca/isa-probe.ts';
import { IRQ_LEVELS, POWER, type Registers } from './exca/registers.ts';
import { ExcaSocket, POWER_DUAL } from './exca/socket.ts';
import { INTEL_WINDOWS } from './exca/windows.ts';
import { DREQ, SKT } from './handler.ts';
import { speedToNs } from './speed.ts';

const MISC_1 = { index: 0x16, VCC_3V: 0x02 } as const;
/** One for the whole chip. */
const MISC_2 = { index: 0x1e, SUSPEND: 0x04, DMA: 0x40 } as const;
const EXTENSION = { index: 0x2e, data: 0x2f, CONTROL: 0x03, EXTERNAL_DATA: 0x0a } as const;
/** Setup, command and recovery, for each of two sets. */
const TIMERS = { index: 0x3a, stride: 3 } as const;
const DREQ_BITS: Readonly<Record<number, number>> = {
  [DREQ.INPACK]: 0x40,
  [DREQ.IOIS16]: 0x80,
  [DREQ.SPKR]: 0xc0,
};

/** How the board wires the first and the second chip at a port. */
const DMA_CHANNELS = [1, 3] as const;
/** The pins of IRQ 9 and 10 carry DACK# and DREQ. */
const DMA_IRQS = 0x0600;

const TICK_NS = 40;
const SETUP_NS = 80;
const RECOVERY_NS = 40;
/** Timer set 0 serves I/O and any memory this fast. Set 1 follows the slowest window that is open. */
const FAST_NS = 250;
/** What a count of 63 allows without the prescaler. */
const SLOWEST_NS = 2500;

function setTimers(registers: Registers, set: number, speedNs: number): void {
  [SETUP_NS, speedNs - SETUP_NS, RECOVERY_NS].forEach((ns, phase) => {
    registers.set(TIMERS.index + set * TIMERS.stride + phase, Math.ceil(ns / TICK_NS) - 1);
  });
}

function cirrus(registers: Registers, socket: number, channel: number): Dialect {
  const speeds: number[] = [];
  setTimers(registers, 0, FAST_NS);
  return {
    power: POWER_DUAL,
    info: {
      sktCaps: SKT.MEMORY | SKT.IO | SKT.DMA | SKT.VSENSE | SKT.V33,
      activeHigh: IRQ_LEVELS.activeHigh & ~DMA_IRQS,
      dmaChannels: 1 << channel,
    },
    oneVpp: true,
    latchesMasked: true,
    lastByte: INTEL_WINDOWS.lastByte,
    slowestNs: SLOWEST_NS,
    pace(slot, speed) {
      const speedNs = speedToNs(speed) ?? 0;
      speeds[slot] = Math.min(speedNs, SLOWEST_NS);
      const slowest = speeds.reduce((most, each) => Math.max(most, each), 0);
      if (slowest > FAST_NS) setTimers(registers, 1, slowest);
      return speedNs > FAST_NS ? 1 : 0;
    },
    program({ vcc, vpp1, dreq }) {
      // The level is chosen while the power is off, and left alone as it goes off.
      if (vcc) registers.set(MISC_1.index, POWER_DUAL[vcc]?.level === 33 ? MISC_1.VCC_3V : 0);
      registers.set(EXTENSION.index, EXTENSION.CONTROL);
      registers.set(EXTENSION.data, DREQ_BITS[dreq] ?? 0);
      return vcc && POWER.AUTO | POWER.VCC | vppCode(vpp1, vcc);
    },
    sense() {
      registers.set(EXTENSION.index, EXTENSION.EXTERNAL_DATA);
      const vs1 = (registers.read(EXTENSION.data) >> (2 * socket)) & 1;
      return { vcc: vs1 ? 50 : 33, cardBus: false };
    },
  };
}

export const PD6722: Family = {
  vendor: 'PC Card Lab CL-PD6722',
  *find(host) {
    for (const chip of isaChips(host)) {
      if (!chip.cirrus) continue;
      const { blocks } = chip;
      const suspend = (down: boolean): void =>
        blocks[0].set(MISC_2.index, MISC_2.DMA | (down ? MISC_2.SUSPEND : 0));
      suspend(false);
      const socket = (n: 0 | 1): ExcaSocket =>
        new ExcaSocket(host, blocks[n], n, cirrus(blocks[n], n, DMA_CHANNELS[chip.position]));
      yield new ExcaAdapter(host, [socket(0), socket(1)], suspend);
    }
  },
};
