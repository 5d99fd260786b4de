export const SECTOR_BYTES = 512;

export interface Geometry {
  readonly cylinders: number;
  readonly heads: number;
  readonly sectorsPerTrack: number;
}

/** The medium. A sector of zeros takes no memory. */
export class Disk {
  private readonly written = new Map<number, Uint8Array>();

  constructor(readonly sectors: number) {}

  /** As many whole cylinders as fit. */
  geometry(heads: number, sectorsPerTrack: number): Geometry {
    const cylinders = Math.min(0xffff, Math.floor(this.sectors / (heads * sectorsPerTrack)));
    return { cylinders, heads, sectorsPerTrack };
  }

  get defaultGeometry(): Geometry {
    const track = Math.min(32, this.sectors);
    // The fewest heads that keep within the 1024 cylinders a PC's BIOS can count.
    const heads = [1, 2, 4, 8].find((count) => this.sectors <= 1024 * count * track) ?? 16;
    return this.geometry(heads, track);
  }

  isBlank(lba: number): boolean {
    return !this.written.has(lba);
  }

  read(lba: number, into: Uint8Array): void {
    const sector = this.written.get(lba);
    if (sector) into.set(sector);
    else into.fill(0, 0, SECTOR_BYTES);
  }

  /** Writes `bytes` from the start of a sector on, and pads the last sector with zeros. */
  write(lba: number, bytes: Uint8Array): void {
    for (let offset = 0, at = lba; offset < bytes.length; offset += SECTOR_BYTES, at++) {
      const part = bytes.subarray(offset, offset + SECTOR_BYTES);
      if (part.some((byte) => byte !== 0)) {
        const sector = new Uint8Array(SECTOR_BYTES);
        sector.set(part);
        this.written.set(at, sector);
      } else this.erase(at);
    }
  }

  erase(lba: number): void {
    this.written.delete(lba);
  }

  image(): Uint8Array {
    const image = new Uint8Array(this.sectors * SECTOR_BYTES);
    for (const [lba, sector] of this.written) image.set(sector, lba * SECTOR_BYTES);
    return image;
  }
}
