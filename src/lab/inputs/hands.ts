// What a person does to the cards and sockets.
import { z } from 'zod';
import { formatDuration } from '../../trace/format.ts';
import { BATTERY_LEVELS } from '../../trace/state.ts';
import { LabError } from '../files/errors.ts';
import { duration } from '../files/values.ts';
import { cardIn, checkLength, defineInput, occupant, socketNumber } from './define.ts';

export const insert = defineInput('insert', {
  summary: 'Pushes a card into an empty socket.',
  physical: true,
  fields: { socket: socketNumber, card: z.string().describe('A name from "cards", or a stock id.') },
  prepare({ socket, card: name }, bench) {
    const card = bench.card(name);
    if (occupant(bench, socket)) throw new LabError(`socket ${socket} already holds a card`);
    for (let other = 0; other < bench.hardware.sockets; other++) {
      if (bench.hardware.card(other) === card) throw new LabError(`"${name}" is already in socket ${other}`);
    }
    return { run: () => bench.hardware.insert(socket, card) };
  },
});

export const eject = defineInput('eject', {
  summary: 'Pulls the card out of a socket. It keeps its data.',
  physical: true,
  fields: { socket: socketNumber },
  prepare({ socket }, bench) {
    cardIn(bench, socket);
    return { run: () => bench.hardware.eject(socket) };
  },
});

export const writeProtect = defineInput('write-protect', {
  summary: 'Slides the write-protect switch of the card in a socket.',
  physical: true,
  fields: { socket: socketNumber, on: z.boolean() },
  prepare({ socket, on }, bench) {
    cardIn(bench, socket);
    return { run: () => bench.hardware.setWriteProtect(socket, on) };
  },
});

export const battery = defineInput('battery', {
  summary: 'Changes the battery of the card in a socket.',
  physical: true,
  fields: { socket: socketNumber, level: z.enum(BATTERY_LEVELS) },
  prepare({ socket, level }, bench) {
    cardIn(bench, socket);
    return { run: () => bench.hardware.setBattery(socket, level) };
  },
});

export const wait = defineInput('wait', {
  summary: 'Lets time pass.',
  physical: false,
  fields: { for: duration },
  prepare(input, { hardware }) {
    checkLength(hardware.now + input.for);
    return {
      says: { name: 'Wait', text: `You wait ${formatDuration(input.for)}.` },
      run: () => hardware.run(input.for),
    };
  },
});
