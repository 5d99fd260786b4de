/**
 * A docking station with two 5 V sockets. It is our own design and copies no real chip: it has what the
 * specification provides for and the real adapters lack. The custom interface's video is not modelled.
 */
import type { CycleShape } from '../../../trace/cycle.ts';
import type { RegistersState } from '../../../trace/state.ts';
import type { Trace } from '../../../trace/trace.ts';
import type { IrqOutput } from '../../isa/irq-lines.ts';
import { type BusDevice, type HostSpace, PlainTarget, type Target } from '../../isa/target.ts';
import type { AdapterModel, Motherboard } from '../adapter.ts';
import { RegisterFile } from '../exca/register-file.ts';
import { REGISTER_COUNT } from '../exca/registers.ts';
import { type AccessRecorder, accessRecorder } from '../register-table.ts';
import { type DockCommon, DockController, wiredIrq } from './controller.ts';
import { DataPort } from './data-port.ts';
import type { MotorSocket } from './motor-socket.ts';
import { DOCK_REGISTERS, FIRST_SHARED, IDENTIFICATION, MECHANISM, STATUS, STATUS_IRQ } from './registers.ts';

const INDEX_PORT = 0x3e4;
const DATA_PORT = 0x3e6;
const COMPUTED = [IDENTIFICATION.index, STATUS.index, MECHANISM.index];

/** As a target it is the index port and the register port. Bit 6 of the index chooses the socket. */
class Dock extends PlainTarget implements BusDevice, DockCommon {
  docked = true;
  readonly sockets: readonly [MotorSocket, MotorSocket];
  private readonly halves: readonly DockController[];
  private readonly shared = new RegisterFile(DOCK_REGISTERS);
  private readonly dataPort: DataPort;
  private readonly statusIrq: IrqOutput;
  private readonly trace: Trace;
  private readonly record: AccessRecorder;
  private index = 0;

  constructor(board: Motherboard, firstSocket: number) {
    super('io', "the dock's registers", true);
    this.trace = board.clock.trace;
    this.record = accessRecorder(this.trace, this.shared.table);
    this.statusIrq = board.irqs.output();
    const first = new DockController(board, this, firstSocket);
    const second = new DockController(board, this, firstSocket + 1);
    this.halves = [first, second];
    this.sockets = [first.socket, second.socket];
    this.dataPort = new DataPort(this.shared, this.sockets, () => this.publish());
    board.bus.attach(this);
    this.publish();
  }

  /** Its power comes from the machine, so it forgets everything. The cards and the latches stay as they are. */
  setDocked(docked: boolean): void {
    this.docked = docked;
    this.index = 0;
    this.shared.values.fill(0);
    for (const half of this.halves) half.powerChanged();
  }

  decode(space: HostSpace, address: number): Target[] {
    if (space !== 'io' || !this.docked) return [];
    const pair = address & ~1;
    return pair === INDEX_PORT ? [this] : pair === DATA_PORT ? [this.dataPort] : [];
  }

  override transfer(shape: CycleShape, port: number, value: number): number {
    // It may have been undocked since the cycle began.
    if (!this.docked) return super.transfer(shape, port, value);
    if (port === INDEX_PORT) {
      if (shape.write) this.index = value;
      return this.index;
    }
    const half = this.halves[Math.floor(this.index / REGISTER_COUNT)];
    if (!half) return super.transfer(shape, port, value);
    const index = this.index % REGISTER_COUNT;
    const data = shape.write ? value : index < FIRST_SHARED ? half.peek(index) : this.shared.get(index);
    const cause = this.record(half.socket.index, index, data, shape.write);
    if (shape.write) this.trace.within(cause, () => this.store(half, index, value));
    return data;
  }

  get outcome(): DockCommon['outcome'] {
    const { irq } = this;
    if (!irq) return { raises: false, text: ', but no IRQ is chosen for status changes' };
    if (this.statusIrq.irq)
      return { raises: false, text: `, but IRQ ${irq} is already signalling an earlier change` };
    return { raises: true, text: ` and raises IRQ ${irq}` };
  }

  refresh(): void {
    const irq = this.halves.some((half) => half.changes) ? this.irq : 0;
    if (irq !== this.statusIrq.irq) this.statusIrq.drive(irq);
    this.publish();
  }

  private get irq(): number {
    return wiredIrq(this.shared.field(STATUS_IRQ, 'irq'));
  }

  private store(half: DockController, index: number, value: number): void {
    const stored = value & (this.shared.table[index]?.writable ?? 0);
    if (index < FIRST_SHARED) half.store(index, value, stored);
    else this.shared.values[index] = stored;
    this.refresh();
  }

  private publish(): void {
    if (!this.trace.on) return;
    for (const half of this.halves) {
      const values: number[] = [];
      for (let index = 0; index < REGISTER_COUNT; index++) {
        values.push((index < FIRST_SHARED ? half.file : this.shared).get(index));
      }
      for (const index of COMPUTED) values[index] = half.peek(index);
      const state: RegistersState = { adapter: 'dock', values };
      this.trace.set(`socket.${half.socket.index}.registers`, state);
    }
  }
}

export const DOCK: AdapterModel = {
  registers: DOCK_REGISTERS,
  install: (board, firstSocket) => [...new Dock(board, firstSocket).sockets],
};
