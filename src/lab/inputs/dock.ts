// What a person does to the dock.
import { z } from 'zod';
import { LabError } from '../files/errors.ts';
import { type Bench, defineInput } from './define.ts';

const dockSocket = z.int().min(0).describe("The logical socket, which must be one of the dock's.");

function checkDock({ hardware: { dockSockets } }: Bench, socket?: number): void {
  if (dockSockets.length === 0) throw new LabError('this machine has no dock; add "dock" to its adapters');
  if (socket === undefined || dockSockets.includes(socket)) return;
  throw new LabError(`socket ${socket} is not in the dock, whose sockets are ${dockSockets.join(' and ')}`);
}

export const dock = defineInput('dock', {
  summary: 'Pushes the machine onto its dock.',
  physical: true,
  fields: {},
  prepare(_, bench) {
    checkDock(bench);
    return { run: () => bench.hardware.dock() };
  },
});

export const undock = defineInput('undock', {
  summary: 'Lifts the machine off its dock, with no warning to software. Cards stay in the dock.',
  physical: true,
  fields: {},
  prepare(_, bench) {
    checkDock(bench);
    return { run: () => bench.hardware.undock() };
  },
});

export const ejectButton = defineInput('eject-button', {
  summary: "Presses the eject button of one of the dock's sockets, which asks software to run the motor.",
  physical: true,
  fields: { socket: dockSocket },
  prepare({ socket }, bench) {
    checkDock(bench, socket);
    return { run: () => bench.hardware.pressEject(socket) };
  },
});

export const lock = defineInput('lock', {
  summary: "Closes or opens the latch of one of the dock's sockets.",
  physical: true,
  fields: { socket: dockSocket, on: z.boolean() },
  prepare({ socket, on }, bench) {
    checkDock(bench, socket);
    return { run: () => bench.hardware.setLock(socket, on) };
  },
});
