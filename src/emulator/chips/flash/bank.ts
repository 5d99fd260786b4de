/** Byte-wide chips in pairs, even bytes in one and odd in the other, as one stretch of common memory. */
import { formatSize, hex } from '../../../trace/format.ts';
import { BLOCK_STATES, type BlocksState } from '../../../trace/state.ts';
import { type CardLink, floating, type Lanes, type MemoryDevice, WORD } from '../../cards/device.ts';
import { CARD_SPACE } from '../../cards/spaces.ts';
import { AmdChip } from './amd.ts';
import type { ChipReport, FlashChip } from './chip.ts';
import { IntelChip } from './intel.ts';
import { AMD_29F016, INTEL_28F008SA } from './parts.ts';

export const FLASH_CHIPS = {
  '28F008SA': { part: INTEL_28F008SA, Chip: IntelChip, largest: 20 << 20 },
  Am29F016: { part: AMD_29F016, Chip: AmdChip, largest: 4 * CARD_SPACE },
} as const;
export type FlashChipName = keyof typeof FLASH_CHIPS;

/** Each `offset` is a card address, and picks the block, byte or chip that holds it. */
export type FlashFault =
  | { readonly kind: 'worn-block'; readonly offset: number }
  | { readonly kind: 'stuck-bit'; readonly offset: number; readonly bit: number; readonly level: 0 | 1 }
  | { readonly kind: 'hung-chip'; readonly offset: number };

export interface BankOptions {
  readonly chip: FlashChipName;
  readonly size: number;
  readonly speedNs?: number;
  /** Decides what an interrupted operation leaves. */
  readonly seed?: number;
}

export interface Pair {
  readonly even: FlashChip;
  readonly odd: FlashChip;
  /** Its reset pin is held low, so it answers nothing. */
  asleep: boolean;
}

/** The Series 2 card's grade. */
export const FLASH_SPEED_NS = 150;

export class FlashBank implements MemoryDevice {
  /** What the address lines reach, of `capacity`. */
  readonly size: number;
  readonly capacity: number;
  readonly speedNs: number;
  readonly pairs: readonly Pair[];
  readonly chips: readonly FlashChip[];
  /** Added to every address; see PageRegister. */
  pageBase = 0;
  /** Whether the card keeps writes from the first erase block, and from all the others. */
  readonly locked = { first: false, others: false };
  /** Card logic that takes the place of wiring every chip's RY/BY# straight to READY. */
  readyLogic: ((chip: number, busy: boolean, brief: boolean) => void) | undefined = undefined;
  private readonly blockSize: number;
  private readonly pairShift: number;
  private readonly pairMask: number;
  private link: CardLink | undefined = undefined;
  private lastReport = '';
  private published: BlocksState = null;

  /** `origin` is the card address of its first byte. */
  constructor(
    { chip, size, speedNs = FLASH_SPEED_NS, seed = 1 }: BankOptions,
    readonly origin: number = 0,
  ) {
    const { part, Chip, largest } = FLASH_CHIPS[chip];
    this.blockSize = 2 * part.blockSize;
    const pairSize = this.blockSize * part.blocks;
    if (!(size > 0 && size <= largest && size % pairSize === 0)) {
      const sizes = `a multiple of ${formatSize(pairSize)} up to ${formatSize(largest)}`;
      throw new RangeError(`Pairs of ${chip} chips hold ${sizes}, not ${formatSize(size)}.`);
    }
    this.capacity = size;
    this.size = Math.min(size, CARD_SPACE);
    this.speedNs = speedNs;
    this.pairShift = Math.log2(pairSize);
    this.pairMask = pairSize - 1;
    const make = (index: number): FlashChip => new Chip(part, seed * 256 + index);
    this.pairs = Array.from({ length: size / pairSize }, (_, index) => ({
      even: make(2 * index),
      odd: make(2 * index + 1),
      asleep: false,
    }));
    this.chips = this.pairs.flatMap(({ even, odd }) => [even, odd]);
  }

  attach(link: CardLink): void {
    this.link = link;
    const line = link.busyLine();
    let busyChips = 0;
    this.chips.forEach((chip, index) => {
      chip.attach({
        link,
        busyChanged: (busy, brief) => {
          busyChips += busy ? 1 : -1;
          if (this.readyLogic) this.readyLogic(index, busy, brief);
          else line.set(busyChips > 0, brief);
        },
        blockChanged: () => this.publish(),
        report: (report) => this.report(index, report),
      });
    });
  }

  read(offset: number, lanes: Lanes, strobeNs = 0): number {
    const at = offset + this.pageBase;
    const pair = this.pairs[at >> this.pairShift];
    if (!pair || pair.asleep) return floating(lanes);
    const address = (at & this.pairMask) >> 1;
    if (lanes === WORD) return pair.even.read(address, strobeNs) | (pair.odd.read(address, strobeNs) << 8);
    return (at & 1 ? pair.odd : pair.even).read(address, strobeNs);
  }

  write(offset: number, value: number, lanes: Lanes): void {
    const at = offset + this.pageBase;
    const pair = this.pairs[at >> this.pairShift];
    if (!pair || pair.asleep || (at < this.blockSize ? this.locked.first : this.locked.others)) return;
    const address = (at & this.pairMask) >> 1;
    (at & 1 ? pair.odd : pair.even).write(address, value & 0xff);
    if (lanes === WORD) pair.odd.write(address, value >> 8);
  }

  /** Ignores the page, so `offset` runs up to `capacity`. */
  peek(offset: number): number {
    return this.chipAt(offset)?.cells.read((offset & this.pairMask) >> 1) ?? 0xff;
  }

  reset(): void {
    for (const chip of this.chips) chip.reset('the card is reset');
    this.vppChanged();
  }

  powerOff(): void {
    for (const chip of this.chips) chip.reset('the card has lost power');
  }

  vppChanged(): void {
    for (const { even, odd } of this.pairs) {
      even.setVpp(this.link?.vpp1 ?? 0);
      odd.setVpp(this.link?.vpp2 ?? 0);
    }
  }

  /** Programs blank chips as a factory would, in no time. */
  load(image: Uint8Array): void {
    if (image.length > this.capacity) {
      const sizes = `${formatSize(image.length)} does not fit in ${formatSize(this.capacity)}`;
      throw new RangeError(`An image of ${sizes} of flash memory.`);
    }
    image.forEach((byte, offset) => {
      if (byte !== 0xff) this.chipAt(offset)?.cells.program((offset & this.pairMask) >> 1, byte);
    });
  }

  image(): Uint8Array {
    const image = new Uint8Array(this.capacity).fill(0xff);
    const { states } = this.blocks;
    for (let start = 0; start < image.length; start += this.blockSize) {
      if (states[start / this.blockSize] === BLOCK_STATES.erased) continue;
      for (let offset = start; offset < start + this.blockSize; offset++) image[offset] = this.peek(offset);
    }
    return image;
  }

  inject(fault: FlashFault): void {
    const offset = fault.offset - this.origin;
    const chip = Number.isInteger(offset) ? this.chipAt(offset) : undefined;
    if (!chip) {
      const range = `${hex(this.origin)}-${hex(this.origin + this.capacity - 1)}`;
      throw new RangeError(
        `A ${fault.kind} fault at ${hex(fault.offset)} is outside the flash memory, ${range}.`,
      );
    }
    const inPair = offset & this.pairMask;
    if (fault.kind === 'hung-chip') chip.hung = true;
    else if (fault.kind === 'worn-block') chip.cells.worn.add(Math.floor(inPair / this.blockSize));
    else if (Number.isInteger(fault.bit) && fault.bit >= 0 && fault.bit < 8) {
      chip.cells.stick(inPair >> 1, fault.bit, fault.level);
    } else throw new RangeError(`A byte has bits 0 to 7, not ${fault.bit}.`);
    this.publish();
  }

  /** Each erase block, which is one block of both chips of a pair. Changes nothing. */
  get blocks(): NonNullable<BlocksState> {
    let states = '';
    const eraseCounts: number[] = [];
    for (const { even, odd } of this.pairs) {
      for (let block = 0; block < even.part.blocks; block++) {
        if (even.erasing.includes(block) || odd.erasing.includes(block)) states += BLOCK_STATES.busy;
        else if (!even.cells.canErase(block) || !odd.cells.canErase(block)) states += BLOCK_STATES.worn;
        else if (even.cells.isErased(block) && odd.cells.isErased(block)) states += BLOCK_STATES.erased;
        else states += BLOCK_STATES.programmed;
        eraseCounts.push(Math.max(even.cells.eraseCounts[block] ?? 0, odd.cells.eraseCounts[block] ?? 0));
      }
    }
    return { offset: this.origin, blockSize: this.blockSize, states, eraseCounts };
  }

  /** Puts the block map in the trace if it has changed. */
  publish(): void {
    if (!this.link?.tracing) return;
    const { blocks, published } = this;
    const sameCounts = published?.eraseCounts.every((count, block) => count === blocks.eraseCounts[block]);
    if (sameCounts && published?.states === blocks.states) return;
    this.published = published && sameCounts ? { ...published, states: blocks.states } : blocks;
    this.link.publish('blocks', this.published);
  }

  /** The card is leaving its socket. */
  withdraw(): void {
    this.published = null;
    this.link?.publish('blocks', null);
  }

  private chipAt(offset: number): FlashChip | undefined {
    return this.chips[(offset >> this.pairShift) * 2 + (offset & 1)];
  }

  private report(index: number, { kind, name, address, text }: ChipReport): void {
    const { link } = this;
    if (!link?.tracing) return;
    const word = this.origin + ((index >> 1) << this.pairShift) + address * 2;
    // The two chips of a pair mostly do the same thing at once, and the story needs it only once.
    const report = `${link.now} ${name} ${word}`;
    const detail = report === this.lastReport ? 'registers' : 'story';
    this.lastReport = report;
    const chip = `Chip ${index} (${index & 1 ? 'odd' : 'even'} bytes)`;
    link.note({ kind, name, detail, text: `${chip} ${text.replace('%', hex(word + (index & 1), 6))}.` });
  }
}
