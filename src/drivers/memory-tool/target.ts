import { type CardServices, formatSize, hex } from '../../cardservices/client-api.ts';
import { must } from '../driver.ts';
import { measure } from './measure.ts';

/** A stretch of common memory of one kind. */
export interface Stretch {
  readonly offset: number;
  readonly size: number;
  /** 0 unless it can be erased. */
  readonly blockSize: number;
  /** Its MTD erases, whether or not the block size is known. */
  readonly erasable: boolean;
}

export function stretchesOf(cs: CardServices, socket: number): Stretch[] {
  const found: Stretch[] = [];
  let region = cs.GetFirstRegion({ socket });
  for (; region.ok; region = cs.GetNextRegion(region)) {
    const erasable = region.attributes.erase;
    found.push({
      offset: region.cardOffset,
      size: region.regionSize,
      blockSize: erasable ? region.effBlockSize : 0,
      erasable,
    });
  }
  if (region.status !== 'NO_MORE_ITEMS') must(region);
  return found;
}

export const holding = (stretches: readonly Stretch[], offset: number): Stretch | undefined =>
  stretches.find((each) => offset >= each.offset && offset < each.offset + each.size);

/** Runs `body` with a memory handle whose offsets count from `offset`. */
export function withArea<T>(
  cs: CardServices,
  open: Parameters<CardServices['OpenMemory']>[0],
  body: (area: number) => T,
): T {
  const { handle } = must(cs.OpenMemory(open));
  try {
    return body(handle);
  } finally {
    cs.CloseMemory({ handle });
  }
}

/** What an erase or a fill covers. With no offset that is the flash memory, or else the last region; with no size, all the rest of it. */
export function rangeFor(
  cs: CardServices,
  client: number,
  wanted: { socket: number; offset?: number; size?: number },
): Stretch {
  const { socket } = wanted;
  const stretches = stretchesOf(cs, socket);
  if (stretches.length === 0) {
    const size = withArea(cs, { handle: client, socket }, (area) => measure(cs, area));
    stretches.push({ offset: 0, size, blockSize: 0, erasable: false });
  }
  const offset = wanted.offset ?? (stretches.find((each) => each.erasable) ?? stretches.at(-1))?.offset ?? 0;
  const stretch = holding(stretches, offset);
  if (!stretch) throw new Error(`The card has no memory at ${hex(offset)}.`);
  const room = stretch.offset + stretch.size - offset;
  const { size = room } = wanted;
  if (size > room)
    throw new Error(`The region has ${formatSize(room)} from ${hex(offset)} on, not ${formatSize(size)}.`);
  return { ...stretch, offset, size };
}
