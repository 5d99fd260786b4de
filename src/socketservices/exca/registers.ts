/** One socket's registers in the layout of the Intel 82365SL (ExCA), as a driver sees them. */

export const IDENTIFICATION = { index: 0x00 } as const;
export const STATUS = {
  index: 0x01,
  BVD1: 0x01,
  BVD2: 0x02,
  SEATED: 0x0c,
  WP: 0x10,
  READY: 0x20,
  POWERED: 0x40,
} as const;
export const POWER = { index: 0x02, VPP2_SHIFT: 2, VCC: 0x10, AUTO: 0x20, OUTPUTS: 0x80 } as const;
export const CONTROL = { index: 0x03, IO_CARD: 0x20, RESET_RELEASED: 0x40 } as const;
/** Reading it clears it. CHANGE_CONFIG enables the same four bits. */
export const CHANGE = { index: 0x04, BVD1: 0x01, BVD2: 0x02, READY: 0x04, DETECT: 0x08 } as const;
export const CHANGE_CONFIG = { index: 0x05, IRQ_SHIFT: 4 } as const;
export const WINDOW_ENABLE = { index: 0x06, MEMORY_0: 0x01, DECODE_A23_A12: 0x20, IO_0: 0x40 } as const;
/** A nibble for each I/O window. */
export const IO_CONTROL = { index: 0x07, WIDTH_FROM_CARD: 0x02 } as const;
/** Two words a window: start and stop. */
export const IO_WINDOW = { index: 0x08, stride: 4 } as const;
/** Three words a window: start, stop and offset, each a page number with two flag bits on top. */
export const MEMORY_WINDOW = {
  index: 0x10,
  stride: 8,
  START_16BIT: 0x8000,
  STOP_WAITS_SHIFT: 14,
  OFFSET_PAGES: 0x3fff,
  OFFSET_ATTRIBUTE: 0x4000,
  OFFSET_PROTECT: 0x8000,
} as const;
/** Only where windows reach above 16 MB: A31-A24 of each. */
export const MEMORY_PAGE = { index: 0x40 } as const;
export const DETECT_CONTROL = { index: 0x16 } as const;
/** One for the whole chip. */
export const GLOBAL_CONTROL = { index: 0x1e, POWER_DOWN: 0x01 } as const;

/** The levels an ExCA adapter can drive: 3, 4, 5, 7, 9, 10, 11, 12, 14 and 15. */
export const IRQ_LEVELS = { activeHigh: 0xdeb8, activeLow: 0 } as const;

export interface RegisterAccess {
  read(index: number): number;
  write(index: number, value: number): void;
}

/** Remembers what it has written, so that only the registers that change cost bus cycles. */
export class Registers {
  private readonly written = new Map<number, number>();

  constructor(private readonly access: RegisterAccess) {}

  read(index: number): number {
    return this.access.read(index);
  }

  /** Sets the bits of `mask` to `value`. Bits that have never been written become 0. */
  set(index: number, value: number, mask = 0xff): void {
    const old = this.written.get(index);
    const next = ((old ?? 0) & ~mask) | (value & mask);
    if (next === old) return;
    this.written.set(index, next);
    this.access.write(index, next);
  }

  setWords(index: number, words: readonly number[]): void {
    words.forEach((word, n) => {
      this.set(index + 2 * n, word);
      this.set(index + 2 * n + 1, word >> 8);
    });
  }
}
