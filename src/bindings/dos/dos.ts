/** Enough of DOS and a PC's BIOS to run PC Card enablers and utilities, one after another. */
import { hex } from '../../cardservices/client-api.ts';
import { readUint } from '../../cardservices/packet/field.ts';
import { type Host, type HostTimer, ms, us } from '../../emulator/host.ts';
import { far, getPointer, MODE, SS_SP } from '../guest.ts';
import type { Int1A } from '../index.ts';
import type { Registers } from '../registers.ts';
import type { Caller } from '../translator.ts';
import { Processor, Stopped } from '../x86/processor.ts';
import type { V86Code } from '../x86/v86.ts';
import { clock, EXCEPTIONS, INTERRUPTS, startBiosData, UNSUPPORTED_INTERRUPTS } from './bios-calls.ts';
import { PcBoard } from './board.ts';
import { Screen } from './console.ts';
import { DOS_CALLS, startDosData, UNSUPPORTED_DOS_CALLS } from './dos-calls.ts';
import { type Executable, load } from './loader.ts';
import { Memory } from './memory.ts';
import { ENTER, type System } from './system.ts';

/** What calls cost the guest, so that a program that does nothing else still sees time pass. All assumed. */
const TIMING = { call: us(50), pcCardCall: us(200), character: us(100), rest: ms(1) } as const;

/** How long a resident program has to finish a line before it is shown as it is. */
const UNFINISHED_LINE = ms(100);

/** How many times a program looks for a key, a millisecond apart, before it gets one. */
const LOOKS_FOR_A_KEY = 3000;

const CLOCK_VECTOR = 0x1a;
const DOS_VECTOR = 0x21;
/** A PC leaves these null, and programs look for a free one among them. */
const USER_VECTORS = [0x60, 0x61, 0x62, 0x63, 0x64, 0x65, 0x66];

export type Outcome =
  | { readonly ended: 'exit' | 'resident'; readonly code: number }
  | { readonly ended: 'stopped'; readonly reason: string };

/** What DOS has to tell. A clause follows the program's name. */
export interface Observer {
  line(program: string, text: string): void;
  /** Something that a program asked for and did not get. */
  note(program: string, clause: string): void;
  fault(program: string, clause: string): void;
  ended(program: string, outcome: Outcome): void;
}

interface Program extends Caller {
  readonly name: string;
  readonly psp: number;
  /** What it has been told once, and need not be again. */
  readonly said: Set<string>;
}

class Exit {
  constructor(
    readonly code: number,
    readonly keep: number | undefined,
  ) {}
}

export class Dos implements System {
  readonly processor: Processor;
  readonly memory: Memory;
  psp = 0;
  dta = 0;
  /** Whoever has INT 1Ah in front of the BIOS. */
  int1A: Int1A | undefined;
  private readonly board: PcBoard;
  readonly screen: Screen;
  private readonly firstVectors: Uint32Array;
  private readonly vectors: Uint32Array;
  /** By PSP. */
  private readonly programs = new Map<number, Program>();
  private readonly lineTimer: HostTimer;
  /** Whose line is on the screen. */
  private author = '';
  private looks = 0;
  private running: Program | undefined;
  private foreground: Program | undefined;

  constructor(
    code: V86Code,
    private readonly host: Host,
    private readonly observer: Observer,
  ) {
    const processor = new Processor(code, host, MODE.real);
    const { ram } = processor;
    this.processor = processor;
    this.memory = new Memory(ram);
    this.screen = new Screen((text) => observer.line(this.author, text));
    this.lineTimer = host.createTimer(() => this.screen.flush());
    this.vectors = new Uint32Array(ram.buffer, ram.byteOffset, 256);
    for (const vector of this.vectors.keys()) {
      if (!USER_VECTORS.includes(vector))
        this.vectors[vector] = processor.interrupt((regs) => this.serve(vector, regs));
    }
    this.board = new PcBoard(processor, host, {
      enter: (routine, body) => (this.programAt(routine) ?? this.foreground)?.enter(body),
      atPrompt: () => this.foreground === undefined,
      draw: (cell, byte) => this.write(() => this.screen.draw(cell, byte)),
    });
    processor.bus.board = this.board;
    this.firstVectors = this.vectors.slice();
    startBiosData(ram);
    startDosData(ram);
  }

  get now(): number {
    return this.host.now;
  }

  get resident(): string[] {
    return [...this.programs.values()].filter((program) => this.isLoaded(program)).map(({ name }) => name);
  }

  /** Runs a program until it ends, stays resident or is stopped. */
  run(executable: Executable, name: string, args: string): Outcome {
    const outcome = this.execute(executable, name, args);
    this.screen.flush();
    this.observer.ended(name, outcome);
    return outcome;
  }

  print(bytes: Iterable<number>): void {
    for (const byte of bytes) {
      this.processor.spend(TIMING.character);
      this.write(() => this.screen.put(byte));
    }
  }

  private write(action: () => void): void {
    const name = this.running?.name ?? '';
    if (name !== this.author) this.screen.flush();
    this.author = name;
    action();
    if (this.foreground || this.screen.column === 0) this.lineTimer.stop();
    else this.lineTimer.start(UNFINISHED_LINE);
  }

  rest(): void {
    this.processor.idle(TIMING.rest);
  }

  hasKey(): boolean {
    this.rest();
    return this.running === this.foreground && ++this.looks >= LOOKS_FOR_A_KEY;
  }

  key(): number {
    this.looks = 0;
    this.screen.flush();
    this.note('waits for a key, and gets Enter: there is no keyboard');
    this.rest();
    return ENTER;
  }

  note(clause: string): void {
    if (this.running) this.sayOnce(this.running, 'note', clause);
  }

  endResident(): boolean {
    const program = this.programs.get(this.psp);
    if (!program || !this.foreground || program === this.foreground) return false;
    this.unload(program, true);
    this.psp = this.foreground.psp;
    return true;
  }

  exit(code: number, keep?: number): never {
    throw new Exit(code, keep);
  }

  private execute(executable: Executable, name: string, args: string): Outcome {
    const { processor, memory } = this;
    let program: Program | undefined;
    try {
      const { psp, entry, regs } = load(processor.ram, memory, executable, name, args);
      const loaded: Program = { name, psp, said: new Set(), enter: (body) => this.enter(loaded, body) };
      program = this.foreground = loaded;
      this.programs.set(psp, program);
      this.psp = psp;
      this.looks = 0;
      this.dta = far(psp, 0x80);
      this.board.sync();
      this.as(program, () => processor.run(entry, regs));
      throw new Stopped('it jumps into the code of DOS');
    } catch (error) {
      if (program && error instanceof Exit && error.keep !== undefined) {
        // DOS keeps the start of the PSP, whatever is asked.
        memory.resize(program.psp, Math.max(6, error.keep));
        return { ended: 'resident', code: error.code };
      }
      if (program) this.unload(program, error instanceof Exit);
      if (error instanceof Exit) return { ended: 'exit', code: error.code };
      return { ended: 'stopped', reason: error instanceof Error ? error.message : String(error) };
    } finally {
      this.foreground = undefined;
    }
  }

  /** Runs a program's callback or interrupt routine. */
  private enter<T>(program: Program, body: () => T): T | undefined {
    if (!this.isLoaded(program)) {
      const clause =
        'has ended, but Card Services still has the address of its code; a real PC would crash here';
      this.sayOnce(program, 'fault', clause);
      return undefined;
    }
    try {
      return this.as(program, body);
    } catch (error) {
      if (!(error instanceof Stopped || error instanceof Exit)) throw error;
      const reason =
        error instanceof Stopped ? error.message : 'it exits from a callback or an interrupt routine';
      this.unload(program, false);
      if (program === this.foreground) this.processor.stop(reason);
      else this.observer.ended(program.name, { ended: 'stopped', reason });
      return undefined;
    }
  }

  private as<T>(program: Program, body: () => T): T {
    const outer = this.running;
    this.running = program;
    try {
      return body();
    } finally {
      this.running = outer;
    }
  }

  /** Another program may have freed its memory, which is how a resident one is removed. */
  private isLoaded(program: Program): boolean {
    return (
      this.programs.get(program.psp) === program && this.memory.ownerOf(program.psp * 16) === program.psp
    );
  }

  private programAt(pointer: number): Program | undefined {
    return this.programs.get(this.memory.ownerOf(this.processor.addressing.linear(pointer)));
  }

  private unload(program: Program, ofItsOwnAccord: boolean): void {
    if (this.programs.get(program.psp) !== program) return;
    for (const [vector, routine] of this.vectors.entries()) {
      if (routine === this.firstVectors[vector] || this.programAt(routine) !== program) continue;
      this.vectors[vector] = this.firstVectors[vector] ?? 0;
      // DOS itself puts back the terminate, Ctrl-C and critical error vectors.
      if (ofItsOwnAccord && (vector < 0x22 || vector > 0x24))
        this.observer.fault(
          program.name,
          `ends with INT ${hex(vector)} still pointing at its code, so the vector is put back`,
        );
    }
    this.memory.free(({ owner }) => owner === program.psp);
    this.programs.delete(program.psp);
    if (ofItsOwnAccord) this.board.sync();
    else {
      this.board.endInterrupts();
      // Being stopped is no fault of its clients'.
      program.said.add('fault');
    }
  }

  private sayOnce({ name, said }: Program, kind: 'note' | 'fault', clause: string): void {
    const key = kind === 'fault' ? kind : clause;
    if (!said.has(key)) this.observer[kind](name, clause);
    said.add(key);
  }

  private serve(vector: number, regs: Registers): void {
    const { processor } = this;
    const from = readUint(processor.memory(getPointer(processor, regs, SS_SP), 4), 0, 4);
    processor.spend(vector === CLOCK_VECTOR && regs.ah >= 0x80 ? TIMING.pcCardCall : TIMING.call);
    if (vector === CLOCK_VECTOR) {
      if (!this.int1A?.(regs, this.programAt(from) ?? this.running)) clock(regs, this);
      return;
    }
    const calls = vector === DOS_VECTOR ? DOS_CALLS : INTERRUPTS[vector];
    const call = typeof calls === 'function' ? calls : calls?.[regs.ah];
    if (call) {
      call(regs, this);
      return;
    }
    const place = `${hex(from >>> 16, 4)}:${hex(from & 0xffff, 4)}`.replaceAll('h', '');
    if (EXCEPTIONS[vector]) throw new Stopped(`${EXCEPTIONS[vector]} at ${place}`);
    const what = vector === DOS_VECTOR ? UNSUPPORTED_DOS_CALLS[regs.ah] : UNSUPPORTED_INTERRUPTS[vector];
    throw new Stopped(
      `it calls INT ${hex(vector)} function ${hex(regs.ah)}${what ? ` (${what})` : ''}, which this DOS does not have`,
    );
  }
}
