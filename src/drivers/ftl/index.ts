/** The Flash Translation Layer: a memory client that makes a disk of 512-byte sectors out of a flash card. */
import { z } from 'zod';
import {
  answerClientInfo,
  type ClientEvent,
  CS_LEVEL,
  formatSize,
  plural,
} from '../../cardservices/client-api.ts';
import { action, type Driver, type DriverContext, must } from '../driver.ts';
import { CardFlash, Eraser } from './card-flash.ts';
import { SECTOR_SIZE } from './layout.ts';
import { type FormatOptions, Volume } from './volume.ts';

/** What the lab draws of one card. */
export type FtlState = {
  readonly socket: number;
  /** Absent until the card is formatted. */
  readonly volume?: {
    readonly sectors: number;
    readonly reclaims: number;
    readonly units: ReturnType<Volume['survey']>;
  };
  /** The last sector read or written. */
  readonly sector?: { readonly number: number; readonly bytes: readonly number[] };
  readonly error?: string;
};

interface Disk {
  readonly flash: CardFlash;
  volume?: Volume;
  sector?: FtlState['sector'];
  error?: string;
}

/** How an action ended. A pulled or worn-out card is news, not a mistake of the caller's, so it is not thrown. */
type Outcome<T> = ({ ok: true } & T) | { ok: false; reason: string };

class FtlClient {
  private readonly disks = new Map<number, Disk>();
  private readonly handle: number;
  private readonly eraser: Eraser;

  constructor(private readonly context: DriverContext) {
    const attributes = { memoryClient: true, insertionsForSharable: true };
    const callback = (event: ClientEvent): ReturnType<typeof answerClientInfo> => this.callback(event);
    this.handle = must(
      context.cs.RegisterClient({ attributes, eventMask: { cardDetect: true }, version: CS_LEVEL, callback }),
    ).handle;
    this.eraser = new Eraser(context, this.handle);
  }

  unload(): void {
    this.eraser.close();
    for (const socket of [...this.disks.keys()]) this.close(socket);
    must(this.context.cs.DeregisterClient({ handle: this.handle }));
  }

  format(socket: number, options: FormatOptions): Outcome<{ sectors: number }> {
    const disk = this.disks.get(socket) ?? this.open(socket);
    if (!disk) throw new Error(`Socket ${socket} holds no flash that an MTD can erase.`);
    return this.attempt(socket, disk, 'format the card', () => {
      this.eraser.finish(disk.flash.area);
      const serial = ((disk.volume?.geometry.serial ?? 0) + 1) >>> 0;
      disk.volume = disk.sector = undefined;
      disk.volume = Volume.format(disk.flash, { serial, ...options });
      this.context.log(`Formatted ${describe(disk.volume)}.`, socket);
      return { sectors: disk.volume.geometry.sectors };
    });
  }

  read(socket: number, first: number, count: number): Outcome<{ data: Uint8Array }> {
    const { disk, volume } = this.mounted(socket, first + count);
    return this.attempt(socket, disk, `read sector ${first}`, () => {
      const data = new Uint8Array(count * SECTOR_SIZE);
      for (let index = 0; index < count; index++) data.set(volume.read(first + index), index * SECTOR_SIZE);
      disk.sector = { number: first, bytes: [...data.subarray(0, SECTOR_SIZE)] };
      return { data };
    });
  }

  /** The last sector is filled up with zeros. */
  write(socket: number, first: number, bytes: Uint8Array): Outcome<object> {
    const count = Math.max(1, Math.ceil(bytes.length / SECTOR_SIZE));
    const { disk, volume } = this.mounted(socket, first + count);
    return this.attempt(socket, disk, `write sector ${first}`, () => {
      const data = new Uint8Array(count * SECTOR_SIZE);
      data.set(bytes);
      const { reclaims } = volume;
      for (let index = 0; index < count; index++)
        volume.write(first + index, data.subarray(index * SECTOR_SIZE, (index + 1) * SECTOR_SIZE));
      if (volume.reclaims > reclaims)
        this.context.log(
          `Reclaimed ${plural(volume.reclaims - reclaims, 'erase unit')} to make room.`,
          socket,
        );
      disk.sector = { number: first, bytes: [...data.subarray(0, SECTOR_SIZE)] };
      return {};
    });
  }

  private callback(event: ClientEvent): ReturnType<typeof answerClientInfo> {
    const { name, socket } = event;
    if (name === 'CLIENT_INFO') return answerClientInfo(event.buffer, 'ftl');
    if (name === 'ERASE_COMPLETE') this.eraser.completed(event);
    else if (name === 'CARD_REMOVAL') this.close(socket);
    else if (name === 'CARD_INSERTION' && event.function === 0) this.mount(socket);
    this.show();
    return 'SUCCESS';
  }

  /** Opens the first region that can be erased. */
  private open(socket: number): Disk | undefined {
    const { cs } = this.context;
    let region = cs.GetFirstRegion({ socket });
    while (region.ok && !(region.attributes.erase && region.effBlockSize > 0))
      region = cs.GetNextRegion(region);
    const area = region.ok
      ? cs.OpenMemory({ handle: this.handle, socket, offset: region.cardOffset })
      : region;
    if (!region.ok || !area.ok) return undefined;
    const disk = {
      flash: new CardFlash(this.context, this.eraser, area.handle, region.regionSize, region.effBlockSize),
    };
    this.disks.set(socket, disk);
    return disk;
  }

  private mount(socket: number): void {
    this.close(socket);
    const disk = this.open(socket);
    if (!disk) return;
    this.attempt(socket, disk, 'mount the card', () => {
      disk.volume = Volume.mount(disk.flash);
      this.context.log(
        disk.volume
          ? `Mounted ${describe(disk.volume)}.`
          : 'The flash holds no FTL volume; it can be formatted.',
        socket,
      );
      return {};
    });
  }

  private close(socket: number): void {
    const disk = this.disks.get(socket);
    if (disk) this.context.cs.CloseMemory({ handle: disk.flash.area });
    this.disks.delete(socket);
  }

  private mounted(socket: number, end: number): { disk: Disk; volume: Volume } {
    const disk = this.disks.get(socket);
    if (!disk?.volume) throw new Error(`Socket ${socket} holds no FTL volume.`);
    const { sectors } = disk.volume.geometry;
    if (end > sectors)
      throw new Error(`There is no sector ${end - 1}: the volume has ${sectors}, counted from 0.`);
    return { disk, volume: disk.volume };
  }

  private attempt<T>(socket: number, disk: Disk, what: string, work: () => T): Outcome<T> {
    disk.error = undefined;
    try {
      return { ok: true, ...work() };
    } catch (error) {
      disk.error = `Cannot ${what}: ${(error as Error).message}.`;
      this.context.log(disk.error, socket);
      return { ok: false, reason: disk.error };
    } finally {
      this.show();
    }
  }

  private show(): void {
    const state: FtlState[] = [...this.disks].map(([socket, { volume, sector, error }]) => ({
      socket,
      volume: volume && {
        sectors: volume.geometry.sectors,
        reclaims: volume.reclaims,
        units: volume.survey(),
      },
      sector,
      error,
    }));
    this.context.show(state);
  }
}

function describe({ geometry: { sectors, units, unitSize } }: Volume): string {
  return `a disk of ${plural(sectors, 'sector')} in ${units} erase units of ${formatSize(unitSize)}`;
}

const socket = z.int().min(0).max(0xff).default(0);
const sector = z.int().min(0);
const data = z.union(
  [
    z.string().transform((text) => new TextEncoder().encode(text)),
    z.array(z.int().min(0).max(0xff)).transform((bytes) => Uint8Array.from(bytes)),
    z.instanceof(Uint8Array),
  ],
  'expected text or a list of bytes',
);
const FORMAT = z.strictObject({
  socket,
  units: z.int().min(2).optional(),
  transferUnits: z.int().min(1).max(0xff).optional(),
  reservePercent: z.int().min(1).max(99).optional(),
});

export const ftl = {
  id: 'ftl',
  summary: 'Makes a disk of 512-byte sectors out of a flash card.',

  load(context) {
    const client = new FtlClient(context);
    return {
      unload: () => client.unload(),
      actions: {
        format: action(FORMAT, ({ socket, ...options }) => client.format(socket, options)),
        read: action(z.strictObject({ socket, sector, count: z.int().min(1).default(1) }), (args) =>
          client.read(args.socket, args.sector, args.count),
        ),
        write: action(z.strictObject({ socket, sector, data }), (args) =>
          client.write(args.socket, args.sector, args.data),
        ),
      },
    };
  },
} satisfies Driver;
