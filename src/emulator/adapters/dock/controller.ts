/** The half of the dock that serves one socket: power, interface, mechanism and status changes. */
import type { Detail } from '../../../trace/record.ts';
import type { Level } from '../../../trace/state.ts';
import type { IrqOutput } from '../../isa/irq-lines.ts';
import type { EdgeKind, SensedPin } from '../../socket/socket.ts';
import type { Motherboard } from '../adapter.ts';
import { vppLevel } from '../exca/controller.ts';
import { moveIrq } from '../exca/interrupts.ts';
import { RegisterFile } from '../exca/register-file.ts';
import { IRQ_PINS } from '../exca/registers.ts';
import { ExcaWindows } from '../exca/windows.ts';
import { type Direction, type Dockable, MotorSocket } from './motor-socket.ts';
import {
  CHANGE_ENABLE,
  CHANGES,
  DOCK_ID,
  DOCK_REGISTERS,
  IDENTIFICATION,
  INTERFACE,
  MECHANISM,
  POWER,
  SIGNALS,
  STATUS,
} from './registers.ts';

const VCC = 50;

type Signal = keyof typeof SIGNALS;

const CHANGE_NAMES: Readonly<Record<Signal, string>> = {
  seated: 'card detect',
  ready: 'READY',
  low: 'BVD2',
  dead: 'BVD1',
  insert: 'the insertion request',
  eject: 'the ejection request',
  locked: 'the lock',
  wp: 'write protect',
};

/** What the halves share. */
export interface DockCommon extends Dockable {
  /** Brings the status-change line and the published registers up to date. */
  refresh(): void;
  /** What a newly latched change will do to that line, as a clause. */
  readonly outcome: { readonly raises: boolean; readonly text: string };
}

export const wiredIrq = (irq: number): number => ((IRQ_PINS >> irq) & 1 ? irq : 0);

export class DockController {
  readonly file = new RegisterFile(DOCK_REGISTERS);
  readonly socket: MotorSocket;
  private readonly cardIrq: IrqOutput;
  private seated = false;
  /** The mechanism's bits of Status, as last seen. */
  private sensors = 0;

  constructor(
    private readonly board: Motherboard,
    private readonly dock: DockCommon,
    index: number,
  ) {
    this.cardIrq = board.irqs.output();
    this.socket = new MotorSocket(board.clock, index, dock, this);
    board.bus.attach(new ExcaWindows(this.socket, this.file, () => undefined));
  }

  get changes(): number {
    return this.file.get(CHANGES.index);
  }

  peek(index: number): number {
    if (index === IDENTIFICATION.index) return DOCK_ID;
    if (index === STATUS.index) return this.sensors | this.pins();
    const latch = index === MECHANISM.index && this.socket.locked ? MECHANISM.fields.lock.mask : 0;
    return this.file.get(index) | latch;
  }

  /** `stored` is the part of `value` that the register keeps. */
  store(index: number, value: number, stored: number): void {
    const { file, socket } = this;
    const before = file.get(index);
    file.values[index] = index === CHANGES.index ? before & ~value : stored;
    if (index === POWER.index || index === INTERFACE.index) this.update();
    else if (index === MECHANISM.index) {
      socket.setLatch((value & MECHANISM.fields.lock.mask) !== 0);
      socket.driveMotor((['eject', 'insert'] as const).find((way) => file.field(MECHANISM, way)));
    } else if (index === CHANGE_ENABLE.index) {
      // Somebody is waiting, so a request made while it was masked is not forgotten.
      if (socket.request && stored & ~before & SIGNALS[socket.request].mask) this.latch(socket.request);
    } else if (index !== CHANGES.index) this.remap();
  }

  /** The dock has gained or lost its power. */
  powerChanged(): void {
    this.file.values.fill(0);
    this.update();
    this.socket.powerChanged();
  }

  pinMoved(pin: SensedPin, level: Level, kind: EdgeKind): void {
    if (pin === 'ready') this.steerCard();
    const signal = this.signalFor(pin, level);
    if (kind === 'brief' && !(signal && this.file.field(CHANGE_ENABLE, signal))) return;
    if (signal) this.latch(signal, kind === 'minor' ? 'pins' : undefined);
    if (signal === 'seated') {
      this.seated = this.socket.seated;
      this.update();
    }
    this.dock.refresh();
  }

  mechanismMoved(again?: Direction): void {
    const { locked, request } = this.socket;
    const sensors = (locked ? SIGNALS.locked.mask : 0) | (request ? SIGNALS[request].mask : 0);
    const moved = sensors ^ this.sensors;
    this.sensors = sensors;
    for (const signal of ['locked', 'insert', 'eject'] as const) {
      if (moved & SIGNALS[signal].mask || signal === again) this.latch(signal);
    }
    this.dock.refresh();
  }

  remap(): void {
    this.board.bus.remap();
  }

  private pins(): number {
    const { socket } = this;
    if (!socket.seated) return 0;
    return (
      SIGNALS.seated.mask |
      (socket.level('ready') ? SIGNALS.ready.mask : 0) |
      (socket.level('bvd2') ? 0 : SIGNALS.low.mask) |
      (socket.level('bvd1') ? 0 : SIGNALS.dead.mask) |
      (socket.level('wp') ? SIGNALS.wp.mask : 0)
    );
  }

  private signalFor(pin: SensedPin, level: Level): Signal | undefined {
    if (this.socket.seated !== this.seated) return 'seated';
    if (!this.seated) return undefined;
    if (pin === 'bvd1' && !level) return 'dead';
    // On the I/O interface the other three pins have other jobs.
    if (this.file.field(INTERFACE, 'io')) return undefined;
    if (pin === 'wp') return 'wp';
    if (pin === 'bvd2' && !level) return 'low';
    return pin === 'ready' && level ? 'ready' : undefined;
  }

  private latch(signal: Signal, detail?: Detail): void {
    const { file, socket } = this;
    const { trace } = socket.clock;
    const place = { layer: 'adapter', socket: socket.index } as const;
    const what = `change of ${CHANGE_NAMES[signal]}`;
    if (!file.field(CHANGE_ENABLE, signal)) {
      const text = `The dock does not latch this ${what}: it is not enabled in register 05h.`;
      trace.add({ ...place, kind: 'skip', detail, name: 'Change ignored', text });
      return;
    }
    const { raises, text } = this.dock.outcome;
    file.values[CHANGES.index] = this.changes | SIGNALS[signal].mask;
    const id = trace.add({
      ...place,
      kind: 'step',
      detail: detail ?? (raises ? 'story' : 'calls'),
      name: 'Change latched',
      text: `The dock latches a ${what}${text}.`,
    });
    trace.within(id, () => this.dock.refresh());
  }

  private update(): void {
    const { file, socket } = this;
    // So that a card never meets the power that was meant for the one before.
    if (!socket.seated) file.values[POWER.index] = 0;
    const vcc = file.field(POWER, 'vcc') ? VCC : 0;
    socket.apply({
      vcc,
      vpp1: vppLevel(file.field(POWER, 'vpp1'), vcc),
      vpp2: vppLevel(file.field(POWER, 'vpp2'), vcc),
      outputs: file.field(POWER, 'outputs') !== 0,
      reset: !file.field(INTERFACE, 'released'),
      interface: file.field(INTERFACE, 'io') ? 'io' : 'memory',
    });
    this.remap();
    this.steerCard();
  }

  private steerCard(): void {
    const { file, socket, cardIrq } = this;
    const requesting = file.field(INTERFACE, 'io') && socket.reachable && !socket.level('ready');
    moveIrq(socket, cardIrq, requesting ? wiredIrq(file.field(INTERFACE, 'irq')) : 0, "card's");
  }
}
