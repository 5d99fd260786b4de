/** What the lists of regions and of partitions share: a packet, and a cursor in it (5.15). */
import type { Space } from '../../cis/chain.ts';
import { Refusal } from '../../socketservices/status.ts';
import type { Region } from '../core/card.ts';
import { code, flags, type Inputs, socketAndFunction, speed, uint, type Values } from '../packet/field.ts';
import { BAR_ATTRIBUTES, spaceOf } from './areas.ts';

/** What an MTD can do, in RegisterMTD and in both lists. */
export const MTD_ABILITIES = {
  writeErase: { at: 9, bits: 2, options: ['withoutErase', 'withErase', 'reserved', 'disableableErase'] },
  verify: 11,
  erase: 12,
} as const;

const TUPLE_MASK = {
  accessSpeed: 0,
  cardOffset: 1,
  size: 2,
  effBlockSize: 3,
  partMultiple: 4,
  jedecId: 5,
  partType: 6,
} as const;

export const LISTING = {
  ...socketAndFunction(),
  attributes: flags(2, 2, 'inout', { attributeMemory: 0, virtual: 8, ...MTD_ABILITIES, ...BAR_ATTRIBUTES }),
  tupleMask: flags(4, 1, 'out', TUPLE_MASK),
  accessSpeed: speed(5, 'out'),
  flags: code(6, 2, 'inout'),
  linkOffset: code(8, 4, 'inout'),
  cisOffset: code(12, 4, 'inout'),
  cardOffset: code(16, 4, 'out'),
  effBlockSize: uint(24, 4, 'out'),
  partMultiple: uint(28, 2, 'out'),
  jedecId: code(30, 2, 'out'),
};

export const LISTING_RULING =
  'Attribute bit 0 picks the space to list. The maker is the low byte of the JEDEC ID.';

/** Flags marks a packet that a list has written. Link Offset is the item's place in the list and CIS Offset its card address. */
const CURSORS = { region: 0xc1e0, partition: 0xc1f0 } as const;

export type Listing = Values<typeof LISTING>;

/** The first item, or with `next` the one after the packet's. `list` gives a space's items in ascending order. */
export function step<Item extends { readonly offset: number }>(
  kind: keyof typeof CURSORS,
  args: Listing,
  next: boolean,
  list: (space: Space) => readonly Item[],
): { item: Item; cursor: Inputs<typeof LISTING> } {
  const space = spaceOf(args.attributes);
  const mark = CURSORS[kind] | Number(space === 'attribute');
  const items = list(space);
  if (next && (args.flags !== mark || items[args.linkOffset]?.offset !== args.cisOffset)) {
    throw new Refusal(
      'BAD_ARGS',
      `bytes 2-15 are not as the last call left them, or the ${kind}s have changed since`,
    );
  }
  const index = next ? args.linkOffset + 1 : 0;
  const item = items[index];
  if (!item)
    throw new Refusal('NO_MORE_ITEMS', `the card has no ${next ? 'further ' : ''}${kind} in ${space} memory`);
  return {
    item,
    cursor: { flags: mark, linkOffset: index, cisOffset: item.offset, cardOffset: item.offset },
  };
}

/** The fields that come from a region. `fromTuples` says which of the item's own do. */
export function describeDevices(
  region: Region,
  fromTuples: Partial<Listing['tupleMask']>,
): Inputs<typeof LISTING> {
  const { space, virtual, mtd, declared, at, caching } = region;
  return {
    attributes: {
      attributeMemory: space === 'attribute',
      virtual,
      writeErase: mtd?.writeErase,
      verify: mtd?.verify ?? true,
      erase: mtd?.erase,
      bar: at?.bar,
      caching,
    },
    tupleMask: {
      accessSpeed: Boolean(declared?.speedNs),
      effBlockSize: declared?.eraseBlockSize !== undefined,
      partMultiple: declared?.partitionMultiple !== undefined,
      jedecId: declared?.jedec !== undefined,
      ...fromTuples,
    },
    accessSpeed: region.speed,
    // A damaged CIS can claim more than the fields hold.
    effBlockSize: region.eraseBlockSize < 2 ** 32 ? region.eraseBlockSize : 0,
    partMultiple: region.partMultiple < 2 ** 16 ? region.partMultiple : 0,
    jedecId: region.jedec,
  };
}
