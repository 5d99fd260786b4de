/**
 * Cirrus Logic CL-PD6722: two sockets on ISA, with 3.3 V, timer sets and DMA. Writes are not posted.
 * The bits for pulsed or inverted IRQs, suspend, ATA mode, data masks, the Vcc lock and the LED are stored and do nothing.
 */
import type { CycleShape } from '../../../trace/cycle.ts';
import { DREQ_PINS } from '../../cards/device.ts';
import { dmaCycle, ISA_TIMING, type Timers } from '../../isa/cycle.ts';
import type { DmaDevice } from '../../isa/dma.ts';
import type { AdapterModel } from '../adapter.ts';
import {
  createControllers,
  type ExcaChip,
  ExcaController,
  type Supplies,
  vppLevel,
} from '../exca/controller.ts';
import { CONTROL, POWER } from '../exca/registers.ts';
import { fieldValue } from '../register-table.ts';
import {
  CHIP_INFO,
  EXTENSION,
  EXTENSION_CONTROL,
  EXTENSION_DATA,
  EXTENSION_INDEX,
  EXTERNAL_DATA,
  MISC_1,
  MISC_2,
  PD6722_REGISTERS,
  PRESCALERS,
  TIMER,
  timerIndex,
} from './registers.ts';

const CHIP: ExcaChip = { id: 'pd6722', identification: 0x82, registers: PD6722_REGISTERS, key: 'lowVoltage' };
/** The chip has one DREQ and DACK#. The board wires those of the first chip at a port to 1, and the second's to 3. */
const DMA_CHANNELS = [1, 3];
/** These become DACK# and DREQ. */
const DMA_IRQS = [9, 10];
/** By the code in Extension Control 1. */
const PINS = [undefined, DREQ_PINS.inpack, DREQ_PINS.iois16, DREQ_PINS.spkr];

class Pd6722Controller extends ExcaController implements DmaDevice {
  override readonly latchesMasked = true;

  override read(index: number): number {
    const value = super.read(this.resolve(index));
    if (index === CHIP_INFO.index) this.file.values[index] = value ^ CHIP_INFO.fields.toggle.mask;
    return value;
  }

  override write(index: number, value: number): void {
    if (index === CHIP_INFO.index) this.file.setField(CHIP_INFO, 'toggle', 3);
    super.write(this.resolve(index), value);
  }

  get requesting(): boolean {
    const { file, socket } = this;
    const pin = socket.reachable?.io.dreq;
    if (!pin || !file.field(MISC_2, 'dma') || !file.field(CONTROL, 'io')) return false;
    return pin === PINS[file.field(EXTENSION_CONTROL, 'dreq')];
  }

  dreqMoved(): void {
    const pin = this.socket.reachable?.io.dreq;
    if (pin && !this.requesting) {
      this.socket.fault(
        'DREQ unheard',
        `The card asks for DMA on ${pin}, where the adapter is not listening for it.`,
      );
    }
    this.board.dma.arbitrate();
  }

  dmaShape(write: boolean, terminal: boolean): CycleShape {
    return dmaCycle(this.socket.index, write, terminal);
  }

  dmaTransfer({ write, terminal = false }: CycleShape, value: number): number {
    const data = this.socket.reachable?.io.acknowledge(write, value, terminal) ?? 0xff;
    return write ? value : data;
  }

  protected override peek(index: number): number {
    if (index !== EXTERNAL_DATA.index) return super.peek(index);
    // No card here grounds VS2#.
    return this.controllers.reduce((bits, { socket }, n) => bits | ((2 | socket.level('vs1')) << (2 * n)), 0);
  }

  protected override update(): void {
    super.update();
    this.board.dma.arbitrate();
  }

  protected override detectMoved(): void {
    const { file } = this;
    if (!this.socket.seated && file.field(EXTENSION_CONTROL, 'clearPower')) file.setField(POWER, 'vcc', 0);
    super.detectMoved();
  }

  protected override supplies(): Supplies {
    const vcc = super.supplies().vcc && (this.file.field(MISC_1, 'lowVoltage') ? 33 : 50);
    const vpp = vppLevel(this.file.field(POWER, 'vpp1'), vcc);
    return { vcc, vpp1: vpp, vpp2: vpp };
  }

  protected override wired(code: number): number {
    return this.file.field(MISC_2, 'dma') && DMA_IRQS.includes(code) ? 0 : super.wired(code);
  }

  protected override timers(set: number): Timers {
    const tick = (this.file.field(MISC_2, 'bypass') ? ISA_TIMING.timerTickBypassed : ISA_TIMING.timerTick).ns;
    const phase = (n: number): number => {
      const value = this.file.get(timerIndex(set) + n);
      const prescaler = PRESCALERS[fieldValue(TIMER.prescaler, value)] ?? 1;
      return (prescaler * fieldValue(TIMER.count, value) + 1) * tick;
    };
    return { tick, setup: phase(0), command: phase(1), recovery: phase(2) };
  }

  /** The data register stands for the extension register that the index names. */
  private resolve(index: number): number {
    const extension = EXTENSION + this.file.get(EXTENSION_INDEX.index);
    return index === EXTENSION_DATA && this.file.table[extension] ? extension : index;
  }
}

export const PD6722: AdapterModel = {
  registers: PD6722_REGISTERS,
  install(board, firstSocket) {
    const controllers = createControllers(firstSocket, (index) => new Pd6722Controller(board, CHIP, index));
    const channel = DMA_CHANNELS[board.indexPorts.add(controllers)] as number;
    for (const controller of controllers) board.dma.connect(channel, controller);
    return controllers.map(({ socket }) => socket);
  },
};
