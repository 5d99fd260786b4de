import type { StatusName } from '../../cardservices/client-api.ts';
import type { Port } from './port.ts';

export interface Failure {
  readonly status: StatusName;
  /** A clause without a full stop. */
  readonly reason: string;
}

/** How to drive one family of byte-wide chips in pairs. Every command is doubled, one byte for each chip. */
export interface Algorithm {
  readonly chip: string;
  /** The maker is the low byte. */
  readonly jedec: number;
  readonly blockSize: number;
  readonly pairSize: number;
  /** In tenths of a volt, if programming needs more than Vcc. */
  readonly vpp?: number;
  /** Readies the pair at `address` for a run of `program` calls, which `readArray` ends. */
  prepare?(port: Port, address: number): void;
  /** Programs a word and polls until it is done. */
  program(port: Port, address: number, word: number): Failure | 'busy' | undefined;
  startErase(port: Port, address: number): void;
  eraseResult(port: Port, address: number): Failure | 'busy' | undefined;
  /** Clears errors and returns a pair to plain reads. `pair` counts from 0. */
  readArray(port: Port, address: number, pair: number): void;
  /** Stops a pair that will not finish, if the card has a way. */
  abort?(port: Port, pair: number): void;
}

/** Status reads before a word is given up: over a millisecond, where a chip tries for 300 µs. */
export const PROGRAM_POLLS = 4096;
