/** All that a binding needs of the x86 processor on which its clients run. */
import type { RegisterName, Registers } from './registers.ts';

/** Processor modes, numbered as the Attributes of AddSocketServices and ReturnSSEntry number them. */
export const MODE = { real: 0, protected16: 1, flat: 3 } as const;
export type Mode = (typeof MODE)[keyof typeof MODE];

/** Serves a call from the guest. What it leaves in the registers goes back. */
export type Handler = (regs: Registers) => void;

/** A pointer is 32 bits: a flat offset, or else a segment or selector above an offset. */
export interface Guest {
  readonly mode: Mode;
  /** The guest's own bytes, not a copy. There are fewer than `length` where its RAM ends first. */
  memory(pointer: number, length: number): Uint8Array;
  /** Calls a routine, far or in flat mode near, and returns the registers that it left. The guest's own are kept. */
  call(routine: number, regs: Registers): Registers;
  /** Makes a routine for the guest to call. Its handler finds the return address at the top of the stack. */
  entry(handler: Handler): number;
  /** Puts `bytes` on the stack that `call` will use while `body` runs, and copies them back afterwards. */
  onStack<T>(bytes: Uint8Array, body: (pointer: number) => T): T;
  /** Lets the guest reach a buffer of any size while `body` runs. */
  lend<T>(bytes: Uint8Array, body: (pointer: number) => T): T;
  /** A pointer to a host address, if this mode can reach it. */
  pointerTo(address: number): number | undefined;
}

/** The registers that carry a pointer: the first two in 16-bit code, and the last in flat code. */
export type PointerRegisters = readonly [segment: RegisterName, offset: RegisterName, flat: RegisterName];

export const ES_BX: PointerRegisters = ['es', 'bx', 'ebx'];
export const ES_DI: PointerRegisters = ['es', 'di', 'edi'];
export const DS_SI: PointerRegisters = ['ds', 'si', 'esi'];
export const DI_SI: PointerRegisters = ['di', 'si', 'esi'];
export const SS_SP: PointerRegisters = ['ss', 'sp', 'esp'];

export const far = (segment: number, offset: number): number => segment * 0x10000 + offset;

export function getPointer(
  { mode }: Guest,
  regs: Registers,
  [segment, offset, flat]: PointerRegisters,
): number {
  return mode === MODE.flat ? regs[flat] : far(regs[segment], regs[offset]);
}

export function setPointer(
  { mode }: Guest,
  regs: Registers,
  [segment, offset, flat]: PointerRegisters,
  pointer: number,
): void {
  if (mode === MODE.flat) regs[flat] = pointer;
  else {
    regs[segment] = pointer >>> 16;
    regs[offset] = pointer;
  }
}
