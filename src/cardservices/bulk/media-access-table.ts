/** What an MTD is given to reach a card with: the Media Access Table (3.6.7, appendix F) and the helpers (appendix E). */
import type { Result } from '../../socketservices/status.ts';

export interface MediaAccess {
  /** Left out, common memory. */
  readonly attribute?: boolean;
  /** A speed byte; usually the request's `accessSpeed`. */
  readonly speed: number;
}

/** Each acts on the socket of the request being served. */
export interface MtdHelpers {
  /** `size` counts 4 KB units, and 0 asks for the largest. The window must be released before the MTD returns. */
  MTDRequestWindow(window: MediaAccess & { readonly size: number }): Result<{
    readonly handle: number;
    /** Its host address. It shows card address 0 at first. */
    readonly base: number;
    readonly size: number;
    /** Its card offset must be a multiple of its size. */
    readonly alignedToSize: boolean;
  }>;
  MTDModifyWindow(
    window: MediaAccess & { readonly handle: number; readonly cardOffset: number },
  ): Result<object>;
  MTDReleaseWindow(window: { readonly handle: number }): Result<object>;
  /** In tenths of a volt. Returns once the voltage is stable. */
  MTDSetVpp(levels: { readonly vpp1: number; readonly vpp2: number }): Result<object>;
  /** Turns CARD_READY events off and on. A request that waits for READY is retried either way. */
  MTDRDYMask(mask: { readonly enable: boolean }): Result<object>;
}

/**
 * Valid only during MTD_REQUEST. The standard's transfer token is kept in `MATData`, so no routine
 * takes or returns one. The routines that end in AI need auto-increment on, and the others need it
 * off. Breaking a rule fails the request with GENERAL_FAILURE, and the trace says which.
 */
export interface MediaAccessTable {
  readonly MATData: { readonly address: number; readonly remaining: number; readonly autoIncrement: boolean };
  /** Turns auto-increment on. Returns how many bytes can be transferred before it must be called again. */
  CardSetAddress(address: number, access: MediaAccess): number;
  CardSetAutoInc(on: boolean): void;
  CardReadByte(): number;
  CardReadWord(): number;
  /** The block routines transfer all of `buffer`, whose length is even. */
  CardReadWords(buffer: Uint8Array): void;
  CardReadByteAI(): number;
  CardReadWordAI(): number;
  CardReadWordsAI(buffer: Uint8Array): void;
  CardWriteByte(value: number): void;
  CardWriteWord(value: number): void;
  CardWriteWords(buffer: Uint8Array): void;
  CardWriteByteAI(value: number): void;
  CardWriteWordAI(value: number): void;
  CardWriteWordsAI(buffer: Uint8Array): void;
  /** The compare routines return whether the card holds the same, and stop at the first difference. */
  CardCompareByte(value: number): boolean;
  CardCompareByteAI(value: number): boolean;
  CardCompareWords(buffer: Uint8Array): boolean;
  CardCompareWordsAI(buffer: Uint8Array): boolean;
  readonly MTDHelperEntry: MtdHelpers;
}

/**
 * Reads, writes or compares any run of bytes with plain cycles: words where it can, bytes at the
 * ends. Returns false if a comparison finds a difference.
 */
export function transferBytes(
  mat: MediaAccessTable,
  action: 'read' | 'write' | 'compare',
  address: number,
  access: MediaAccess,
  buffer: Uint8Array,
): boolean {
  for (let done = 0; done < buffer.length; ) {
    const room = Math.min(mat.CardSetAddress(address + done, access), buffer.length - done);
    if ((address + done) & 1 || room === 1 || access.attribute) {
      const byte = buffer[done] ?? 0;
      if (action === 'read') buffer[done] = mat.CardReadByteAI();
      else if (action === 'write') mat.CardWriteByteAI(byte);
      else if (!mat.CardCompareByteAI(byte)) return false;
      done++;
    } else {
      const words = buffer.subarray(done, done + (room & ~1));
      if (action === 'read') mat.CardReadWordsAI(words);
      else if (action === 'write') mat.CardWriteWordsAI(words);
      else if (!mat.CardCompareWordsAI(words)) return false;
      done += words.length;
    }
  }
  return true;
}
