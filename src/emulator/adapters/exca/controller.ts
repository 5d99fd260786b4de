/** The half of an 82365-style chip that serves one socket: its registers, and the power and reset that they control. */
import type { Level, RegistersState } from '../../../trace/state.ts';
import type { Trace } from '../../../trace/trace.ts';
import { type EdgeKind, type SensedPin, Socket, type SocketController } from '../../socket/socket.ts';
import type { Motherboard } from '../adapter.ts';
import { type AccessWords, describeAccess, type Register } from '../register-table.ts';
import type { IndexedRegisters } from './index-ports.ts';
import { ExcaInterrupts } from './interrupts.ts';
import { RegisterFile } from './register-file.ts';
import {
  CHANGE,
  CHANGE_CONFIG,
  CONTROL,
  DETECT_CONTROL,
  GLOBAL_CONTROL,
  IDENTIFICATION,
  IO_CONTROL,
  POWER,
  STATUS,
  WINDOW_ENABLE,
  WINDOW_REGISTERS,
} from './registers.ts';
import { ExcaWindows } from './windows.ts';

const VCC = 50;
const VPP = 120;

export interface ExcaChip {
  /** The adapter's id. */
  readonly id: string;
  readonly identification: number;
  readonly registers: readonly Register[];
  readonly controllers: ExcaController[];
}

export class ExcaController implements SocketController, IndexedRegisters {
  readonly socket: Socket;
  private readonly file = new RegisterFile();
  private readonly table: ReadonlyMap<number, Register>;
  /** Equal accesses share their words, so that polling costs the trace little memory. */
  private readonly wordings = new Map<number, AccessWords>();
  private readonly interrupts: ExcaInterrupts;
  private readonly trace: Trace;

  constructor(
    private readonly board: Motherboard,
    private readonly chip: ExcaChip,
    index: number,
  ) {
    this.trace = board.clock.trace;
    this.table = new Map(chip.registers.map((register) => [register.index, register]));
    this.socket = new Socket(board.clock, index, false, this);
    this.interrupts = new ExcaInterrupts(this.socket, this.file, board.irqs);
    board.bus.attach(new ExcaWindows(this.socket, this.file));
    this.publish();
  }

  read(index: number): number {
    const value = this.peek(index);
    const cause = this.record(index, value, false);
    if (index === CHANGE.index && value && !this.file.field(GLOBAL_CONTROL, 'writeBack')) {
      this.trace.within(cause, () => this.interrupts.clear(value));
      this.publish();
    }
    return value;
  }

  write(index: number, value: number): void {
    this.trace.within(this.record(index, value, true), () => {
      for (const controller of index === GLOBAL_CONTROL.index ? this.chip.controllers : [this]) {
        controller.store(index, value);
      }
    });
  }

  pinMoved(pin: SensedPin, level: Level, kind: EdgeKind): void {
    this.interrupts.pinMoved(pin, level, kind);
    if (pin === 'cd1' || pin === 'cd2') {
      const out = this.socket.level('cd1') && this.socket.level('cd2');
      if (out && this.file.field(DETECT_CONTROL, 'resetOnRemoval')) this.resetConfiguration();
      this.update();
    }
    if (kind !== 'brief') this.publish();
  }

  remap(): void {
    this.board.bus.remap();
  }

  /** What a register would read. Clears nothing. */
  private peek(index: number): number {
    if (index === IDENTIFICATION.index) return this.chip.identification;
    if (index === STATUS.index) return this.status();
    return index === CHANGE.index ? this.interrupts.flags : this.file.byte(index);
  }

  private status(): number {
    const { socket } = this;
    const { fields } = STATUS;
    let value = this.powered() ? fields.power.mask : 0;
    for (const pin of ['ready', 'wp', 'bvd1', 'bvd2'] as const)
      if (socket.level(pin)) value |= fields[pin].mask;
    for (const pin of ['cd1', 'cd2'] as const) if (!socket.level(pin)) value |= fields[pin].mask;
    return value;
  }

  private store(index: number, value: number): void {
    const { file, interrupts } = this;
    const stored = value & (this.table.get(index)?.writable ?? 0);
    const acknowledges = index === CHANGE.index && file.field(GLOBAL_CONTROL, 'writeBack');
    const triggers = index === DETECT_CONTROL.index && value & DETECT_CONTROL.fields.trigger.mask;
    if (stored === file.byte(index) && !acknowledges && !triggers) return;
    file.bytes[index] = stored;
    if (acknowledges) interrupts.clear(value);
    else if (triggers) interrupts.trigger();
    if (index === POWER.index || index === CONTROL.index) this.update();
    else if (index === CHANGE_CONFIG.index || index === GLOBAL_CONTROL.index) interrupts.steer();
    this.remap();
    this.publish();
  }

  private powered(): boolean {
    return this.file.field(POWER, 'vcc') !== 0 && (!this.file.field(POWER, 'auto') || this.socket.seated);
  }

  private update(): void {
    const { file, socket } = this;
    const vcc = this.powered() ? VCC : 0;
    const vpp = (code: number): number => (vcc && [0, vcc, VPP][code]) ?? 0;
    socket.apply({
      vcc,
      vpp1: vpp(file.field(POWER, 'vpp1')),
      vpp2: vpp(file.field(POWER, 'vpp2')),
      outputs: file.field(POWER, 'outputs') !== 0 && socket.seated,
      reset: !file.field(CONTROL, 'released'),
      interface: file.field(CONTROL, 'io') ? 'io' : 'memory',
    });
    this.interrupts.steer();
  }

  private resetConfiguration(): void {
    const { file } = this;
    for (const { index } of [IO_CONTROL, ...WINDOW_REGISTERS]) file.bytes[index] = 0;
    file.bytes[CONTROL.index] = file.byte(CONTROL.index) & CONTROL.fields.intr.mask;
    file.bytes[WINDOW_ENABLE.index] = file.byte(WINDOW_ENABLE.index) & WINDOW_ENABLE.fields.decode.mask;
    this.remap();
  }

  /** Returns the cause of whatever the access does. */
  private record(index: number, value: number, write: boolean): number {
    const { trace } = this;
    if (!trace.cycles) return trace.cause;
    const key = (index << 9) | (value << 1) | Number(write);
    const words = this.wordings.get(key) ?? describeAccess(this.table.get(index), index, value, write);
    this.wordings.set(key, words);
    return trace.add({ layer: 'adapter', kind: 'register', socket: this.socket.index, ...words });
  }

  private publish(): void {
    if (!this.trace.on) return;
    const values = Array.from(this.file.bytes);
    for (const { index } of [IDENTIFICATION, STATUS, CHANGE]) values[index] = this.peek(index);
    const state: RegistersState = { adapter: this.chip.id, values };
    this.trace.set(`socket.${this.socket.index}.registers`, state);
  }
}
