import type { BatteryLevel } from '../../trace/state.ts';
import { Card, type CardOptions } from './card.ts';
import type { FunctionLayout, Tile } from './device.ts';
import { IndirectAccess, type IndirectSpaces } from './indirect-access.ts';
import { Rom, Sram } from './memory.ts';
import { CARD_SPACE } from './spaces.ts';
import { CARD_TIMING } from './timing.ts';

/** A stretch of common memory that the CIS describes. */
export interface DumpRegion {
  readonly offset: number;
  readonly size: number;
  /** RAM takes writes. Anything else is read-only, since a dump does not say how its chips behave. */
  readonly writable: boolean;
  readonly speedNs?: number;
  /** Whether it stretches cycles with WAIT# until its data is valid. */
  readonly wait?: boolean;
}

export interface DumpCardOptions extends CardOptions {
  /** Packed. */
  readonly cis: Uint8Array;
  /** The start of common memory. Where no region covers it, it is read-only. */
  readonly common?: Uint8Array;
  readonly functions?: readonly FunctionLayout[];
  readonly multifunction?: boolean;
  readonly regions?: readonly DumpRegion[];
  /** Puts indirect access registers in place of common memory. */
  readonly indirect?: IndirectSpaces;
  readonly writeProtect?: boolean;
  readonly battery?: BatteryLevel;
}

/** A damaged CIS may claim anything, so regions are cut to what A25-A0 reach and to what is not yet taken. */
function tile(regions: readonly DumpRegion[], common: Uint8Array): Tile[] {
  const tiles: Tile[] = [];
  let end = 0;
  const extendTo = (limit: number, region?: DumpRegion): void => {
    const size = Math.min(limit, CARD_SPACE) - end;
    if (size <= 0) return;
    const bytes = new Uint8Array(size);
    if (!region?.writable) bytes.fill(0xff);
    bytes.set(common.subarray(end, end + size));
    const speedNs = region?.speedNs ?? CARD_TIMING.commonAccess.ns;
    const waitNs = region?.wait ? Math.min(Math.ceil(speedNs), CARD_TIMING.longestWait.ns) : 0;
    tiles.push({ offset: end, device: new (region?.writable ? Sram : Rom)(bytes, speedNs, waitNs) });
    end += size;
  };
  for (const region of regions.toSorted((a, b) => a.offset - b.offset)) {
    extendTo(Math.min(region.offset, common.length));
    end = Math.max(end, region.offset);
    extendTo(region.offset + region.size, region);
  }
  extendTo(common.length);
  return tiles;
}

/** A card made from a bare CIS. Its configuration registers and its memory work; no chip answers its ports. */
export class DumpCard extends Card {
  constructor({ common = new Uint8Array(), regions = [], indirect, ...options }: DumpCardOptions) {
    super({
      ...options,
      kind: 'dump',
      common: indirect ? [{ offset: 0, device: new IndirectAccess(indirect) }] : tile(regions, common),
      writeProtect: options.writeProtect ?? (regions.length > 0 ? false : undefined),
      battery: options.battery ?? (regions.some((region) => region.writable) ? 'good' : undefined),
    });
  }
}
