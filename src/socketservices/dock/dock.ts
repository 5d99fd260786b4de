/** The handler for the dock, an adapter of our own design. */
import type { Host } from '../../emulator/host.ts';
import type { Adapter, Family } from '../adapter.ts';
import { acknowledgeAll } from '../change-latch.ts';
import { IRQ_LEVELS, type RegisterAccess } from '../exca/registers.ts';
import { irqCode, POWER_TABLE } from '../exca/socket.ts';
import type { ExcaWindow } from '../exca/windows.ts';
import { type AdapterSettings, AS, type CardAccess } from '../handler.ts';
import { createCardAccess } from './card-access.ts';
import { Checksum } from './checksum.ts';
import { IDENTIFICATION, registersOf, STATUS_IRQ } from './registers.ts';
import { DockSocket } from './socket.ts';

class Dock implements Adapter {
  readonly info = { adpCaps: 0, ...IRQ_LEVELS, power: POWER_TABLE };
  readonly sockets: readonly DockSocket[];
  readonly windows: readonly ExcaWindow[];
  readonly edcs: readonly Checksum[];
  readonly cardAccess: CardAccess;
  settings: AdapterSettings = { state: 0, scRouting: 0 };

  constructor(
    private readonly host: Host,
    private readonly registers: RegisterAccess,
  ) {
    this.sockets = [0, 1].map((socket) => new DockSocket(host, registersOf(host, socket), socket));
    this.windows = this.sockets.flatMap((socket) => socket.windows);
    this.edcs = [new Checksum(registers)];
    this.cardAccess = createCardAccess(host, registers);
  }

  set(settings: AdapterSettings): void {
    this.settings = settings;
    for (const window of this.windows) window.sleep((settings.state & AS.POWERDOWN) !== 0);
    this.registers.write(STATUS_IRQ.index, irqCode(settings.scRouting));
  }

  acknowledge(): number {
    return this.host.withoutInterrupts(() => acknowledgeAll(this.sockets));
  }

  identify(): number {
    return this.registers.read(IDENTIFICATION.index);
  }
}

export const DOCK: Family = {
  vendor: 'PC Card Lab dock',
  *find(host) {
    const registers = registersOf(host, 0);
    if (registers.read(IDENTIFICATION.index) === IDENTIFICATION.DOCK) yield new Dock(host, registers);
  },
};
