/** What a hand can do to the dock: attach it, detach it, and work its buttons and latches. */
import { type Dockable, MotorSocket } from '../emulator/adapters/dock/motor-socket.ts';
import type { Socket } from '../emulator/socket/socket.ts';

export interface DockControls {
  /** The dock's sockets, which keep their numbers while it is undocked. Empty on a machine with no dock. */
  readonly dockSockets: readonly number[];
  dock(): void;
  /** The dock loses its power at once. Its cards stay in it. */
  undock(): void;
  /** Asks software to eject the card with the motor. */
  pressEject(socket: number): void;
  setLock(socket: number, locked: boolean): void;
}

/** How the machine finds a socket, and records what is done and what is not. */
export interface Hand {
  socketAt(index: number): Socket;
  input(socket: number | undefined, name: string, text: string, action: () => void): void;
  skip(socket: number | undefined, name: string, text: string): void;
}

export const isLocked = (socket: Socket): boolean => socket instanceof MotorSocket && socket.locked;

export function dockControls(sockets: readonly Socket[], { socketAt, input, skip }: Hand): DockControls {
  const motorised = sockets.filter((socket) => socket instanceof MotorSocket);

  function theDock(): Dockable {
    if (motorised[0]) return motorised[0].dock;
    throw new Error("This machine has no dock. Add 'dock' to its adapters.");
  }

  function dockSocket(index: number, part: string): MotorSocket {
    const socket = socketAt(index);
    if (socket instanceof MotorSocket) return socket;
    throw new Error(`Socket ${index} has no ${part}: only the dock's sockets do.`);
  }

  return {
    dockSockets: motorised.map(({ index }) => index),

    dock() {
      const dock = theDock();
      if (dock.docked) skip(undefined, 'Already docked', 'The machine is already docked.');
      else input(undefined, 'Dock', 'You push the machine onto its dock.', () => dock.setDocked(true));
    },

    undock() {
      const dock = theDock();
      if (!dock.docked) skip(undefined, 'Already undocked', 'The machine is already undocked.');
      else input(undefined, 'Undock', 'You lift the machine off its dock.', () => dock.setDocked(false));
    },

    pressEject(index) {
      const socket = dockSocket(index, 'eject button');
      const press = `You press the eject button of socket ${index}`;
      const obstacle = socket.buttonObstacle;
      if (obstacle) skip(index, 'Button ignored', `${press}, but ${obstacle}.`);
      else input(index, 'Eject button', `${press}.`, () => socket.pressButton());
    },

    setLock(index, locked) {
      const socket = dockSocket(index, 'latch');
      if (typeof locked !== 'boolean') throw new TypeError(`The latch takes true or false, not ${locked}.`);
      const latch = `latch of socket ${index}`;
      const text = `You push the ${latch} ${locked ? 'shut' : 'open'}.`;
      if (locked === socket.locked)
        skip(index, 'Latch unmoved', `The ${latch} is already ${locked ? 'closed' : 'open'}.`);
      else input(index, locked ? 'Lock' : 'Unlock', text, () => socket.setLatch(locked));
    },
  };
}
