import type { Clock } from '../clock.ts';
import type { Bus } from '../isa/bus.ts';
import type { DmaController } from '../isa/dma.ts';
import type { IrqLines } from '../isa/irq-lines.ts';
import type { PciBus } from '../pci/bus.ts';
import type { Socket } from '../socket/socket.ts';
import type { IndexPorts } from './exca/index-ports.ts';
import type { Register } from './register-table.ts';

/** What an adapter is plugged into. */
export interface Motherboard {
  readonly clock: Clock;
  readonly bus: Bus;
  readonly irqs: IrqLines;
  readonly dma: DmaController;
  readonly pci: PciBus;
  readonly indexPorts: IndexPorts;
}

export interface AdapterModel {
  /** The registers of one socket. */
  readonly registers: readonly Register[];
  /** Puts the adapter on the bus and returns its sockets, numbered from `firstSocket`. */
  install(board: Motherboard, firstSocket: number): Socket[];
}
