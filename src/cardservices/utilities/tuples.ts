/** Walking a card's CIS without knowing its link rules (3.3.4). */
import type { RawTuple } from '../../cis/chain.ts';
import { hasLinkByte, isLinkTuple, tupleName } from '../../cis/codes.ts';
import { validateCis } from '../../cis/validate.ts';
import { tuplesFor } from '../../cis/walk.ts';
import { Refusal } from '../../socketservices/status.ts';
import { plural } from '../../trace/format.ts';
import type { Core } from '../core/core.ts';
import { type Call, defineService, type Outputs } from '../core/service.ts';
import { bytes, code, flags, readUint, socketAndFunction, uint, type Values } from '../packet/field.ts';

export const ANY_TUPLE = 0xff;
const DATA_AT = 20;
const LONGEST_BODY = 255;

/** Marks a packet that a walk has written, with the tuple's space in its low bits. */
const CURSOR = 0xc150;
const cursorFlags = ({ space, indirect }: RawTuple): number =>
  CURSOR | (space === 'common' ? 1 : 0) | (indirect ? 2 : 0);

/** All of a walk's state is in bytes 6-15, because clients lay the next two packets over each other. */
const WALK = {
  ...socketAndFunction(),
  attributes: flags(2, 2, 'in', { returnLinks: 0 }),
  desiredTuple: uint(4, 1, 'in', (value) => (value === ANY_TUPLE ? 'any' : tupleName(value))),
  flags: code(6, 2, 'inout'),
  linkOffset: code(8, 4, 'inout'),
  cisOffset: code(12, 4, 'inout'),
};
const SEARCH = { ...WALK, tupleCode: uint(16, 1, 'out', tupleName), tupleLink: uint(17, 1, 'out') };

function tuplesAt(core: Core, args: Values<typeof WALK>): RawTuple[] {
  const { card, slot } = core.functionAt(args);
  return tuplesFor(card.cis().walk, slot.function);
}

function locate(tuples: readonly RawTuple[], args: Values<typeof WALK>): number {
  const isThere = (tuple: RawTuple | undefined): boolean =>
    tuple?.offset === args.cisOffset && cursorFlags(tuple) === args.flags;
  const index = isThere(tuples[args.linkOffset]) ? args.linkOffset : tuples.findIndex(isThere);
  if (index >= 0) return index;
  throw new Refusal(
    'BAD_ARGS',
    'bytes 6-15 are not as GetFirstTuple or GetNextTuple left them, or the CIS has changed since',
  );
}

function search(
  tuples: readonly RawTuple[],
  from: number,
  { args, say }: Call<typeof SEARCH>,
): Outputs<typeof SEARCH, unknown> {
  const { desiredTuple, attributes } = args;
  // Blank memory reads as END or as NULLs.
  if (!tuples.some((tuple) => hasLinkByte(tuple.code)))
    throw new Refusal('NO_MORE_ITEMS', 'the card has no CIS');
  const index = tuples.findIndex(
    ({ code: found }, at) =>
      at >= from &&
      (attributes.returnLinks || !isLinkTuple(found)) &&
      (desiredTuple === ANY_TUPLE || found === desiredTuple),
  );
  const tuple = tuples[index];
  if (!tuple) {
    const wanted = desiredTuple === ANY_TUPLE ? 'tuple' : tupleName(desiredTuple);
    throw new Refusal('NO_MORE_ITEMS', `the CIS has no ${from > 0 ? 'further ' : ''}${wanted}`);
  }
  say(`Found ${tupleName(tuple.code)}, with ${plural(tuple.body.length, 'byte')} of data.`);
  return {
    flags: cursorFlags(tuple),
    linkOffset: index,
    cisOffset: tuple.offset,
    tupleCode: tuple.code,
    tupleLink: tuple.link,
  };
}

export const GetFirstTuple = defineService({
  code: 0x07,
  name: 'GetFirstTuple',
  section: '5.17',
  summary: 'Finds the first tuple of a kind, or with FFh of any kind.',
  lengths: [18],
  packet: {
    ...SEARCH,
    flags: code(6, 2, 'out'),
    linkOffset: code(8, 4, 'out'),
    cisOffset: code(12, 4, 'out'),
  },
  returns: ['BAD_ARG_LENGTH', 'BAD_SOCKET', 'NO_CARD', 'NO_MORE_ITEMS'],
  rulings: [
    'A function sees the global chains, then its own. NULL, END and INDIRECT count as link tuples, and the first two have link 0. Alone they are no CIS.',
    'The CIS is read over the bus once and kept until something may have written to the card. With no host memory free to read it, the answer is OUT_OF_RESOURCE.',
  ],
  run(core, call) {
    const { card, slot } = core.functionAt(call.args);
    return search(tuplesFor(card.freshCis().walk, slot.function), 0, call);
  },
});

export const GetNextTuple = defineService({
  code: 0x0a,
  name: 'GetNextTuple',
  section: '5.23',
  summary: 'Finds the next tuple of a kind, or with FFh of any kind.',
  lengths: [18],
  packet: SEARCH,
  returns: ['BAD_ARG_LENGTH', 'BAD_ARGS', 'BAD_SOCKET', 'NO_CARD', 'NO_MORE_ITEMS'],
  rulings: [
    'Bytes 5, 16 and 17 are not read, so one buffer can serve this and GetTupleData in turn.',
    'After a GetFirstTuple that found nothing, the answer is NO_MORE_ITEMS again.',
  ],
  run(core, call) {
    const tuples = tuplesAt(core, call.args);
    // A GetFirstTuple that found nothing left no place, and its NO_MORE_ITEMS must repeat.
    if (call.args.flags === 0) search(tuples, 0, call);
    return search(tuples, locate(tuples, call.args) + 1, call);
  },
});

export const GetTupleData = defineService({
  code: 0x0d,
  name: 'GetTupleData',
  section: '5.26',
  summary: 'Copies out the body of the tuple last found.',
  lengths: { atLeast: DATA_AT },
  packet: {
    ...WALK,
    tupleOffset: uint(5, 1, 'in'),
    tupleDataMax: uint(16, 2, 'in'),
    tupleDataLen: uint(18, 2, 'out'),
    tupleData: bytes(DATA_AT, 'out', (packet) =>
      Math.min(readUint(packet, 16, 2), readUint(packet, 18, 2) - readUint(packet, 5, 1)),
    ),
  },
  returns: ['BAD_ARG_LENGTH', 'BAD_ARGS', 'BAD_SOCKET', 'NO_CARD', 'NO_MORE_ITEMS'],
  rulings: [
    'Offset 0 is the first byte of the body. TupleDataLen is the whole body, whatever the offset. An offset just at the end gives no data; one beyond it is NO_MORE_ITEMS.',
  ],
  defaults: () => ({ tupleDataMax: LONGEST_BODY }),
  length: ({ tupleDataMax = 0 }) => DATA_AT + tupleDataMax,
  run(core, { args, say }) {
    const tuples = tuplesAt(core, args);
    const { code: tupleCode, body } = tuples[locate(tuples, args)] as RawTuple;
    const { tupleOffset, tupleDataMax } = args;
    if (tupleOffset > body.length) {
      throw new Refusal(
        'NO_MORE_ITEMS',
        `offset ${tupleOffset} is beyond the ${plural(body.length, 'byte')} of ${tupleName(tupleCode)}`,
      );
    }
    say(`Copy the body of ${tupleName(tupleCode)}.`);
    return { tupleDataLen: body.length, tupleData: body.subarray(tupleOffset, tupleOffset + tupleDataMax) };
  },
});

export const ValidateCIS = defineService({
  code: 0x2b,
  name: 'ValidateCIS',
  section: '5.60',
  summary: "Counts a function's tuple chains, or gives 0 if the CIS is not valid.",
  lengths: [4],
  packet: { ...socketAndFunction(), chains: uint(2, 2, 'out') },
  returns: ['BAD_ARG_LENGTH', 'BAD_SOCKET', 'NO_CARD'],
  rulings: [
    '"Valid" is the test that Linux makes: the CIS must describe a device or name the card, with few reserved codes and fewer than 200 tuples.',
  ],
  run(core, { args, say }) {
    const { card, slot } = core.functionAt(args);
    const { chains, reason } = validateCis(card.freshCis().walk, slot.function);
    say(reason ? `The CIS is not valid: ${reason}.` : `The CIS is valid, with ${plural(chains, 'chain')}.`);
    return { chains };
  },
});
