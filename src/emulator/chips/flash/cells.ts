import { randomBytes } from '../../random.ts';
import type { FlashPart } from './parts.ts';

/** The part of an erase that the chip spends programming every byte to 00h. Assumed. */
const PRECONDITION_SHARE = 0.25;
/** How far a worn block gets before the chip gives up. Assumed. */
const WORN_PROGRESS = 0.95;

/** One chip's array. Programming only clears bits, and an erased block takes no storage. */
export class FlashCells {
  readonly eraseCounts: Uint32Array;
  /** An injected fault: blocks that no longer erase. */
  readonly worn = new Set<number>();
  private readonly blocks: (Uint8Array | undefined)[];
  private readonly shift: number;
  private readonly mask: number;
  /** An injected fault: by address, the bits that are stuck at each level. */
  private readonly stuck = new Map<number, { ones: number; zeros: number }>();
  private readonly noise: () => number;

  constructor(part: FlashPart, seed: number) {
    this.eraseCounts = new Uint32Array(part.blocks);
    this.blocks = Array.from({ length: part.blocks }, () => undefined);
    this.shift = Math.log2(part.blockSize);
    this.mask = part.blockSize - 1;
    this.noise = randomBytes(seed);
  }

  read(address: number): number {
    return this.blocks[address >> this.shift]?.[address & this.mask] ?? 0xff;
  }

  isErased(block: number): boolean {
    return this.blocks[block] === undefined;
  }

  /** What a byte would hold once `data` had been programmed into it. */
  afterProgram(address: number, data: number): number {
    const ones = this.stuck.size > 0 ? (this.stuck.get(address)?.ones ?? 0) : 0;
    return (this.read(address) & data) | ones;
  }

  /** Returns whether this made an erased block a programmed one. */
  program(address: number, data: number): boolean {
    const value = this.afterProgram(address, data);
    if (value === 0xff) return false;
    const first = this.isErased(address >> this.shift);
    this.touch(address >> this.shift)[address & this.mask] = value;
    return first;
  }

  programPartly(address: number, data: number): void {
    this.program(address, data | this.noise());
  }

  canErase(block: number): boolean {
    if (this.worn.has(block)) return false;
    return this.stuck.size === 0 || this.stuckIn(block).every(([, { zeros }]) => zeros === 0);
  }

  erase(block: number): void {
    this.eraseCounts[block] = (this.eraseCounts[block] ?? 0) + 1;
    this.blocks[block] = undefined;
    if (this.worn.has(block)) this.erasePartly(block, WORN_PROGRESS);
    this.holdStuckBits(block);
  }

  /** Leaves a block as it stands `progress` of the way through an erase: first zeros spread, then bits rise by chance. */
  erasePartly(block: number, progress: number): void {
    if (progress <= 0) return;
    const bytes = this.touch(block);
    if (progress < PRECONDITION_SHARE) {
      bytes.fill(0, 0, Math.ceil((bytes.length * progress) / PRECONDITION_SHARE));
    } else {
      const chance = (255 * (progress - PRECONDITION_SHARE)) / (1 - PRECONDITION_SHARE);
      for (let offset = 0; offset < bytes.length; offset++) {
        let byte = 0;
        for (let bit = 0; bit < 8; bit++) byte = (byte << 1) | Number(this.noise() < chance);
        bytes[offset] = byte;
      }
    }
    this.holdStuckBits(block);
  }

  stick(address: number, bit: number, level: 0 | 1): void {
    const { ones, zeros } = this.stuck.get(address) ?? { ones: 0, zeros: 0 };
    const mask = 1 << bit;
    this.stuck.set(
      address,
      level ? { ones: ones | mask, zeros: zeros & ~mask } : { ones: ones & ~mask, zeros: zeros | mask },
    );
    this.holdStuckBits(address >> this.shift);
  }

  private stuckIn(block: number): [number, { ones: number; zeros: number }][] {
    return [...this.stuck].filter(([address]) => address >> this.shift === block);
  }

  private holdStuckBits(block: number): void {
    for (const [address, { ones, zeros }] of this.stuckIn(block)) {
      const value = (this.read(address) | ones) & ~zeros;
      if (value !== this.read(address)) this.touch(block)[address & this.mask] = value;
    }
  }

  private touch(block: number): Uint8Array {
    this.blocks[block] ??= new Uint8Array(this.mask + 1).fill(0xff);
    return this.blocks[block];
  }
}
