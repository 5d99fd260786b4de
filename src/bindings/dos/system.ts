/** What the DOS and BIOS calls work on. */
import type { Registers } from '../registers.ts';
import type { Processor } from '../x86/processor.ts';
import type { Screen } from './console.ts';
import type { Memory } from './memory.ts';

/** The only key that is ever pressed. */
export const ENTER = 0x0d;

export interface System {
  readonly processor: Processor;
  readonly memory: Memory;
  /** The machine's time, which DOS takes for the time since midnight. */
  readonly now: number;
  readonly screen: Screen;
  /** The current process. */
  psp: number;
  /** The disk transfer address. */
  dta: number;
  print(bytes: Iterable<number>): void;
  /** The guest has nothing to do, so callbacks may come. */
  rest(): void;
  /** Whether a key is waiting. One comes to a program that keeps on looking. */
  hasKey(): boolean;
  /** Waits for a key, and returns it. */
  key(): number;
  /** Records a clause about something that the program asked for and did not get. */
  note(clause: string): void;
  /** Ends the resident program whose PSP has been made the current one, if there is one. */
  endResident(): boolean;
  /** Ends the program. With `keep`, that many paragraphs of it stay resident. */
  exit(code: number, keep?: number): never;
}

export type Call = (regs: Registers, system: System) => void;

/** An interrupt's functions, by AH. */
export type Calls = Readonly<Record<number, Call>>;

/** A call that answers with fixed values. */
export const answer =
  (values: Partial<Omit<Registers, 'image'>>): Call =>
  (regs) =>
    void Object.assign(regs, values);

/** A call that has nothing to do here, or that asks after something which is not installed. */
export const ignore: Call = () => {};
