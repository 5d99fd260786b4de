/** An x86 processor on the host's bus: a `Guest` whose time is its instruction count. */
import { formatDuration, formatSize } from '../../cardservices/client-api.ts';
import { readUint, writeUint } from '../../cardservices/packet/field.ts';
import { type Host, ms, seconds } from '../../emulator/host.ts';
import { type Guest, type Handler, MODE, type Mode } from '../guest.ts';
import { FLAG, type Registers, registers } from '../registers.ts';
import { GuestBus, LOAN } from './bus.ts';
import { Addressing, CODE_SIZE, GDT, IDT, STACK_BOTTOM, SYSTEM } from './layout.ts';
import { GENERAL, RAM_SIZE, SEGMENT, V86, type V86Code } from './v86.ts';

/** All assumed. */
const TIMING = {
  /** About a 386 at 20 MHz. */
  instruction: 200,
  /** How long the guest runs before Card Services may do its background work and call back. */
  turn: ms(5),
  /** How long one call into the guest may last, not counting the time that its requests take. */
  limit: seconds(10),
} as const;

/** How many interrupts may come with no time between them. */
const LONGEST_STORM = 5000;
/** The stack that each call into the guest gets. */
const STACK_PER_CALL = 0x1000;

/** Each entry starts with OUT 0E0h, AL, which brings the processor to us. */
const TRAP = [0xe6, 0xe0];
const OPCODE = { ret: 0xc3, retf: 0xcb, iret: 0xcf } as const;

/** Guest code that cannot go on. The message is a clause: "it halts with interrupts off". */
export class Stopped extends Error {}

interface Trap {
  readonly handler: Handler;
  /** The caller's flags are on the stack. */
  readonly interrupt: boolean;
}

interface Run {
  /** The time that it has used, and how much that will be at its next turn. */
  ns: number;
  turn: number;
  stopped?: string;
}

const RETURN: Trap = { handler() {}, interrupt: false };

export class Processor implements Guest {
  readonly ram: Uint8Array;
  readonly addressing: Addressing;
  readonly bus: GuestBus;
  private readonly cpu: V86;
  private readonly traps = new Map<number, Trap>();
  private readonly returnAddress: number;
  private nextCode: number = SYSTEM.base;
  private stack = SYSTEM.base + SYSTEM.size;
  private trapped: Trap | undefined;
  /** The runs under way, outermost first. */
  private readonly runs: Run[] = [];
  /** Up to when the guest has been charged for the instructions that it is running. */
  private chargedTo = 0;
  private interrupts = 0;
  private readonly storm = { count: 0, end: -1 };

  constructor(
    code: V86Code,
    private readonly host: Host,
    readonly mode: Mode,
  ) {
    this.bus = new GuestBus(
      host,
      () => this.catchUp(),
      () => this.takeTrap(),
    );
    this.cpu = new V86(code, this.bus);
    this.ram = this.cpu.ram;
    this.addressing = new Addressing(this.ram, mode);
    if (mode !== MODE.real) this.cpu.protect(mode === MODE.flat, GDT, IDT);
    this.returnAddress = this.trap(RETURN, OPCODE.ret);
  }

  memory(pointer: number, length: number): Uint8Array {
    const address = this.addressing.linear(pointer);
    const [bytes, start] = address < RAM_SIZE ? [this.ram, address] : [this.bus.loan, address - LOAN.base];
    return bytes.subarray(start, start + length);
  }

  entry(handler: Handler): number {
    return this.trap({ handler, interrupt: false }, this.mode === MODE.flat ? OPCODE.ret : OPCODE.retf);
  }

  /** Makes an interrupt routine. Its handler finds the return address at the top of the stack. */
  interrupt(handler: Handler): number {
    return this.trap({ handler, interrupt: true }, OPCODE.iret);
  }

  /** Stores machine code, and returns a pointer to it. */
  code(bytes: readonly number[]): number {
    const address = this.nextCode;
    this.nextCode += bytes.length;
    if (this.nextCode > SYSTEM.base + CODE_SIZE) throw new Error('there is no room for another entry point');
    this.ram.set(bytes, address);
    return this.addressing.pointer(SYSTEM.base, address, 'code');
  }

  pointerTo(address: number): number | undefined {
    return this.addressing.reaches(address) ? this.addressing.pointer(address, address, 'data') : undefined;
  }

  onStack<T>(bytes: Uint8Array, body: (pointer: number) => T): T {
    return this.reserving(bytes.length, () => {
      const address = this.stack;
      this.ram.set(bytes, address);
      const result = body(this.addressing.pointer(SYSTEM.base, address, 'data'));
      bytes.set(this.ram.subarray(address, address + bytes.length));
      return result;
    });
  }

  lend<T>(bytes: Uint8Array, body: (pointer: number) => T): T {
    if (bytes.length > LOAN.size)
      throw new Error(`x86 code cannot be given a buffer of more than ${formatSize(LOAN.size)}`);
    const outer = this.bus.loan;
    this.bus.loan = bytes;
    try {
      return body(this.addressing.pointer(LOAN.base, LOAN.base, 'data'));
    } finally {
      this.bus.loan = outer;
    }
  }

  call(routine: number, regs: Registers): Registers {
    return this.onStack(new Uint8Array(4), (top) => {
      writeUint(this.ram, this.stack, 4, this.returnAddress);
      const flat = this.mode === MODE.flat;
      const data = this.addressing.selector(SYSTEM.base, 'data');
      const start = registers({ ss: data, esp: flat ? top : top & 0xffff }, regs.image.slice());
      if (flat) Object.assign(start, { ds: data, es: data });
      start.flags |= FLAG.INTERRUPT;
      return this.reserving(STACK_PER_CALL, () => this.run(routine, start));
    });
  }

  /** Runs code on the stack that `regs` names, until it returns to `call` or a handler throws. */
  run(routine: number, regs: Registers, irq?: number): Registers {
    const { cpu, addressing } = this;
    const { ip, flags, halted } = cpu;
    const general = cpu.general.slice();
    const segments = Array.from(
      cpu.selectors,
      (selector, index) => [index, selector, cpu.baseOf(index)] as const,
    );
    this.runs.push({ ns: 0, turn: TIMING.turn });
    try {
      this.store(regs);
      this.loadSegment(SEGMENT.cs, this.mode === MODE.flat ? addressing.selector(0, 'code') : routine >>> 16);
      Object.assign(cpu, { ip: addressing.linear(routine), halted: false });
      if (irq !== undefined) cpu.raise(irq);
      for (let trap = this.runToTrap(); trap !== RETURN; trap = this.runToTrap()) this.serve(trap);
      return this.fetch();
    } finally {
      this.runs.pop();
      cpu.general.set(general);
      for (const segment of segments) cpu.load(...segment);
      Object.assign(cpu, { ip, flags, halted });
    }
  }

  /** Gives the 8259s an edge, and runs the guest's routine for it if they pass it on. */
  raise(irq: number): void {
    const top = this.stack;
    const ss = this.addressing.selector(SYSTEM.base, 'data');
    const regs = registers({ ss, esp: top - this.addressing.baseOf(ss), flags: FLAG.INTERRUPT });
    this.interrupts++;
    this.storm.count = this.host.now === this.storm.end ? this.storm.count + 1 : 0;
    if (this.storm.count > LONGEST_STORM)
      throw new Stopped(`its routine for IRQ ${irq} keeps interrupting itself`);
    this.reserving(STACK_PER_CALL, () => this.run(this.returnAddress, regs, irq));
    this.storm.end = this.host.now;
  }

  /** Lets time pass on the guest's account, with interrupts and callbacks held. */
  spend(ns: number): void {
    this.charge(ns);
    this.host.withoutInterrupts(() => this.host.wait(ns));
  }

  /** Lets time pass on the guest's account, with interrupts and callbacks free to come. */
  idle(ns: number, until?: () => boolean): void {
    const start = this.host.now;
    this.host.wait(Math.min(ns, TIMING.limit + 1), until);
    this.bus.board?.sync();
    this.charge(Math.min(ns, this.host.now - start));
  }

  /** Stops the outermost `run` as soon as it goes on. */
  stop(reason: string): void {
    if (this.runs[0]) this.runs[0].stopped = reason;
  }

  private get used(): Run {
    return this.runs.at(-1) as Run;
  }

  private charge(ns: number): void {
    if (this.used.stopped) throw new Stopped(this.used.stopped);
    this.used.ns += ns;
    if (this.used.ns > TIMING.limit)
      throw new Stopped(`it is still running after ${formatDuration(TIMING.limit)}`);
  }

  private reserving<T>(length: number, body: () => T): T {
    const outer = this.stack;
    const next = (outer - length) & ~3;
    if (next < STACK_BOTTOM) throw new Stopped('its callbacks and interrupts nest too deeply');
    this.stack = next;
    try {
      return body();
    } finally {
      this.stack = outer;
    }
  }

  private trap(trap: Trap, exit: number): number {
    this.traps.set(this.nextCode, trap);
    return this.code([...TRAP, exit]);
  }

  private runToTrap(): Trap {
    const { cpu, host } = this;
    for (;;) {
      const { interrupts } = this;
      // No routine may run while v86 is in the middle of an instruction, or while the guest has interrupts off.
      const trap = host.withoutInterrupts(() => this.runWhileMasked());
      if (trap === RETURN) return trap;
      if (this.used.ns >= this.used.turn && this.interruptible(trap)) {
        this.used.turn = this.used.ns + TIMING.turn;
        this.idle(0);
      }
      if (trap) return trap;
      if (!cpu.halted) continue;
      this.idle(TIMING.turn, () => this.interrupts !== interrupts);
      cpu.halted = false;
    }
  }

  private interruptible(trap: Trap | undefined): boolean {
    return (
      !trap ||
      ((trap.interrupt ? readUint(this.stackedFlags(), 0, 2) : this.cpu.flags) & FLAG.INTERRUPT) !== 0
    );
  }

  private runWhileMasked(): Trap | undefined {
    const { cpu, host } = this;
    for (;;) {
      this.chargedTo = host.now;
      this.trapped = undefined;
      try {
        cpu.run();
      } catch (error) {
        throw error instanceof WebAssembly.RuntimeError ? new Stopped('it crashes the processor') : error;
      }
      this.catchUp();
      if (this.trapped) {
        cpu.halted = false;
        return this.trapped;
      }
      if (cpu.ip >= RAM_SIZE) throw new Stopped('it jumps to an address where there is no RAM');
      if (cpu.flags & FLAG.INTERRUPT) return undefined;
      if (cpu.halted) throw new Stopped('it halts with interrupts off');
    }
  }

  /** Runs before each bus cycle too, so that even one endless REP is stopped. */
  private catchUp(): void {
    const { host, chargedTo } = this;
    host.wait(this.cpu.takeCount() * TIMING.instruction);
    this.bus.board?.sync();
    this.chargedTo = host.now;
    this.charge(host.now - chargedTo);
  }

  private stackedFlags(): Uint8Array {
    const esp = this.cpu.general[GENERAL.indexOf('esp')] ?? 0;
    const offset = this.mode === MODE.flat ? esp + 8 : (esp + 4) & 0xffff;
    return this.ram.subarray(this.cpu.baseOf(SEGMENT.ss) + offset);
  }

  private serve({ handler, interrupt }: Trap): void {
    const regs = this.fetch();
    const stacked = interrupt ? this.stackedFlags() : undefined;
    const { flags } = this.cpu;
    if (stacked) {
      regs.flags = readUint(stacked, 0, 2);
      regs.carry = regs.flags & FLAG.CARRY;
    }
    handler(regs);
    this.store(regs);
    if (stacked) {
      writeUint(stacked, 0, 2, this.cpu.flags & 0xffff);
      this.cpu.flags = flags;
    }
    this.bus.board?.sync();
  }

  private fetch(): Registers {
    const { general, selectors, flags } = this.cpu;
    const regs = registers({ flags, carry: flags & FLAG.CARRY });
    for (const [index, name] of GENERAL.entries()) regs[name] = general[index] ?? 0;
    for (const name of ['es', 'ds', 'ss'] as const) regs[name] = selectors[SEGMENT[name]] ?? 0;
    return regs;
  }

  private store(regs: Registers): void {
    for (const [index, name] of GENERAL.entries()) this.cpu.general[index] = regs[name];
    for (const name of ['es', 'ds', 'ss'] as const) this.loadSegment(SEGMENT[name], regs[name]);
    this.cpu.flags = (regs.flags & ~FLAG.CARRY) | regs.carry;
  }

  private loadSegment(segment: number, selector: number): void {
    this.cpu.load(segment, selector, this.addressing.baseOf(selector));
  }

  private takeTrap(): boolean {
    this.trapped = this.traps.get(this.cpu.instruction);
    if (this.trapped) this.cpu.halted = true;
    return this.trapped !== undefined;
  }
}
