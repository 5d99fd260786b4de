/** For utilities that show who is registered. */
import { type FailureName, Refusal, Status, statusName } from '../../socketservices/status.ts';
import { CLIENT_ATTRIBUTES, CS_LEVEL } from '../client/registration.ts';
import { type Client, maskFor } from '../core/clients.ts';
import type { Core } from '../core/core.ts';
import { defineService } from '../core/service.ts';
import { code, flags, readUint, socketAndFunction, text, uint, type Values } from '../packet/field.ts';
import { writePacket } from '../packet/layout.ts';

const WHICH_CLIENTS = { ...socketAndFunction(), attributes: flags(2, 2, 'in', { thisSocket: 0 }) };

function clientAfter(core: Core, args: Values<typeof WHICH_CLIENTS>, previous?: Client): { handle: number } {
  const slot = args.attributes.thisSocket ? core.functionAt(args).slot : undefined;
  const all = core.clients.all();
  const listening = (client: Client): boolean =>
    !slot || client.socketMasks.has(slot) || maskFor(client, slot) !== 0;
  const next = all.slice(previous ? all.indexOf(previous) + 1 : 0).find(listening);
  if (!next)
    throw new Refusal(
      'NO_MORE_ITEMS',
      `there are no ${previous ? 'more ' : ''}clients${slot ? ` that take events from ${slot.label}` : ''}`,
    );
  return { handle: next.handle };
}

export const GetFirstClient = defineService({
  code: 0x0e,
  name: 'GetFirstClient',
  section: '5.14',
  summary: 'Gives the handle of the oldest client, or of the oldest that takes events from one function.',
  lengths: [4],
  handle: { out: 'client' },
  packet: WHICH_CLIENTS,
  returns: ['BAD_ARG_LENGTH', 'BAD_SOCKET', 'NO_MORE_ITEMS', 'NO_CARD'],
  rulings: [
    "A client takes a function's events if it has a mask for it, or any bit in its global mask. The default MTD is not a client.",
  ],
  run: (core, { args }) => clientAfter(core, args),
});

export const GetNextClient = defineService({
  code: 0x2a,
  name: 'GetNextClient',
  section: '5.20',
  summary: 'Gives the handle of the next client.',
  lengths: [4],
  handle: { in: 'client', out: 'client' },
  packet: WHICH_CLIENTS,
  returns: ['BAD_ARG_LENGTH', 'BAD_HANDLE', 'BAD_SOCKET', 'NO_CARD', 'NO_MORE_ITEMS'],
  run: (core, { args, handle }) => clientAfter(core, args, core.clients.get(handle)),
});

const STRINGS_AT = 20;

const CLIENT_INFO = {
  maxLen: uint(0, 2, 'in'),
  infoLen: uint(2, 2, 'out'),
  attributes: flags(4, 1, 'out', CLIENT_ATTRIBUTES),
  subservice: code(5, 1, 'in'),
  revision: code(6, 2, 'out'),
  csLevel: code(8, 2, 'out'),
  revDate: code(10, 2, 'out'),
  name: text(12, 'out', () => STRINGS_AT),
  vendor: text(16, 'out', (packet) => STRINGS_AT + readUint(packet, 14, 2)),
};

/** For a client's callback: fills in the buffer of CLIENT_INFO. Returns the status to answer with. */
export function answerClientInfo(
  buffer: Uint8Array | undefined,
  name: string,
  vendor = 'PC Card Lab',
): 'SUCCESS' | FailureName {
  if (!buffer || readUint(buffer, CLIENT_INFO.subservice.offset, 1) !== 0) return 'UNSUPPORTED_SERVICE';
  const infoLen = STRINGS_AT + name.length + vendor.length + 2;
  writePacket(CLIENT_INFO, buffer, {
    infoLen,
    revision: 0x0100,
    csLevel: CS_LEVEL,
    revDate: 0,
    name,
    vendor,
  });
  return 'SUCCESS';
}

export const GetClientInfo = defineService({
  code: 0x03,
  name: 'GetClientInfo',
  section: '5.11',
  summary: 'Has a client describe itself, through CLIENT_INFO.',
  lengths: { atLeast: 6 },
  handle: { in: 'client' },
  packet: CLIENT_INFO,
  returns: ['BAD_ARG_LENGTH', 'BAD_HANDLE'],
  rulings: [
    'The client fills in the body and Card Services the low byte of Attributes. If the client answers with a failure, that is the result.',
  ],
  defaults: () => ({ maxLen: 256 }),
  length: ({ maxLen = 0 }) => maxLen,
  run(core, { handle, packet, say }) {
    const client = core.clients.get(handle);
    const buffer = Uint8Array.from(packet);
    writePacket(CLIENT_INFO, buffer, { attributes: client.attributes });
    const answer = core.notifier.tell(client, { name: 'CLIENT_INFO', buffer, detail: 'calls' });
    if (answer !== Status.SUCCESS) {
      throw new Refusal(
        (statusName(answer) as FailureName | undefined) ?? 'GENERAL_FAILURE',
        `${client.name} did not describe itself`,
      );
    }
    packet.set(buffer);
    say(`${client.name} describes itself.`);
    return { attributes: client.attributes };
  },
});
