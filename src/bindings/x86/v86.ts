/**
 * All that depends on the insides of v86, whose version is pinned for that reason. Only its WebAssembly
 * is used: an interpreter and two 8259s, with no BIOS and no other device.
 */
import { countRepeats } from './count-repeats.ts';

export type V86Code = WebAssembly.Module;

/** Ports, and memory from the end of RAM up. */
export interface Outside {
  in(port: number, size: Size): number;
  out(port: number, size: Size, value: number): void;
  read(address: number, size: Size): number;
  write(address: number, size: Size, value: number): void;
}
export type Size = 1 | 2 | 4;

export const RAM_SIZE = 0xa0000;
/** Real-mode code that runs wild stays within this. */
const FETCH_SIZE = 0x120000;

/** In the order of their numbers in an instruction. */
export const GENERAL = ['eax', 'ecx', 'edx', 'ebx', 'esp', 'ebp', 'esi', 'edi'] as const;
export const SEGMENT = { es: 0, cs: 1, ss: 2, ds: 3, fs: 4, gs: 5 } as const;

/** Where the processor's state lies in the WebAssembly memory. */
// biome-ignore format: a table
const AT = {
  general: 64, flagsChanged: 100, flags: 120, ip: 556, previousIp: 560, idt: 564, gdt: 572, cr0: 580,
  halted: 616, prefixes: 648, counter: 664, selectors: 668, isNull: 724, bases: 736, limits: 768, protectedMode: 800,
  code32: 804, stack32: 808, ramSize: 812,
} as const;

interface Exports {
  readonly memory: WebAssembly.Memory;
  rust_init(): void;
  allocate_memory(size: number): number;
  v86_malloc(size: number): number;
  v86_free(address: number): void;
  set_jit_config(index: number, value: number): void;
  reset_cpu(): void;
  main_loop(): number;
  get_eflags(): number;
  update_state_flags(): void;
  device_raise_irq(irq: number): void;
  device_lower_irq(irq: number): void;
}

/** v86 cannot single-step, and runs for 100,000 instructions at a time. These are its two limits. */
const RUN_LIMITS = [100_001, 100_003];
const SLICE = 500;

/** `i32.const`, with its operand always in three bytes. */
const constant = (value: number): number[] => [
  0x41,
  (value & 127) | 128,
  ((value >> 7) & 127) | 128,
  value >> 14,
];

/** Compiles `v86.wasm`, with its runs cut short so that interrupts come in good time, and its REPs counted. */
export function compileV86(wasm: Uint8Array): V86Code {
  const bytes = new Uint8Array(wasm);
  for (const limit of RUN_LIMITS) {
    const pattern = constant(limit);
    const places: number[] = [];
    for (let at = bytes.indexOf(0x41); at >= 0; at = bytes.indexOf(0x41, at + 1))
      if (pattern.every((byte, index) => bytes[at + index] === byte)) places.push(at);
    if (places.length !== 1)
      throw new Error('This is not the version of v86 that PC Card Lab was built for.');
    bytes.set(constant(SLICE), places[0]);
  }
  const imports = WebAssembly.Module.imports(new WebAssembly.Module(bytes));
  const functions = imports.filter(({ kind }) => kind === 'function').length;
  const ecx = AT.general + 4 * GENERAL.indexOf('ecx');
  return new WebAssembly.Module(countRepeats(bytes, functions, { ecx, counter: AT.counter }));
}

const PREFIXES = new Set([0x0f, 0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65, 0x66, 0x67, 0xf0, 0xf2, 0xf3]);
/** Bit 0 of an opcode says whether its operand is wider than a byte, but for MOV Sreg, LES and XLAT. */
const WIDTH_EXCEPTIONS = new Set([0x8e, 0xc4, 0xd7]);

export class V86 {
  readonly ram: Uint8Array;
  readonly general: Uint32Array;
  readonly selectors: Uint16Array;
  private readonly exports: Exports;
  private readonly bytes: Uint8Array;
  private readonly words: Uint32Array;
  private counted = 0;
  /** The second half of a word that has been read from the bus. */
  private highByte: number | undefined;

  constructor(code: V86Code, outside: Outside) {
    let ticks = 0;
    const wide =
      (count: number) =>
      (address: number, ...values: number[]): void => {
        for (let index = 0; index < count; index++)
          outside.write((address + 4 * index) >>> 0, 4, values[index] ?? 0);
      };
    const env: WebAssembly.ModuleImports = {
      ...Object.fromEntries(WebAssembly.Module.imports(code).map(({ name }) => [name, () => 0])),
      __indirect_function_table: new WebAssembly.Table({ element: 'anyfunc', initial: 1924 }),
      // Each look at this clock finds the main loop's millisecond over.
      microtick: () => (ticks += 2),
      io_port_read8: (port: number) => outside.in(port, 1),
      io_port_read16: (port: number) => outside.in(port, 2),
      io_port_read32: (port: number) => outside.in(port, 4),
      io_port_write8: (port: number, value: number) => outside.out(port, 1, value),
      io_port_write16: (port: number, value: number) => outside.out(port, 2, value),
      io_port_write32: (port: number, value: number) => outside.out(port, 4, value),
      mmap_read8: (address: number) => this.readByte(outside, address >>> 0),
      mmap_read32: (address: number) => outside.read(address >>> 0, 4),
      mmap_write8: (address: number, value: number) => outside.write(address >>> 0, 1, value),
      mmap_write16: (address: number, value: number) => outside.write(address >>> 0, 2, value),
      mmap_write32: wide(1),
      mmap_write64: wide(2),
      mmap_write128: wide(4),
    };
    const exports = new WebAssembly.Instance(code, { env }).exports as unknown as Exports;
    exports.rust_init();
    const ramAt = exports.allocate_memory(FETCH_SIZE);
    // Room to spare, since a memory that grew would leave every view of it empty.
    exports.v86_free(exports.v86_malloc(FETCH_SIZE));
    const { buffer } = exports.memory;
    this.exports = exports;
    this.bytes = new Uint8Array(buffer);
    this.words = new Uint32Array(buffer);
    this.ram = new Uint8Array(buffer, ramAt, RAM_SIZE);
    this.general = new Uint32Array(buffer, AT.general, GENERAL.length);
    this.selectors = new Uint16Array(buffer, AT.selectors, Object.keys(SEGMENT).length);
    // The compiler is off: its runs do not repeat.
    exports.set_jit_config(0, 1);
    exports.reset_cpu();
    this.ram.fill(0);
    this.set(AT.ramSize, RAM_SIZE);
  }

  /** Linear, as is `instruction`. */
  get ip(): number {
    return this.get(AT.ip);
  }

  set ip(address: number) {
    this.set(AT.ip, address);
  }

  /** The start of the instruction that is running, or ran last. */
  get instruction(): number {
    return this.get(AT.previousIp);
  }

  get flags(): number {
    return this.exports.get_eflags();
  }

  set flags(value: number) {
    this.set(AT.flags, value | 2);
    this.set(AT.flagsChanged, 0);
  }

  /** Set by HLT. Setting it from `Outside` ends the run after a port instruction. */
  get halted(): boolean {
    return this.bytes[AT.halted] === 1;
  }

  set halted(on: boolean) {
    this.bytes[AT.halted] = Number(on);
  }

  /** Runs about a thousand instructions at most. */
  run(): void {
    // An instruction that `Outside` broke off by throwing leaves its prefixes behind.
    this.bytes[AT.prefixes] = 0;
    this.exports.update_state_flags();
    this.exports.main_loop();
  }

  /** How many instructions have run since the last call. The count moves at jumps and port instructions. */
  takeCount(): number {
    const before = this.counted;
    this.counted = this.get(AT.counter);
    return (this.counted - before) >>> 0;
  }

  /** An edge at the 8259s. If the processor can take it, it is at the first instruction of its routine on return. */
  raise(irq: number): void {
    this.exports.device_lower_irq(irq);
    this.exports.device_raise_irq(irq);
  }

  baseOf(segment: number): number {
    return this.get(AT.bases + 4 * segment);
  }

  load(segment: number, selector: number, base: number): void {
    this.selectors[segment] = selector;
    this.set(AT.bases + 4 * segment, base);
    this.bytes[AT.isNull + segment] = Number(selector === 0 && this.get(AT.protectedMode) !== 0);
  }

  /** Ring 0, with no paging. Each table is given by its address and size. */
  protect(wide: boolean, gdt: readonly [number, number], idt: readonly [number, number]): void {
    for (const [at, [address, size]] of [
      [AT.gdt, gdt],
      [AT.idt, idt],
    ] as const) {
      this.set(at, size - 1);
      this.set(at + 4, address);
    }
    this.set(AT.cr0, this.get(AT.cr0) | 1);
    this.set(AT.protectedMode, 1);
    this.set(AT.code32, Number(wide));
    this.set(AT.stack32, Number(wide));
    for (const segment of Object.values(SEGMENT))
      this.set(AT.limits + 4 * segment, wide ? 0xffff_ffff : 0xffff);
  }

  /** v86 reads a word as two bytes. The opcode tells which it is, so that the bus gets one 16-bit cycle. */
  private readByte(outside: Outside, address: number): number {
    const { highByte } = this;
    this.highByte = undefined;
    if (address & 1) return highByte ?? outside.read(address, 1);
    let at = this.instruction;
    while (PREFIXES.has(this.ram[at] ?? 0)) at++;
    const opcode = this.ram[at] ?? 0;
    if (((opcode & 1) === 1) === WIDTH_EXCEPTIONS.has(opcode)) return outside.read(address, 1);
    const word = outside.read(address, 2);
    this.highByte = word >> 8;
    return word & 0xff;
  }

  private get(at: number): number {
    return this.words[at >> 2] ?? 0;
  }

  private set(at: number, value: number): void {
    this.words[at >> 2] = value;
  }
}
