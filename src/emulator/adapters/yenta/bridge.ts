/**
 * A TI PCI1225 CardBus bridge as PCI sees it: a function for each socket, with its registers and its four windows.
 * Bursts, posted writes, bus masters on the card and the power states are not modelled.
 */
import { CardBusCard } from '../../cards/cardbus/card.ts';
import type { BusDevice, HostSpace, PciTarget, Target } from '../../isa/target.ts';
import type { PciBridge, Transaction } from '../../pci/bus.ts';
import { allOnes, pciCycle } from '../../pci/cycle.ts';
import type { AdapterModel, Motherboard } from '../adapter.ts';
import { createControllers, type ExcaChip } from '../exca/controller.ts';
import { PortPair } from '../exca/index-ports.ts';
import { YentaController } from './controller.ts';
import {
  BASE,
  BRIDGE,
  BRIDGE_WINDOWS,
  BUSES,
  COMMAND,
  CONFIG_BLOCK,
  EXCA_OFFSET,
  LEGACY,
  SOCKET_BLOCK,
  YENTA_REGISTERS,
} from './registers.ts';

const CHIP: ExcaChip = { id: 'yenta', identification: 0x84, registers: YENTA_REGISTERS, key: 'cardBus' };
const BASE_SIZE = 0x1000;

class BridgeFunction implements PciBridge, BusDevice {
  constructor(
    private readonly board: Motherboard,
    private readonly controller: YentaController,
  ) {}

  decode(space: HostSpace, address: number): PciTarget[] {
    const { registers, holdsCardBus } = this.controller;
    if (!registers.field(COMMAND, space)) return [];
    const own = space === 'memory' && Math.floor(address / BASE_SIZE) === registers.field(BASE, 'page');
    if (!own && !(holdsCardBus && this.passes(space, address))) return [];
    return [
      {
        transact: (at, size, write, value) => {
          const transaction: Transaction = {
            space: space === 'io' ? 'io' : 'common',
            address: at,
            place: at,
            size,
            write,
            value,
          };
          if (!own) return this.forward(transaction);
          return this.board.pci.run(transaction, () => this.mapped(at % BASE_SIZE, transaction));
        },
      },
    ];
  }

  configure(transaction: Transaction): number {
    return this.board.pci.run(transaction, () =>
      this.doubleword(CONFIG_BLOCK, transaction.place & 0xff, transaction),
    );
  }

  leadsTo(bus: number): boolean {
    return this.controller.registers.field(BUSES, 'cardBus') === bus;
  }

  forward(transaction: Transaction): number {
    const { socket, holdsCardBus } = this.controller;
    const card = holdsCardBus ? socket.reachable : undefined;
    if (!(card instanceof CardBusCard)) return this.board.pci.run(transaction);
    const { address, place, size, write, value } = transaction;
    if (!card.usable) {
      socket.faults.report(
        'Card not ready',
        () => `A CardBus transaction is aborted. The card cannot answer: ${card.problem}.`,
      );
    }
    const claim = card.usable ? card.claim(transaction) : undefined;
    const shape = pciCycle({ ...transaction, socket: socket.index, waitNs: claim?.waitNs });
    return this.board.bus.run(shape, address, place, () => {
      // The card may have been pulled since the address phase.
      const data = claim && socket.reachable === card ? claim.transfer() : allOnes(size);
      return write ? value : data;
    });
  }

  /** A window whose base and limit are both 0 is off. */
  private passes(space: HostSpace, address: number): boolean {
    const { registers } = this.controller;
    return BRIDGE_WINDOWS.some(({ space: kind, step, base, limit }) => {
      const first = Math.floor(registers.get(base.index) / step);
      const last = Math.floor(registers.get(limit.index) / step);
      const unit = Math.floor(address / step);
      return kind === space && first + last > 0 && unit >= first && unit <= last;
    });
  }

  private mapped(offset: number, transaction: Transaction): number {
    if (offset < EXCA_OFFSET) return this.doubleword(SOCKET_BLOCK, offset, transaction);
    const { size, write, value } = transaction;
    let data = 0;
    for (let n = 0; n < size; n++) {
      const index = offset - EXCA_OFFSET + n;
      if (index >= SOCKET_BLOCK.first) break;
      if (write) this.controller.write(index, (value >>> (8 * n)) & 0xff);
      else data |= this.controller.read(index) << (8 * n);
    }
    return write ? value : data >>> 0;
  }

  private doubleword(
    block: { first: number; bytes: number },
    offset: number,
    { size, write, value }: Transaction,
  ): number {
    const { controller } = this;
    const index = block.first + (offset >> 2);
    const register = offset < block.bytes ? controller.registers.table[index] : undefined;
    const shift = 8 * (offset & 3);
    if (!write) return register ? ((controller.read(index) >>> shift) & allOnes(size)) >>> 0 : 0;
    if (register) {
      // The other bytes are written as they stand, except where writing a 1 would act.
      const others = register.writable ? controller.registers.get(index) & ~(allOnes(size) << shift) : 0;
      controller.write(index, (others | (value << shift)) >>> 0);
    }
    return value;
  }
}

/** The index and data ports through which software written for an 82365 reaches both sockets. */
function legacyPorts(controllers: readonly YentaController[]): BusDevice {
  const ports = new PortPair(controllers);
  return {
    decode(space, port): Target[] {
      const base = 2 * (controllers[0]?.registers.field(LEGACY, 'port') ?? 0);
      return space === 'io' && base !== 0 && base === (port & ~1) ? [ports] : [];
    },
  };
}

export const YENTA: AdapterModel = {
  registers: YENTA_REGISTERS,
  install(board, firstSocket) {
    const controllers = createControllers(firstSocket, (index) => {
      const controller = new YentaController(board, CHIP, index);
      controller.registers.setField(BRIDGE, 'pin', 1 + index - firstSocket);
      return controller;
    });
    const functions = controllers.map((controller) => new BridgeFunction(board, controller));
    board.pci.add(functions);
    for (const device of [...functions, legacyPorts(controllers)]) board.bus.attach(device);
    return controllers.map(({ socket }) => socket);
  },
};
