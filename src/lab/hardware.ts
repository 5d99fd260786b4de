/** A machine with no software: a host bus, adapters, and sockets for a hand to put cards in. */
import { IndexPorts } from '../emulator/adapters/exca/index-ports.ts';
import { adapterModel } from '../emulator/adapters/index.ts';
import { checkBelow, checkTime } from '../emulator/arguments.ts';
import { Card } from '../emulator/cards/card.ts';
import { Clock } from '../emulator/clock.ts';
import type { Host } from '../emulator/host.ts';
import { Bus } from '../emulator/isa/bus.ts';
import { Cpu } from '../emulator/isa/cpu.ts';
import { DmaController } from '../emulator/isa/dma.ts';
import type { IrqWatcher } from '../emulator/isa/irq-lines.ts';
import { SystemRam } from '../emulator/isa/ram.ts';
import { Scheduler } from '../emulator/isa/scheduler.ts';
import { PciBus } from '../emulator/pci/bus.ts';
import type { Socket } from '../emulator/socket/socket.ts';
import { BATTERY_LEVELS, type BatteryLevel } from '../trace/state.ts';
import { TRACE_LEVELS, type Trace, type TraceLevel } from '../trace/trace.ts';
import { type DockControls, dockControls, isLocked } from './dock-controls.ts';
import { type LineControls, lineControls } from './line-controls.ts';

export { describeRegisters, type RegisterView } from '../emulator/adapters/index.ts';

export interface HardwareOptions {
  /** Adapter ids, one for each adapter; one `i82365` if left out. */
  readonly adapters?: readonly string[];
  /** `cycles` if left out. */
  readonly trace?: TraceLevel;
  /** Faulty sockets, whose Vpp never reaches 12 V. */
  readonly weakVpp?: readonly number[];
}

export interface Hardware extends DockControls, LineControls {
  /** Nanoseconds since the machine started. */
  readonly now: number;
  readonly host: Host;
  readonly trace: Trace;
  /** How many sockets there are, over all adapters. */
  readonly sockets: number;
  /** Lets time pass. Interrupt routines and deferred tasks run meanwhile, and may overstay. */
  run(ns: number): void;
  /** Runs until no event is pending, or for `limitNs`. Returns whether the machine came to rest. */
  settle(limitNs: number): boolean;
  /** Runs `action` as a clock event, which may land in the middle of a call or of a bus cycle. */
  at(time: number, action: () => void): void;
  card(socket: number): Card | undefined;
  /** The card is seated about 3 ms later. In the dock it waits at the mouth for the motor. */
  insert(socket: number, card: Card): void;
  /** The card leaves at once, and keeps its data, unless it is locked in. */
  eject(socket: number): void;
  setWriteProtect(socket: number, on: boolean): void;
  setBattery(socket: number, level: BatteryLevel): void;
  /** For an emulator with its own interrupt controller: hears each edge of an IRQ line as it happens. */
  watchIrqs(watcher: IrqWatcher): () => void;
}

function checkChoice(what: string, value: string, choices: readonly string[]): void {
  if (choices.includes(value)) return;
  throw new RangeError(`There is no ${what} ${JSON.stringify(value)}. Choose from: ${choices.join(', ')}.`);
}

export function createHardware(options: HardwareOptions = {}): Hardware {
  const { adapters = ['i82365'], trace: level = 'cycles', weakVpp = [] } = options;
  checkChoice('trace level', level, TRACE_LEVELS);
  if (!Array.isArray(adapters) || adapters.length === 0) {
    throw new RangeError("A machine needs a list of one or more adapters, such as ['i82365'].");
  }
  if (adapters.slice(0, -1).includes('dock')) {
    throw new RangeError('A machine has at most one dock, and it comes last in the list of adapters.');
  }
  const clock = new Clock(level);
  const { trace } = clock;
  const bus = new Bus(clock);
  const scheduler = new Scheduler(clock);
  const ram = new SystemRam();
  const devices = {
    dma: new DmaController(clock, bus, ram),
    pci: new PciBus(bus),
    indexPorts: new IndexPorts(),
  };
  for (const device of [ram, ...Object.values(devices)]) bus.attach(device);
  const board = { clock, bus, irqs: scheduler.lines, ...devices };
  const sockets: Socket[] = [];
  for (const id of adapters) sockets.push(...adapterModel(id).install(board, sockets.length));

  function socketAt(index: number): Socket {
    checkBelow('socket', index, sockets.length);
    return sockets[index] as Socket;
  }

  function cardIn(index: number): Card {
    const card = socketAt(index).held;
    if (!card) throw new Error(`Socket ${index} is empty.`);
    return card;
  }

  /** A hand's doing has no cause in the machine, whatever was running at the time. */
  function input(socket: number | undefined, name: string, text: string, action: () => void): void {
    trace.within(trace.add({ layer: 'user', kind: 'input', socket, name, text, cause: 0 }), action);
  }

  function skip(socket: number | undefined, name: string, text: string): void {
    trace.add({ layer: 'user', kind: 'skip', detail: 'story', socket, name, text, cause: 0 });
  }

  for (const index of weakVpp) socketAt(index).weakVpp = true;

  const hand = { socketAt, input, skip };

  return {
    ...dockControls(sockets, hand),
    ...lineControls(trace, cardIn, hand),
    get now() {
      return clock.now;
    },
    host: new Cpu(clock, bus, scheduler),
    trace,
    sockets: sockets.length,

    run(ns) {
      checkTime('run', ns);
      scheduler.wait(ns);
    },

    settle(limitNs) {
      checkTime('settle', limitNs);
      return scheduler.wait(limitNs, () => clock.nextAt === Number.POSITIVE_INFINITY);
    },

    at(time, action) {
      checkTime('at', time);
      if (time < clock.now) throw new RangeError(`Time ${time} ns has passed: it is now ${clock.now} ns.`);
      trace.within(0, () => clock.schedule(clock.timer(action), time));
    },

    card: (index) => socketAt(index).held,

    insert(index, card) {
      const socket = socketAt(index);
      if (!(card instanceof Card))
        throw new TypeError('insert takes a card, as stockCard and readCard return.');
      if (socket.held) throw new Error(`Socket ${index} already holds ${socket.held.name}. Eject it first.`);
      if (card.inserted) throw new Error(`${card.name} is already in a socket. Eject it first.`);
      const misfit = socket.misfit(card);
      if (misfit) throw new Error(`${card.name} does not fit socket ${index}: ${misfit}.`);
      input(index, `Insert ${card.name}`, `You push ${card.name} into socket ${index}.`, () =>
        socket.insert(card),
      );
    },

    eject(index) {
      const socket = socketAt(index);
      const name = socket.held?.name;
      if (name === undefined) skip(index, 'Nothing to eject', `Socket ${index} is already empty.`);
      else if (isLocked(socket))
        skip(index, 'Locked in', `You pull at ${name}, but the latch of socket ${index} holds it.`);
      else input(index, `Eject ${name}`, `You pull ${name} out of socket ${index}.`, () => socket.eject());
    },

    setWriteProtect(index, on) {
      const card = cardIn(index);
      if (typeof on !== 'boolean')
        throw new TypeError(`The write-protect switch takes true or false, not ${on}.`);
      const position = on ? 'on' : 'off';
      const text = `You turn the write-protect switch of ${card.name} ${position}.`;
      if (card.writeProtect === null) skip(index, 'No switch', `${card.name} has no write-protect switch.`);
      else input(index, `Write protect ${position}`, text, () => card.setWriteProtect(on));
    },

    setBattery(index, battery) {
      const card = cardIn(index);
      checkChoice('battery level', battery, BATTERY_LEVELS);
      const text = `The battery of ${card.name} is now ${battery}.`;
      if (card.battery === null) skip(index, 'No battery', `${card.name} has no battery.`);
      else input(index, `Battery ${battery}`, text, () => card.setBattery(battery));
    },

    watchIrqs(watcher) {
      scheduler.lines.watchers.add(watcher);
      return () => {
        scheduler.lines.watchers.delete(watcher);
      };
    },
  };
}
