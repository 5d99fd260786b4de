/** Areas of card memory that clients have opened, and the regions that they lie in. */

import type { Space } from '../../cis/chain.ts';
import { CARD_SPACE } from '../../socketservices/handler.ts';
import { Refusal } from '../../socketservices/status.ts';
import { formatSize, hex, hexRange } from '../../trace/format.ts';
import { type BarRef, barName } from '../cardbus/card.ts';
import { carefully } from '../core/aperture.ts';
import type { InsertedCard, Region } from '../core/card.ts';
import { HandleTable } from '../core/handles.ts';
import type { Holding } from '../core/holdings.ts';
import type { Slot } from '../core/socket.ts';

/** A card address, from which a client's offsets count. */
export interface Place {
  readonly card: InsertedCard;
  readonly space: Space;
  readonly offset: number;
  /** On a CardBus card: the base address register that it counts from. */
  readonly at?: BarRef;
}

export interface Area extends Place {
  readonly handle: number;
  readonly exclusive: boolean;
  readonly holding: Holding;
}

export class Areas extends HandleTable<Area> {
  constructor() {
    super('memory');
  }
}

export const spaceOf = (attributes: { readonly attributeMemory: boolean }): Space =>
  attributes.attributeMemory ? 'attribute' : 'common';

/** The attribute bits that name a CardBus card's memory. */
export const BAR_ATTRIBUTES = { caching: { at: 3, bits: 2 }, bar: { at: 13, bits: 3 } } as const;

/** The space that a packet's attributes name: attribute or common memory, or one BAR of a CardBus function. */
export function spaceAt(
  card: InsertedCard,
  slot: Slot,
  attributes: { readonly attributeMemory: boolean; readonly bar: number },
): Omit<Place, 'offset'> {
  if (!card.cardBus) return { card, space: spaceOf(attributes) };
  const at = { function: slot.function, bar: attributes.bar };
  card.learn();
  if (
    attributes.attributeMemory ||
    !card.cardBus.barsOf(at.function).some(({ bar, io }) => bar === at.bar && !io)
  ) {
    throw new Refusal(
      'BAD_OFFSET',
      `${slot.label} has no ${attributes.attributeMemory ? 'attribute memory' : `memory behind ${barName(at)}`}`,
    );
  }
  return { card, space: 'common', at };
}

/** On a CardBus card, `at` picks a function, and perhaps one of its BARs. */
export function regionsIn(card: InsertedCard, space: Space, at?: Partial<BarRef>): Region[] {
  card.learn();
  const inPlace = ({ at: own }: Region): boolean =>
    !own || (own.function === (at?.function ?? 0) && own.bar === (at?.bar ?? own.bar));
  const order = (a: Region, b: Region): number => (a.at?.bar ?? 0) - (b.at?.bar ?? 0) || a.offset - b.offset;
  return card.regions.filter((region) => region.space === space && inPlace(region)).sort(order);
}

/** A CIS counts an attribute device's bytes, and they lie at every other address. */
function endOf({ space, offset, size, declared }: Region): number {
  return (offset + size) * (space === 'attribute' && declared ? 2 : 1);
}

/** A space with no regions is still served, by the default MTD, as far as the address lines reach. */
export function bareSpace(card: InsertedCard, space: Space): Region {
  const { speed } = carefully(card, space);
  return {
    space,
    offset: 0,
    size: CARD_SPACE,
    type: 'unknown',
    speed,
    eraseBlockSize: 0,
    partMultiple: 0,
    jedec: 0,
  };
}

export function regionAt({ card, space, offset, at }: Place): Region {
  const regions = regionsIn(card, space, at);
  if (regions.length === 0)
    regions.push({ ...bareSpace(card, space), ...(at && { at, size: card.cardBus?.bar(at).size ?? 0 }) });
  const region = regions.findLast((each) => offset >= each.offset && offset < endOf(each));
  if (region) return region;
  const ranges = regions.map((each) => hexRange(each.offset, endOf(each) - each.offset)).join(', ');
  throw new Refusal('BAD_OFFSET', `the card has no ${space} memory at ${hex(offset)}, only at ${ranges}`);
}

/** Checks a client's range against its region, and returns the address that the MTD gets (5.59). */
export function mtdAddress(place: Place, region: Region, offset: number, size: number): number {
  const start = place.offset + offset;
  const room = endOf(region) - start;
  if (room <= 0)
    throw new Refusal(
      'BAD_OFFSET',
      `card address ${hex(start)} is past the region's last byte, ${hex(endOf(region) - 1)}`,
    );
  if (size > room)
    throw new Refusal(
      'BAD_SIZE',
      `the region has ${formatSize(room)} from ${hex(start)} on, not ${formatSize(size)}`,
    );
  return (start - (region.bias ?? 0)) >>> 0;
}

/** Why a flash region cannot be erased, if its CIS is at fault. */
export function missingGeometry({ type, eraseBlockSize }: Region): string | undefined {
  if (type !== 'flash' || eraseBlockSize > 0) return undefined;
  return 'its geometry is missing: the CIS has no CISTPL_DEVICEGEO to give the erase block size, which SetRegion can supply';
}
