/** The handler for the Intel 82365SL on ISA: up to two chips behind one index and data port. */
import type { Host } from '../emulator/host.ts';
import type { Adapter, AdapterWindow } from './adapter.ts';
import { createHandler } from './create-handler.ts';
import { GLOBAL_CONTROL, IDENTIFICATION, IRQ_LEVELS, Registers } from './exca/registers.ts';
import { ExcaSocket, POWER_TABLE } from './exca/socket.ts';
import { type AdapterSettings, AS, type SocketServices } from './handler.ts';

const INDEX_PORT = 0x3e0;
const DATA_PORT = 0x3e1;
/** Where each socket's registers start, chip by chip. */
const CHIPS = [
  [0x00, 0x40],
  [0x80, 0xc0],
] as const;
/** The A and B steps. The DF step has another power register. */
const CHIP_IDS: readonly number[] = [0x82, 0x83];
/** A pin that never stops changing must not hold the processor for ever. */
const MAX_ROUNDS = 20;

/** An interrupt between the two cycles could move the index. */
function registersAt(host: Host, base: number): Registers {
  return new Registers({
    read: (index) =>
      host.withoutInterrupts(() => {
        host.out8(INDEX_PORT, base + index);
        return host.in8(DATA_PORT);
      }),
    write: (index, value) =>
      host.withoutInterrupts(() => {
        host.out8(INDEX_PORT, base + index);
        host.out8(DATA_PORT, value);
      }),
  });
}

class I82365 implements Adapter {
  readonly info = { adpCaps: 0, ...IRQ_LEVELS, power: POWER_TABLE };
  readonly sockets: readonly ExcaSocket[];
  readonly windows: readonly AdapterWindow[];
  settings: AdapterSettings = { state: 0, scRouting: 0 };
  private readonly chip: Registers;

  constructor(
    private readonly host: Host,
    blocks: readonly [Registers, Registers],
  ) {
    [this.chip] = blocks;
    // Edge interrupts, and flags that clear when they are read.
    this.chip.set(GLOBAL_CONTROL.index, 0);
    this.sockets = blocks.map((registers, socket) => new ExcaSocket(host, registers, socket));
    this.windows = this.sockets.flatMap((socket) => socket.windows);
  }

  set(settings: AdapterSettings): void {
    this.host.withoutInterrupts(() => {
      const asleep = (settings.state & AS.POWERDOWN) !== 0;
      this.settings = settings;
      this.chip.set(GLOBAL_CONTROL.index, asleep ? GLOBAL_CONTROL.POWER_DOWN : 0);
      for (const socket of this.sockets) {
        for (const window of socket.windows) window.sleep(asleep);
        socket.routeChanges(settings.scRouting);
      }
    });
  }

  acknowledge(): number {
    return this.host.withoutInterrupts(() => {
      // The line falls, ready for a new edge, only when both sockets are quiet at once.
      for (let round = 0; round < MAX_ROUNDS; round++) {
        if (!this.sockets.reduce((changes, socket) => changes | socket.collect(), 0)) break;
      }
      return this.sockets.reduce((bits, { latch }, n) => (latch.acknowledge() ? bits | (1 << n) : bits), 0);
    });
  }

  identify(): number {
    return this.chip.read(IDENTIFICATION.index);
  }
}

/** Probes for chips and leaves their sockets unpowered. Undefined if none answers. */
export function createI82365Handler(host: Host, prior?: SocketServices): SocketServices | undefined {
  const adapters = CHIPS.map(([a, b]) => [registersAt(host, a), registersAt(host, b)] as const)
    .filter((blocks) => blocks.every((block) => CHIP_IDS.includes(block.read(IDENTIFICATION.index))))
    .map((blocks) => new I82365(host, blocks));
  return adapters.length > 0 ? createHandler('PC Card Lab 82365SL', adapters, prior) : undefined;
}
