import { type Disk, type Geometry, SECTOR_BYTES } from './disk.ts';

/** The most sectors that READ and WRITE MULTIPLE move for one interrupt. */
export const MULTIPLE_LIMIT = 16;

export interface Identity {
  readonly model: string;
  readonly serial: string;
  readonly firmware: string;
}

/** The 256 words that answer IDENTIFY DEVICE. */
export function identify(disk: Disk, identity: Identity, current: Geometry, multiple: number): Uint8Array {
  const data = new Uint8Array(SECTOR_BYTES);
  const view = new DataView(data.buffer);
  const words = (first: number, ...values: number[]): void => {
    for (const [index, value] of values.entries()) view.setUint16((first + index) * 2, value, true);
  };
  // Each word has its first character in the high byte.
  const text = (first: number, length: number, value: string): void => {
    for (let index = 0; index < length; index++)
      data[first * 2 + (index ^ 1)] = value.charCodeAt(index) || 0x20;
  };
  const { cylinders, heads, sectorsPerTrack } = disk.defaultGeometry;
  const reachable = current.cylinders * current.heads * current.sectorsPerTrack;

  words(0, 0x848a, cylinders, 0, heads, 0, 0, sectorsPerTrack); // 848Ah: a CompactFlash-style card
  words(7, disk.sectors >>> 16, disk.sectors); // the one count that has its high word first
  text(10, 20, identity.serial);
  text(23, 8, identity.firmware);
  text(27, 40, identity.model);
  words(47, 0x8000 | MULTIPLE_LIMIT);
  words(49, 0x0200); // LBA, and no DMA
  words(53, 0x0001); // the next five words are valid
  words(54, current.cylinders, current.heads, current.sectorsPerTrack, reachable, reachable >>> 16);
  words(59, 0x0100 | multiple);
  words(60, disk.sectors, disk.sectors >>> 16);
  return data;
}
