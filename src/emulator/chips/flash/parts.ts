import { ms, seconds, us } from '../../host.ts';
import { assumed, sourced, type Timing } from '../../timing.ts';

/** What tells one byte-wide flash chip from another that has the same commands. */
export interface FlashPart {
  readonly name: string;
  readonly maker: number;
  readonly device: number;
  readonly blocks: number;
  readonly blockSize: number;
  readonly program: Timing;
  readonly erase: Timing;
  /** How long the chip tries before it gives a byte or a block up. */
  readonly programLimit: Timing;
  readonly eraseLimit: Timing;
}

export const INTEL_28F008SA: FlashPart = {
  name: '28F008SA',
  maker: 0x89,
  device: 0xa2,
  blocks: 16,
  blockSize: 0x10000,
  program: assumed(us(8)),
  erase: assumed(ms(1600)),
  programLimit: assumed(us(300)),
  eraseLimit: assumed(seconds(10)),
};

export const AMD_29F016: FlashPart = {
  name: 'Am29F016',
  maker: 0x01,
  device: 0xad,
  blocks: 32,
  blockSize: 0x10000,
  program: assumed(us(7)),
  erase: assumed(seconds(1)),
  programLimit: assumed(us(300)),
  eraseLimit: assumed(seconds(8)),
};

export const AMD_TIMING = {
  /** After each sector erase command the chip waits this long for another. */
  sectorWindow: sourced(us(50)),
  suspend: sourced(us(20)),
} as const;
