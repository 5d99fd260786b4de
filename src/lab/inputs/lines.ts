// What reaches a card over its telephone line or its network cable.
import { z } from 'zod';
import { ethernetOf, modemOf } from '../line-controls.ts';
import { cardIn, defineInput, socketNumber } from './define.ts';

export const ring = defineInput('ring', {
  summary: 'Telephones the modem in a socket. It rings once, and the caller waits for an answer.',
  physical: true,
  fields: { socket: socketNumber },
  prepare({ socket }, bench) {
    modemOf(cardIn(bench, socket));
    return { run: () => bench.hardware.ring(socket) };
  },
});

export const cable = defineInput('cable', {
  summary: "Plugs or unplugs the cable that joins a machine's Ethernet cards. Each card starts plugged in.",
  physical: true,
  fields: { socket: socketNumber, plugged: z.boolean() },
  prepare({ socket, plugged }, bench) {
    ethernetOf(cardIn(bench, socket));
    return { run: () => bench.hardware.setCable(socket, plugged) };
  },
});
