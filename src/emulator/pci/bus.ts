/** PCI bus 0, and configuration mechanism 1: an address at CF8h, then data at CFCh-CFFh. */
import type { CycleShape } from '../../trace/cycle.ts';
import type { Bus } from '../isa/bus.ts';
import type { BusDevice, HostSpace, PciTarget, Size } from '../isa/target.ts';
import { allOnes, pciCycle } from './cycle.ts';

/** The board steers every INTx# to this line, where it is active high. */
export const PCI_IRQ = 11;

const CONFIG_ADDRESS = 0xcf8;
const CONFIG_DATA = 0xcfc;
const ENABLE = 0x8000_0000;
const ADDRESS_BITS = 0x80ff_fffc;
const FIRST_DEVICE = 10;
const SLOTS = 4;

/** One access, as the target is handed it. */
export interface Transaction {
  readonly space: CycleShape['space'];
  /** The host's port or address. */
  readonly address: number;
  /** The same, but in configuration space the function in bits 10-8 over the byte's offset. */
  readonly place: number;
  readonly size: Size;
  readonly write: boolean;
  readonly value: number;
}

/** One function of a bridge. Each method runs its own cycle and returns the data. */
export interface PciBridge {
  configure(transaction: Transaction): number;
  /** Whether a bus number is that of the bus behind it. */
  leadsTo(bus: number): boolean;
  forward(transaction: Transaction): number;
}

export class PciBus implements BusDevice, PciTarget {
  private readonly devices: (readonly PciBridge[])[] = [];
  private selected = 0;

  constructor(private readonly bus: Bus) {}

  add(functions: readonly PciBridge[]): void {
    if (this.devices.length === SLOTS) throw new RangeError('PCI has room for four adapters, and no more.');
    this.devices.push(functions);
  }

  /** A board with nothing on PCI is a plain ISA board. */
  decode(space: HostSpace, port: number): PciTarget[] {
    return space === 'io' && (port & ~7) === CONFIG_ADDRESS && this.devices.length > 0 ? [this] : [];
  }

  /** Runs a transaction that ends on this bus. With no `transfer`, the master aborts it. */
  run(transaction: Transaction, transfer?: () => number): number {
    const { address, place, size, write, value } = transaction;
    const shape = pciCycle({ ...transaction, socket: null, waitNs: transfer && 0 });
    return this.bus.run(shape, address, place, transfer ?? (() => (write ? value : allOnes(size))));
  }

  transact(port: number, size: Size, write: boolean, value: number): number {
    const plain: Transaction = { space: 'io', address: port, place: port, size, write, value };
    if (port >= CONFIG_DATA && this.selected & ENABLE) return this.configure(plain);
    if (port !== CONFIG_ADDRESS || size !== 4) return this.run(plain);
    return this.run(plain, () => {
      if (write) this.selected = (value & ADDRESS_BITS) >>> 0;
      return write ? value : this.selected;
    });
  }

  private configure(plain: Transaction): number {
    const { selected, devices } = this;
    const [bus, device, fn] = [(selected >> 16) & 0xff, (selected >> 11) & 0x1f, (selected >> 8) & 7];
    const place = (selected & 0x7fc) | (plain.address & 3);
    const transaction: Transaction = { ...plain, space: 'configuration', place };
    if (bus === 0)
      return devices[device - FIRST_DEVICE]?.[fn]?.configure(transaction) ?? this.run(transaction);
    // A card is device 0 of its bus.
    const bridge = device === 0 ? devices.flat().find((each) => each.leadsTo(bus)) : undefined;
    return bridge ? bridge.forward(transaction) : this.run(transaction);
  }
}
