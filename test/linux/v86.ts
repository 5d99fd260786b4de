/** A PC on v86 whose expansion bus is ours. All that depends on v86's insides is here; its version is pinned. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { V86 } from 'v86';
import type { Hardware } from '../../src/index.ts';

const RAM_SIZE = 128 << 20;
const BIOS_ROM = 0xfff0_0000;
const NS_PER_INSTRUCTION = 10;
/** Compiled code counts its instructions late, so a loop that only watches the clock must move it too. */
const NS_PER_LOOK = 500;
const INTERRUPTS_ON = 0x200;

/**
 * Below 1 MB, v86 hands out only A0000h-BFFFFh, which Linux keeps for video. These two edits of the test
 * `(address & -20000h) == A0000h` move that hole to D0000h-DFFFFh.
 */
const PATCHES = [
  { from: '4180807871', to: '4180807c71', count: 265 },
  { from: '41808028', to: '41808034', count: 360 },
];

function patchedWasm(): Buffer {
  const wasm = readFileSync(createRequire(import.meta.url).resolve('v86/build/v86.wasm'));
  for (const { from, to, count } of PATCHES) {
    let found = 0;
    for (let at = wasm.indexOf(from, 0, 'hex'); at >= 0; at = wasm.indexOf(from, at + 1, 'hex')) {
      wasm.write(to, at, 'hex');
      found++;
    }
    if (found !== count) throw new Error('This is not the version of v86 that the patches were made for.');
  }
  return wasm;
}

interface Cpu {
  readonly instruction_counter: Uint32Array;
  readonly cr: Int32Array;
  readonly flags: Int32Array;
  /** Returns for how many milliseconds the processor is halted. */
  main_loop(): number;
  device_raise_irq(irq: number): void;
  device_lower_irq(irq: number): void;
}

export interface Software {
  readonly bios: Uint8Array;
  readonly kernel: Uint8Array;
  readonly initrd: Uint8Array;
  readonly commandLine: string;
}

export interface Pc {
  /** Runs for about a millisecond, or sleeps until the next interrupt. */
  step(): void;
  /** Sends to COM1. */
  type(text: string): void;
}

export async function createPc(
  hardware: Hardware,
  software: Software,
  print: (byte: number) => void,
): Promise<Pc> {
  const { host } = hardware;
  let cpu: Cpu;
  let counted = 0;
  let interrupted = false;

  /** There is one clock, the hardware's. Bus cycles move it by themselves, and instructions move it here. */
  function catchUp(extraNs = 0): void {
    const count = cpu?.instruction_counter[0] ?? 0;
    hardware.run(((count - counted) >>> 0) * NS_PER_INSTRUCTION + extraNs);
    counted = count;
  }

  function milliseconds(): number {
    catchUp(NS_PER_LOOK);
    return hardware.now / 1e6;
  }

  /** v86 keeps the motherboard and COM1. Until Linux turns paging on it keeps all: the BIOS wants its chipset. */
  function isOurPort(port: number): boolean {
    const paging = cpu.cr[0] < 0;
    return paging && port >= 0x100 && (port < 0x3f8 || port > 0x3ff);
  }

  function connect(env): void {
    const isOurAddress = (address: number): boolean => address < BIOS_ROM;
    const route = (name: string, isOurs, cycle): void => {
      const theirs = env[name];
      env[name] = (address, value) => {
        if (!isOurs(address >>> 0)) return theirs(address, value);
        catchUp();
        return cycle.call(host, address >>> 0, value);
      };
    };
    for (const bits of [8, 16, 32]) {
      route(`io_port_read${bits}`, isOurPort, host[`in${bits}`]);
      route(`io_port_write${bits}`, isOurPort, host[`out${bits}`]);
      // There is no mmap_read16: v86 reads a word as two bytes.
      route(`mmap_read${bits}`, isOurAddress, host[`read${bits}`]);
      route(`mmap_write${bits}`, isOurAddress, host[`write${bits}`]);
    }
    env.microtick = milliseconds;
  }

  hardware.watchIrqs((irq, high) => {
    // v86 would enter the routine at once, in the middle of an instruction. This way its 8259 only latches.
    const flags = cpu.flags[0];
    cpu.flags[0] &= ~INTERRUPTS_ON;
    if (high) cpu.device_raise_irq(irq);
    else cpu.device_lower_irq(irq);
    cpu.flags[0] = flags;
    interrupted ||= high;
  });

  const file = (bytes: Uint8Array) => ({ buffer: new Uint8Array(bytes).buffer });
  const emulator = new V86({
    memory_size: RAM_SIZE,
    bios: file(software.bios),
    bzimage: file(software.kernel),
    initrd: file(software.initrd),
    cmdline: software.commandLine,
    autostart: false,
    net_device: { type: 'none' },
    disable_speaker: true,
    async wasm_fn(imports) {
      connect(imports.env);
      return (await WebAssembly.instantiate(patchedWasm(), imports)).instance.exports;
    },
  });
  await new Promise((loaded) => emulator.add_listener('emulator-loaded', loaded));
  emulator.add_listener('serial0-output-byte', print);
  cpu = emulator.v86.cpu;
  // The clock of v86's timer chips. It is static, so a process holds one PC at a time.
  emulator.v86.constructor.microtick = milliseconds;

  return {
    step() {
      const idleMs = cpu.main_loop();
      interrupted = false;
      host.wait(Math.ceil(idleMs * 1e6), () => interrupted);
    },
    type: (text) => emulator.serial0_send(text),
  };
}
