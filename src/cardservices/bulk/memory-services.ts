/** Open, close, read, write and copy (3.3.3). */

import { Refusal } from '../../socketservices/status.ts';
import { formatSize, hex } from '../../trace/format.ts';
import { barName } from '../cardbus/card.ts';
import type { Region } from '../core/card.ts';
import { defineService } from '../core/service.ts';
import { code, flags, socketAndFunction, uint } from '../packet/field.ts';
import { type Area, Areas, BAR_ATTRIBUTES, regionAt, spaceAt } from './areas.ts';
import { Transfer, type WriteOptions } from './transfer.ts';

const WRITE_ATTRIBUTES = { disableErase: 2, verify: 3 } as const;

const RANGE_RULING =
  "A start outside the area's region is BAD_OFFSET and an end outside it BAD_SIZE. A count of 0 succeeds.";
const BUFFER_RULING =
  'A Pointer that is no buffer is BAD_ARGS, and one shorter than Count is BAD_SIZE. A typed call that leaves Count out moves the whole buffer.';
const MTD_RULING =
  "An MTD's own result, such as BAD_VPP, is passed on. With no window or host memory free, the transfer fails.";

function bufferOf(pointer: unknown, count: number): Uint8Array {
  if (count === 0) return new Uint8Array();
  if (!(pointer instanceof Uint8Array))
    throw new Refusal('BAD_ARGS', 'the Pointer argument must be a Uint8Array');
  if (pointer.length < count)
    throw new Refusal('BAD_SIZE', `the buffer holds ${formatSize(pointer.length)}, not ${formatSize(count)}`);
  return pointer.subarray(0, count);
}

const wholeBuffer = ({ buffer }: { buffer: Uint8Array }): { count: number } => ({ count: buffer?.length });
const through = ({ mtd }: Region): string => `through ${mtd?.client.name ?? 'the default MTD'}`;
const where = (area: Area, offset: number): string => `${hex(area.offset + offset)} of ${area.space} memory`;
const checked = ({ verify }: WriteOptions): string => (verify ? ', and verify it' : '');

export const OpenMemory = defineService({
  code: 0x18,
  name: 'OpenMemory',
  section: '5.35',
  summary: 'Opens an area of card memory for reading, writing, copying and erasing.',
  lengths: [8],
  handle: { in: 'client', out: 'memory' },
  packet: {
    ...socketAndFunction(),
    attributes: flags(2, 2, 'in', { attributeMemory: 0, exclusive: 1, ...BAR_ATTRIBUTES }),
    offset: code(4, 4, 'in'),
  },
  returns: ['BAD_ARG_LENGTH', 'BAD_HANDLE', 'BAD_OFFSET', 'BAD_SOCKET', 'NO_CARD', 'IN_USE'],
  rulings: [
    'An area may start anywhere in a region, and runs to its end. A space with no regions, as on a card with no CIS, opens as far as 64 MB.',
    "A CIS counts an attribute device's bytes, so an area there reaches twice as many addresses.",
    'On a CardBus card, attribute memory or a BAR that holds no memory is BAD_OFFSET.',
    'Asking for exclusive use of an offset that another client has open is IN_USE too.',
  ],
  run(core, { args, handle, say }) {
    const client = core.clients.get(handle);
    const { card, slot } = core.functionAt(args);
    card.checkOpenTo(client);
    const { exclusive } = args.attributes;
    const place = { ...spaceAt(card, slot, args.attributes), offset: args.offset };
    const region = regionAt(place);
    const areas = core.part(Areas);
    const what = `${place.at ? barName(place.at) : `${place.space} memory`} from ${hex(place.offset)}`;
    const rival = areas
      .all()
      .find(
        (area) =>
          area.card === card &&
          area.space === place.space &&
          area.offset === place.offset &&
          area.at?.function === place.at?.function &&
          area.at?.bar === place.at?.bar &&
          area.holding.client !== client &&
          (exclusive || area.exclusive),
      );
    if (rival)
      throw new Refusal(
        'IN_USE',
        `${rival.holding.client.name} has ${what} open${rival.exclusive ? ' exclusively' : ''}`,
      );
    areas.checkRoom();
    core.lifecycle.wake(card);
    const holding = core.holdings.add({ client, card, what, keepsPower: true });
    say(`${client.name} opens ${what} in ${slot.label}, ${through(region)}.`);
    return { handle: areas.add((given) => ({ ...place, handle: given, exclusive, holding })).handle };
  },
});

export const CloseMemory = defineService({
  code: 0x00,
  name: 'CloseMemory',
  section: '5.5',
  summary: 'Closes an area of card memory.',
  lengths: [0],
  handle: { in: 'memory' },
  packet: {},
  returns: ['BAD_ARG_LENGTH', 'BAD_HANDLE'],
  rulings: ['It succeeds with no card. An erase already begun goes on, and keeps the card powered.'],
  run(core, { handle, say }) {
    const areas = core.part(Areas);
    const { holding } = areas.get(handle);
    areas.delete(handle);
    core.holdings.release(holding);
    say(`${holding.client.name} closes ${holding.what}.`);
  },
});

export const ReadMemory = defineService({
  code: 0x19,
  name: 'ReadMemory',
  section: '5.36',
  summary: 'Reads from an open area into a buffer.',
  lengths: [8],
  handle: { in: 'memory' },
  pointer: (args: { buffer: Uint8Array }) => args.buffer,
  defaults: wholeBuffer,
  packet: { cardOffset: code(0, 4, 'in'), count: uint(4, 4, 'in') },
  returns: ['BAD_ARG_LENGTH', 'BAD_HANDLE', 'BAD_OFFSET', 'READ_FAILURE', 'BAD_SIZE', 'NO_CARD'],
  rulings: [RANGE_RULING, BUFFER_RULING, MTD_RULING],
  run(core, { args: { cardOffset, count }, handle, pointer, say }) {
    const area = core.part(Areas).get(handle);
    const transfer = new Transfer(core, area);
    transfer.read(transfer.address(cardOffset, count), bufferOf(pointer, count));
    say(`Read ${formatSize(count)} at ${where(area, cardOffset)}, ${through(transfer.region)}.`);
  },
});

export const WriteMemory = defineService({
  code: 0x24,
  name: 'WriteMemory',
  section: '5.62',
  summary: 'Writes a buffer to an open area, erasing whole blocks first.',
  lengths: [10],
  handle: { in: 'memory' },
  pointer: (args: { buffer: Uint8Array }) => args.buffer,
  defaults: wholeBuffer,
  packet: {
    cardOffset: code(0, 4, 'in'),
    count: uint(4, 4, 'in'),
    attributes: flags(8, 2, 'in', WRITE_ATTRIBUTES),
  },
  returns: [
    'BAD_ARG_LENGTH',
    'BAD_HANDLE',
    'BAD_OFFSET',
    'BAD_SIZE',
    'NO_CARD',
    'WRITE_FAILURE',
    'WRITE_PROTECTED',
  ],
  rulings: [
    RANGE_RULING,
    BUFFER_RULING,
    MTD_RULING,
    'If the MTD cannot verify, Card Services reads the data back. Without Verify, a write to ROM succeeds and changes nothing.',
    'The default MTD waits for each byte of attribute memory to be stored. Odd addresses there are written but not verified.',
  ],
  run(core, { args: { cardOffset, count, attributes }, handle, pointer, say }) {
    const area = core.part(Areas).get(handle);
    const transfer = new Transfer(core, area);
    transfer.write(transfer.address(cardOffset, count), bufferOf(pointer, count), attributes);
    say(
      `Write ${formatSize(count)} at ${where(area, cardOffset)}, ${through(transfer.region)}${checked(attributes)}.`,
    );
  },
});

export const CopyMemory = defineService({
  code: 0x01,
  name: 'CopyMemory',
  section: '5.7',
  summary: 'Copies from one place in an open area to another.',
  lengths: [14],
  handle: { in: 'memory' },
  packet: {
    sourceOffset: code(0, 4, 'in'),
    destOffset: code(4, 4, 'in'),
    count: uint(8, 4, 'in'),
    attributes: flags(12, 2, 'in', WRITE_ATTRIBUTES),
  },
  returns: [
    'BAD_ARG_LENGTH',
    'BAD_HANDLE',
    'BAD_OFFSET',
    'READ_FAILURE',
    'BAD_SIZE',
    'WRITE_FAILURE',
    'NO_CARD',
    'WRITE_PROTECTED',
  ],
  rulings: [
    RANGE_RULING,
    MTD_RULING,
    "The MTD gets a copy request whose buffer holds the source. On an adapter with no memory windows, in a virtual region, or where the two overlap, it gets reads and then writes, so an overlapping copy behaves like C's memmove.",
  ],
  run(core, { args: { sourceOffset, destOffset, count, attributes }, handle, say }) {
    const area = core.part(Areas).get(handle);
    if (area.space === 'attribute') throw new Refusal('BAD_HANDLE', 'attribute memory cannot be copied');
    const transfer = new Transfer(core, area);
    transfer.copy(
      transfer.address(sourceOffset, count),
      transfer.address(destOffset, count),
      count,
      attributes,
    );
    say(
      `Copy ${formatSize(count)} from ${hex(area.offset + sourceOffset)} to ${where(area, destOffset)}, ${through(transfer.region)}${checked(attributes)}.`,
    );
  },
});
