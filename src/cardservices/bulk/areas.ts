/** Areas of card memory that clients have opened, and the regions that they lie in. */
import type { Space } from '../../cis/chain.ts';
import { CARD_SPACE } from '../../socketservices/handler.ts';
import { Refusal } from '../../socketservices/status.ts';
import { formatSize, hex, hexRange } from '../../trace/format.ts';
import { carefully } from '../core/aperture.ts';
import type { InsertedCard, Region } from '../core/card.ts';
import { HandleTable } from '../core/handles.ts';
import type { Holding } from '../core/holdings.ts';

/** A card address, from which a client's offsets count. */
export interface Place {
  readonly card: InsertedCard;
  readonly space: Space;
  readonly offset: number;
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

export function regionsIn(card: InsertedCard, space: Space): Region[] {
  card.learn();
  return card.regions.filter((region) => region.space === space).sort((a, b) => a.offset - b.offset);
}

/** A CIS counts an attribute device's bytes, and they lie at every other address. */
function endOf({ space, offset, size, declared }: Region): number {
  return (offset + size) * (space === 'attribute' && declared ? 2 : 1);
}

/** A space with no regions is still served, by the default MTD, as far as the address lines reach. */
export function bareSpace(space: Space): Region {
  const { speed } = carefully(space);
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

export function regionAt({ card, space, offset }: Place): Region {
  const regions = regionsIn(card, space);
  if (regions.length === 0) regions.push(bareSpace(space));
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
