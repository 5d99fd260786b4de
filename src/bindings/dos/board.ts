/** The parts of a PC that DOS programs take time and interrupts from: the 8259s' vectors, the 8254, the tick count and the screen. */
import { readUint, writeUint } from '../../cardservices/packet/field.ts';
import type { Host, HostTimer } from '../../emulator/host.ts';
import { registers } from '../registers.ts';
import type { Board } from '../x86/bus.ts';
import type { Processor } from '../x86/processor.ts';

/** One count of the 8254, at 1.193182 MHz. */
const COUNT_NS = 1e9 / 1_193_182;
const TICK_NS = Math.round(0x10000 * COUNT_NS);
const REFRESH_NS = 18 * COUNT_NS;
export const TICKS_AT = 0x46c;

const TEXT_MEMORY = { base: 0xb8000, cells: 2000 } as const;

/** The end of the BIOS: its date, and the model byte by which a driver knows an AT, with two 8259s. */
const ROM = { base: 0xffff0, bytes: new Uint8Array(16) } as const;
export const AT_MODEL = 0xfc;
ROM.bytes.set([...new TextEncoder().encode('01/02/95'), 0, AT_MODEL], 5);

const LINES = [3, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14, 15];
const vectorOf = (irq: number): number => (irq < 8 ? 0x08 : 0x68) + irq;
const USER_TICK = 0x1c;
const DOS_IDLE = 0x28;

const out = (port: number, value: number): number[] => [0xb0, value, 0xe6, port];
const [PUSH_AX, POP_AX, INT, IRET, RETF] = [0x50, 0x58, 0xcd, 0xcf, 0xcb];
const EOI = { master: out(0x20, 0x20), slave: out(0xa0, 0x20) };
/** As a BIOS leaves them: vectors 08h and 70h, and all masked but the timer, the keyboard and the cascade. */
const START_8259S = [
  ...[out(0x20, 0x11), ...[0x08, 0x04, 0x01, 0xf8].map((value) => out(0x21, value))],
  ...[out(0xa0, 0x11), ...[0x70, 0x02, 0x01, 0xff].map((value) => out(0xa1, value))],
].flat();

/** An 8254 channel, which counts down from `start`. */
interface Counter {
  start: number;
  since: number;
  /** Mode 3, the BIOS's choice, counts in twos. */
  step: number;
  latched: number | undefined;
  highNext: boolean;
}

interface Programs {
  /** Runs `body` on behalf of the program whose code `routine` is. */
  enter(routine: number, body: () => void): void;
  atPrompt(): boolean;
  /** One of them has written a character to the text screen's memory. */
  draw(cell: number, byte: number): void;
}

export class PcBoard implements Board {
  private readonly defaults: Uint32Array;
  private readonly unhooks = new Map<number, () => void>();
  private readonly vectors: Uint32Array;
  private readonly counters: Counter[];
  private readonly timer: HostTimer;
  private readonly ending: number;
  private ticking = false;
  private ticks = 0;
  private port61 = 0;

  constructor(
    private readonly processor: Processor,
    private readonly host: Host,
    private readonly programs: Programs,
  ) {
    const { ram } = processor;
    this.vectors = new Uint32Array(ram.buffer, ram.byteOffset, 256);
    const install = (vector: number, code: readonly number[]): void => {
      this.vectors[vector] = processor.code([PUSH_AX, ...code, POP_AX, IRET]);
    };
    install(USER_TICK, []);
    install(vectorOf(0), [INT, USER_TICK, ...EOI.master]);
    for (const irq of [1, 2, 8, ...LINES])
      install(vectorOf(irq), [...(irq < 8 ? [] : EOI.slave), ...EOI.master]);
    this.defaults = this.vectors.slice();
    processor.call(processor.code([...START_8259S, RETF]), registers());
    this.ending = processor.code([...EOI.slave, ...EOI.master, RETF]);
    this.counters = [0, 1, 2].map(() => ({
      start: 0,
      since: 0,
      step: 2,
      latched: undefined,
      highNext: false,
    }));
    const idle = processor.code([INT, DOS_IDLE, RETF]);
    this.timer = host.createTimer(() => {
      this.sync();
      this.interrupt(0, this.isHooked(vectorOf(0)) ? vectorOf(0) : USER_TICK);
      if (programs.atPrompt() && this.isHooked(DOS_IDLE))
        programs.enter(this.vectors[DOS_IDLE] ?? 0, () => processor.call(idle, registers()));
      // Only now, so that a routine that outlasts a tick cannot hold the machine for ever.
      this.ticking = false;
      this.sync();
    });
  }

  /** Only a line whose vector a program has taken is listened to, so that an idle DOS lets the machine rest. */
  sync(): void {
    const { host, processor } = this;
    const ticks = Math.floor(host.now / TICK_NS);
    if (ticks !== this.ticks) {
      const count = readUint(processor.ram, TICKS_AT, 4) + ticks - this.ticks;
      writeUint(processor.ram, TICKS_AT, 4, count >>> 0);
      this.ticks = ticks;
    }
    if (
      !this.ticking &&
      (this.isHooked(vectorOf(0)) || this.isHooked(USER_TICK) || this.isHooked(DOS_IDLE))
    ) {
      this.ticking = true;
      this.timer.start((ticks + 1) * TICK_NS - host.now);
    }
    for (const irq of LINES) {
      const unhook = this.unhooks.get(irq);
      if (this.isHooked(vectorOf(irq)) === (unhook !== undefined)) continue;
      unhook?.();
      if (unhook) this.unhooks.delete(irq);
      else
        this.unhooks.set(
          irq,
          host.onInterrupt(irq, () => this.interrupt(irq, vectorOf(irq))),
        );
    }
  }

  /** Ends whatever interrupts a stopped routine left in service. */
  endInterrupts(): void {
    this.processor.call(this.ending, registers());
  }

  in(port: number): number | undefined {
    const { now } = this.host;
    const counter = this.counters[port - 0x40];
    if (counter) {
      const value = counter.latched ?? this.count(counter);
      counter.highNext = !counter.highNext;
      if (counter.highNext) return value & 0xff;
      counter.latched = undefined;
      return value >> 8;
    }
    const refresh = Math.floor(now / REFRESH_NS) & 1;
    // Bit 4 follows memory refresh, and bit 5 says that channel 2 has run out.
    if (port === 0x61) return this.port61 | (refresh << 4) | (this.hasRunOut(this.counters[2]) ? 0x20 : 0);
    // The keyboard controller has nothing to say, and the display's retraces come and go.
    if (port === 0x64) return 0x14;
    if (port === 0x3da) return refresh * 0x09;
    return undefined;
  }

  out(port: number, value: number): void {
    if (port === 0x61) this.port61 = value & 0x0f;
    const counter = this.counters[port === 0x43 ? value >> 6 : port - 0x40];
    if (!counter) return;
    if (port !== 0x43) {
      counter.start = counter.highNext ? (counter.start & 0xff) | ((value & 0xff) << 8) : value & 0xff;
      counter.highNext = !counter.highNext;
      counter.since = this.host.now;
    } else if (value & 0x30)
      Object.assign(counter, { step: (value & 0x06) === 0x06 ? 2 : 1, highNext: false });
    else counter.latched ??= this.count(counter);
  }

  read(address: number, size: number): number | undefined {
    const at = address - ROM.base;
    return at >= 0 && at < ROM.bytes.length ? readUint(ROM.bytes, at, size) : undefined;
  }

  write(address: number, size: number, value: number): void {
    for (let index = address & 1; index < size; index += 2) {
      const cell = (address + index - TEXT_MEMORY.base) >> 1;
      if (cell >= 0 && cell < TEXT_MEMORY.cells) this.programs.draw(cell, (value >>> (8 * index)) & 0xff);
    }
  }

  private interrupt(irq: number, vector: number): void {
    if (this.isHooked(vector))
      this.programs.enter(this.vectors[vector] ?? 0, () => this.processor.raise(irq));
  }

  private elapsed({ since }: Counter): number {
    return Math.floor((this.host.now - since) / COUNT_NS);
  }

  private count(counter: Counter): number {
    const period = counter.start || 0x10000;
    return (period - ((this.elapsed(counter) * counter.step) % period)) & 0xffff;
  }

  private hasRunOut(counter: Counter | undefined): boolean {
    return counter !== undefined && this.elapsed(counter) >= (counter.start || 0x10000);
  }

  private isHooked(vector: number): boolean {
    return this.vectors[vector] !== this.defaults[vector];
  }
}
