/** Which events a client hears of, everywhere and for one function. */
import { Refusal } from '../../socketservices/status.ts';
import type { Client, SocketMask } from '../core/clients.ts';
import type { Core, SocketAndFunction } from '../core/core.ts';
import { EVENT_MASK } from '../core/events.ts';
import { defineService } from '../core/service.ts';
import { encodeFlags, flags, formatFlags, socketAndFunction } from '../packet/field.ts';
import { masksChanged } from './registration.ts';

const WHICH_MASK = { thisSocket: 0 } as const;
const MASK_RULINGS = [
  'With no socket mask requested the answer is BAD_SOCKET. For the global mask, Socket is ignored.',
];

function socketMaskOf(core: Core, client: Client, where: SocketAndFunction): SocketMask {
  const { slot } = core.functionAt(where);
  const socketMask = client.socketMasks.get(slot);
  if (!socketMask)
    throw new Refusal('BAD_SOCKET', `${client.name} has not called RequestSocketMask for ${slot.label}`);
  return socketMask;
}

export const GetEventMask = defineService({
  code: 0x2e,
  name: 'GetEventMask',
  section: '5.13',
  summary: "Reads a client's global event mask, or its mask for one function.",
  lengths: [6],
  handle: { in: 'client' },
  packet: {
    attributes: flags(0, 2, 'in', WHICH_MASK),
    eventMask: flags(2, 2, 'out', EVENT_MASK),
    ...socketAndFunction(4),
  },
  returns: ['BAD_ARG_LENGTH', 'BAD_HANDLE', 'BAD_SOCKET', 'NO_CARD'],
  rulings: MASK_RULINGS,
  run(core, { args, handle }) {
    const client = core.clients.get(handle);
    return {
      eventMask: args.attributes.thisSocket ? socketMaskOf(core, client, args).mask : client.eventMask,
    };
  },
});

export const SetEventMask = defineService({
  code: 0x31,
  name: 'SetEventMask',
  section: '5.58',
  summary: "Changes a client's global event mask, or its mask for one function.",
  lengths: [6],
  handle: { in: 'client' },
  packet: {
    attributes: flags(0, 2, 'in', WHICH_MASK),
    eventMask: flags(2, 2, 'in', EVENT_MASK),
    ...socketAndFunction(4),
  },
  returns: ['BAD_ARG_LENGTH', 'BAD_HANDLE', 'BAD_SOCKET', 'NO_CARD'],
  rulings: MASK_RULINGS,
  run(core, { args, handle, say }) {
    const client = core.clients.get(handle);
    const mask = encodeFlags(EVENT_MASK, args.eventMask);
    if (args.attributes.thisSocket) socketMaskOf(core, client, args).mask = mask;
    else client.eventMask = mask;
    masksChanged(core);
    say(
      `${client.name} now wants these events from ${args.attributes.thisSocket ? `socket ${args.socket}` : 'every socket'}: ${formatFlags(args.eventMask)}.`,
    );
  },
});

export const RequestSocketMask = defineService({
  code: 0x22,
  name: 'RequestSocketMask',
  section: '5.54',
  summary: 'Asks for events from one function, and keeps its card powered.',
  lengths: [4],
  handle: { in: 'client' },
  packet: { ...socketAndFunction(), eventMask: flags(2, 2, 'in', EVENT_MASK) },
  returns: ['BAD_ARG_LENGTH', 'BAD_HANDLE', 'BAD_SOCKET', 'IN_USE', 'NO_CARD'],
  rulings: ['An event that both masks allow is delivered once. Asking twice is IN_USE.'],
  run(core, { args, handle, say }) {
    const client = core.clients.get(handle);
    const { card, slot } = core.functionAt(args);
    card.checkOpenTo(client);
    if (client.socketMasks.has(slot))
      throw new Refusal('IN_USE', `${client.name} already has a mask for ${slot.label}`);
    core.lifecycle.wake(card);
    const holding = core.holdings.add({
      client,
      card,
      what: `an event mask for ${slot.label}`,
      keepsPower: true,
    });
    client.socketMasks.set(slot, { mask: encodeFlags(EVENT_MASK, args.eventMask), holding });
    masksChanged(core);
    say(`${client.name} watches ${slot.label}, which keeps it powered.`);
  },
});

export const ReleaseSocketMask = defineService({
  code: 0x2f,
  name: 'ReleaseSocketMask',
  section: '5.46',
  summary: "Gives up a client's mask for one function.",
  lengths: [2],
  handle: { in: 'client' },
  packet: socketAndFunction(),
  returns: ['BAD_ARG_LENGTH', 'BAD_HANDLE', 'BAD_SOCKET'],
  run(core, { args, handle, say }) {
    const client = core.clients.get(handle);
    const slot = core.slotAt(args, (each) => client.socketMasks.has(each));
    const socketMask = client.socketMasks.get(slot);
    if (!socketMask) throw new Refusal('BAD_HANDLE', `${client.name} has no mask for ${slot.label}`);
    client.socketMasks.delete(slot);
    core.holdings.release(socketMask.holding);
    masksChanged(core);
    say(`${client.name} stops watching ${slot.label}.`);
  },
});
