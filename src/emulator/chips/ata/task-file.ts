import type { Geometry } from './disk.ts';

const DRIVE_HEAD = { lba: 0x40, drive1: 0x10, head: 0x0f } as const;

/** The registers in which the host describes a command. They start as the signature of an ATA disk. */
export class TaskFile {
  features = 0;
  count = 1;
  sector = 1;
  cylinder = 0;
  driveHead = 0;

  get head(): number {
    return this.driveHead & DRIVE_HEAD.head;
  }

  get selectsDrive1(): boolean {
    return (this.driveHead & DRIVE_HEAD.drive1) !== 0;
  }

  /** A count of 0 means 256. */
  get sectors(): number {
    return this.count || 256;
  }

  /** The sector that the registers name, or nothing if the geometry has no such place. */
  lba({ cylinders, heads, sectorsPerTrack }: Geometry): number | undefined {
    const { cylinder, head, sector } = this;
    if (this.driveHead & DRIVE_HEAD.lba) return (head << 24) | (cylinder << 8) | sector;
    if (cylinder >= cylinders || head >= heads || sector < 1 || sector > sectorsPerTrack) return undefined;
    return (cylinder * heads + head) * sectorsPerTrack + sector - 1;
  }

  /** Names a sector, in whichever form the host used. */
  point(lba: number, geometry: Geometry): void {
    const [cylinder, head, sector] =
      this.driveHead & DRIVE_HEAD.lba ? [lba >> 8, lba >> 24, lba] : toChs(lba, geometry);
    this.cylinder = cylinder & 0xffff;
    this.sector = sector & 0xff;
    this.driveHead = (this.driveHead & ~DRIVE_HEAD.head) | (head & DRIVE_HEAD.head);
  }
}

export function toChs(lba: number, { heads, sectorsPerTrack }: Geometry): [number, number, number] {
  const track = Math.floor(lba / sectorsPerTrack);
  return [Math.floor(track / heads), track % heads, (lba % sectorsPerTrack) + 1];
}
