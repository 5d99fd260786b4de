/**
 * The Intel Series 2 card's registers, in attribute space. The places of the reset and power-down
 * bits, status bits 7 and 6, the upper mask and status bytes, and how RACK re-arms are assumed.
 */
import type { AttributeRegisters, BusyLine, CardLink } from '../../cards/device.ts';
import type { FlashBank } from './bank.ts';

const BASE = 0x4000;
const OFFSET = {
  softReset: 0x000,
  powerDown: 0x002,
  status: 0x100,
  writeProtection: 0x104,
  sleep: 0x118,
  mask: 0x120,
  ready: 0x130,
  mode: 0x140,
} as const;
const SOFT_RESET = 0x80;
const POWER_DOWN = 0x04;
const PROTECT = { cisBlock: 0x01, otherBlocks: 0x02 } as const;
const MODE = { highPerformance: 0x01, acknowledge: 0x02 } as const;
const STATUS = {
  anyMasked: 0x80,
  anyAsleep: 0x40,
  softReset: 0x20,
  commonProtected: 0x10,
  poweredDown: 0x08,
  cisProtected: 0x04,
  switchOn: 0x02,
  ready: 0x01,
} as const;

/** The shift that brings out the byte at `offset` of a value spread over `count` registers from `first`. */
function shiftIn(offset: number, first: number, count: number): number | undefined {
  return offset >= first && offset < first + 2 * count ? (offset - first) * 4 : undefined;
}

const withByte = (word: number, shift: number, byte: number): number =>
  (word & ~(0xff << shift)) | (byte << shift);

export class Series2Registers implements AttributeRegisters {
  readonly base = BASE;
  readonly size = OFFSET.mode + 2;
  private link: CardLink | undefined = undefined;
  private line: BusyLine | undefined = undefined;
  private softReset = 0;
  private powerDown = 0;
  private protection = 0;
  private mode = 0;
  /** A bit for each pair. */
  private asleep = 0;
  /** A bit for each chip. */
  private masked = 0;
  private busy = 0;
  private readonly fitted: number;

  constructor(private readonly bank: FlashBank) {
    this.fitted = (1 << bank.chips.length) - 1;
    bank.readyLogic = (chip, busy, brief) => {
      const bit = 1 << chip;
      this.busy = busy ? this.busy | bit : this.busy & ~bit;
      if (!busy && this.mode && !(this.masked & bit)) this.mode |= MODE.acknowledge;
      this.line?.set(this.holdsReady, brief);
    };
  }

  attach(link: CardLink): void {
    this.link = link;
    this.line = link.busyLine();
  }

  reset(): void {
    this.softReset = this.powerDown = this.protection = this.mode = this.asleep = this.masked = 0;
    this.apply();
  }

  peek(offset: number): number | undefined {
    if (offset === OFFSET.softReset) return this.softReset;
    if (offset === OFFSET.powerDown) return this.powerDown;
    if (offset === OFFSET.status) return this.status;
    if (offset === OFFSET.writeProtection) return this.protection;
    if (offset === OFFSET.mode) return this.mode;
    for (const [first, count, bits] of [
      [OFFSET.sleep, 2, this.asleep],
      [OFFSET.mask, 3, this.masked | ~this.fitted],
      [OFFSET.ready, 3, ~this.busy],
    ] as const) {
      const shift = shiftIn(offset, first, count);
      if (shift !== undefined) return (bits >> shift) & 0xff;
    }
    return undefined;
  }

  write(offset: number, value: number): void {
    const sleepShift = shiftIn(offset, OFFSET.sleep, 2);
    const maskShift = shiftIn(offset, OFFSET.mask, 3);
    if (offset === OFFSET.softReset) {
      if (value & SOFT_RESET) this.reset();
      this.softReset = value & SOFT_RESET;
    } else if (offset === OFFSET.powerDown) this.powerDown = value & POWER_DOWN;
    else if (offset === OFFSET.writeProtection)
      this.protection = value & (PROTECT.cisBlock | PROTECT.otherBlocks);
    else if (offset === OFFSET.mode) this.mode = value & MODE.highPerformance;
    else if (sleepShift !== undefined) {
      this.asleep = withByte(this.asleep, sleepShift, value) & ((1 << this.bank.pairs.length) - 1);
    } else if (maskShift !== undefined) this.masked = withByte(this.masked, maskShift, value) & this.fitted;
    this.apply();
  }

  /** In high-performance mode READY rises as soon as any chip finishes, until software clears RACK. */
  private get holdsReady(): boolean {
    return (this.busy & ~this.masked) !== 0 && !(this.mode & MODE.acknowledge);
  }

  private get status(): number {
    return (
      (this.masked ? STATUS.anyMasked : 0) |
      (this.asleep ? STATUS.anyAsleep : 0) |
      (this.softReset ? STATUS.softReset : 0) |
      (this.protection & PROTECT.otherBlocks ? STATUS.commonProtected : 0) |
      (this.powerDown ? STATUS.poweredDown : 0) |
      (this.protection & PROTECT.cisBlock ? STATUS.cisProtected : 0) |
      (this.link?.writeProtected ? STATUS.switchOn : 0) |
      (this.holdsReady ? 0 : STATUS.ready)
    );
  }

  private apply(): void {
    this.bank.locked.first = (this.protection & PROTECT.cisBlock) !== 0;
    this.bank.locked.others = (this.protection & PROTECT.otherBlocks) !== 0;
    this.bank.pairs.forEach((pair, index) => {
      pair.asleep = (this.softReset | this.powerDown | (this.asleep & (1 << index))) !== 0;
      if (!pair.asleep) return;
      const why = this.softReset ? 'the card is reset' : 'its pair is put to sleep';
      pair.even.reset(why);
      pair.odd.reset(why);
    });
    this.line?.set(this.holdsReady);
  }
}
