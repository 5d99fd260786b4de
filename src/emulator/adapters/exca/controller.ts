/**
 * The half of an 82365-style chip that serves one socket: its registers, and the power and reset that they control.
 * As it stands it is Intel's; other chips override what they do differently.
 */
import type { Level, RegistersState } from '../../../trace/state.ts';
import type { Trace } from '../../../trace/trace.ts';
import type { Key } from '../../cards/card.ts';
import type { Timers } from '../../isa/cycle.ts';
import {
  type Drive,
  type EdgeKind,
  type SensedPin,
  Socket,
  type SocketController,
} from '../../socket/socket.ts';
import type { Motherboard } from '../adapter.ts';
import { type AccessRecorder, accessRecorder, type Register } from '../register-table.ts';
import type { IndexedRegisters } from './index-ports.ts';
import { ExcaInterrupts, type Steering } from './interrupts.ts';
import { RegisterFile } from './register-file.ts';
import {
  CHANGE,
  CONTROL,
  DETECT_CONTROL,
  GLOBAL_CONTROL,
  IDENTIFICATION,
  IO_CONTROL,
  IRQ_PINS,
  POWER,
  STATUS,
  WINDOW_ENABLE,
  WINDOW_REGISTERS,
} from './registers.ts';
import { ExcaWindows } from './windows.ts';

export type Supplies = Pick<Drive, 'vcc' | 'vpp1' | 'vpp2'>;

/** What a code of the power register's Vpp fields gives. */
export const vppLevel = (code: number, vcc: number): number => (vcc && [0, vcc, 120][code]) ?? 0;

export interface ExcaChip {
  /** The adapter's id. */
  readonly id: string;
  readonly identification: number;
  readonly registers: readonly Register[];
  readonly key: Key;
}

/** Makes a chip's two controllers. */
export function createControllers<C extends ExcaController>(
  firstSocket: number,
  make: (index: number) => C,
): C[] {
  const controllers = [make(firstSocket), make(firstSocket + 1)];
  for (const controller of controllers) controller.start(controllers);
  return controllers;
}

export class ExcaController implements SocketController, IndexedRegisters, Steering {
  readonly socket: Socket;
  readonly latchesMasked: boolean = false;
  protected readonly file: RegisterFile;
  protected readonly interrupts: ExcaInterrupts;
  protected readonly trace: Trace;
  /** Those of the whole chip, this one included. */
  protected controllers: readonly ExcaController[] = [this];
  private readonly record: AccessRecorder;

  constructor(
    protected readonly board: Motherboard,
    private readonly chip: ExcaChip,
    index: number,
  ) {
    this.trace = board.clock.trace;
    this.file = new RegisterFile(chip.registers);
    this.record = accessRecorder(this.trace, this.file.table);
    this.socket = new Socket(board.clock, index, chip.key, this);
    this.interrupts = new ExcaInterrupts(this.socket, this.file, board.irqs, this);
    board.bus.attach(new ExcaWindows(this.socket, this.file, (set) => this.timers(set)));
  }

  start(controllers: readonly ExcaController[]): void {
    this.controllers = controllers;
    this.publish();
  }

  read(index: number): number {
    const value = this.peek(index);
    const cause = this.record(this.socket.index, index, value, false);
    if (index === CHANGE.index && value && !this.file.field(GLOBAL_CONTROL, 'writeBack')) {
      this.trace.within(cause, () => this.interrupts.clear(value));
      this.publish();
    }
    return value;
  }

  write(index: number, value: number): void {
    this.trace.within(this.record(this.socket.index, index, value, true), () => {
      for (const controller of this.file.table[index]?.shared ? this.controllers : [this]) {
        if (!controller.store(index, value)) continue;
        controller.remap();
        controller.publish();
      }
    });
  }

  pinMoved(pin: SensedPin, level: Level, kind: EdgeKind): void {
    this.interrupts.pinMoved(pin, level, kind);
    if (pin === 'cd1' || pin === 'cd2') this.detectMoved();
    if (kind !== 'brief') this.publish();
  }

  remap(): void {
    this.board.bus.remap();
  }

  get statusPending(): boolean {
    return this.interrupts.pending;
  }

  statusIrq(code: number): number {
    return this.file.field(CONTROL, 'intr') ? 0 : this.wired(code);
  }

  cardIrq(code: number): number {
    return this.wired(code);
  }

  /** The line that an IRQ field's code reaches; 0 for none. */
  protected wired(code: number): number {
    return (IRQ_PINS >> code) & 1 ? code : 0;
  }

  /** What paces a window in place of wait states, on a chip that has timer sets. */
  protected timers(_set: number): Timers | undefined {
    return undefined;
  }

  /** What a register would read. Clears nothing. */
  protected peek(index: number): number {
    if (index === IDENTIFICATION.index) return this.chip.identification;
    if (index === STATUS.index) return this.status();
    return index === CHANGE.index ? this.interrupts.flags : this.file.get(index);
  }

  /** Returns whether anything changed. */
  protected store(index: number, value: number): boolean {
    const { file, interrupts } = this;
    const { writable = 0 } = file.table[index] ?? {};
    const stored = ((value & writable) | (file.get(index) & ~writable)) >>> 0;
    const acknowledges = index === CHANGE.index && file.field(GLOBAL_CONTROL, 'writeBack');
    const triggers =
      index === DETECT_CONTROL.index &&
      file.has(DETECT_CONTROL, 'trigger') &&
      value & DETECT_CONTROL.fields.trigger.mask;
    if (stored === file.get(index) && !acknowledges && !triggers) return false;
    file.values[index] = stored;
    if (acknowledges) interrupts.clear(value);
    else if (triggers) interrupts.trigger();
    this.changed(index);
    return true;
  }

  /** Acts on a register's new value. */
  protected changed(index: number): void {
    if (!WINDOW_REGISTERS.some((register) => register.index === index)) this.update();
  }

  protected detectMoved(): void {
    const out = this.socket.level('cd1') && this.socket.level('cd2');
    if (out && this.file.field(DETECT_CONTROL, 'resetOnRemoval')) this.resetConfiguration();
    this.update();
  }

  protected supplies(): Supplies {
    const { file } = this;
    const vcc = file.field(POWER, 'vcc') && (!file.field(POWER, 'auto') || this.socket.seated) ? 50 : 0;
    return {
      vcc,
      vpp1: vppLevel(file.field(POWER, 'vpp1'), vcc),
      vpp2: vppLevel(file.field(POWER, 'vpp2'), vcc),
    };
  }

  protected drive(): Drive {
    const { file } = this;
    return {
      ...this.supplies(),
      outputs: file.field(POWER, 'outputs') !== 0 && this.socket.seated,
      reset: !file.field(CONTROL, 'released'),
      interface: file.field(CONTROL, 'io') ? 'io' : 'memory',
    };
  }

  protected update(): void {
    this.socket.apply(this.drive());
    this.interrupts.steer();
  }

  protected publish(): void {
    if (!this.trace.on) return;
    const values = Array.from(this.file.values);
    for (const { index, writable } of this.chip.registers) if (!writable) values[index] = this.peek(index);
    const state: RegistersState = { adapter: this.chip.id, values };
    this.trace.set(`socket.${this.socket.index}.registers`, state);
  }

  private status(): number {
    const { socket } = this;
    const { fields } = STATUS;
    let value = this.supplies().vcc ? fields.power.mask : 0;
    for (const pin of ['ready', 'wp', 'bvd1', 'bvd2'] as const)
      if (socket.level(pin)) value |= fields[pin].mask;
    for (const pin of ['cd1', 'cd2'] as const) if (!socket.level(pin)) value |= fields[pin].mask;
    return value;
  }

  private resetConfiguration(): void {
    const { file } = this;
    for (const { index } of [IO_CONTROL, ...WINDOW_REGISTERS]) file.values[index] = 0;
    file.values[CONTROL.index] = file.get(CONTROL.index) & CONTROL.fields.intr.mask;
    file.values[WINDOW_ENABLE.index] = file.get(WINDOW_ENABLE.index) & WINDOW_ENABLE.fields.decode.mask;
    this.remap();
  }
}
