/** Reads and writes sectors of a PC Card ATA disk: by interrupt at its ports, or by polling through memory. */
import { z } from 'zod';
import { formatSize, hex } from '../cardservices/client-api.ts';
import { FUNCID } from '../cis/codes.ts';
import { littleEndian } from '../cis/text.ts';
import { ms, seconds, us } from '../emulator/host.ts';
import { DEVICE_ARGS, Device, OPEN_BUS, Trouble, textArg, type Where } from './device.ts';
import { DeviceClient } from './device-client.ts';
import { action, type Driver } from './driver.ts';

const REGISTER = {
  data: 0,
  error: 1,
  count: 2,
  lba: 3,
  driveHead: 6,
  status: 7,
  command: 7,
  control: 0xe,
} as const;
const STATUS = { busy: 0x80, drq: 0x08, error: 0x01 } as const;
const COMMAND = { read: 0x20, write: 0x30, identify: 0xec } as const;
const CONTROL = { noInterrupt: 0x02 } as const;
const DRIVE_0_LBA = 0xe0;
const SECTOR_BYTES = 512;
/** How often the status is read: soon where no interrupt will come, and otherwise in case one is lost. */
const PATIENCE = { poll: us(100), watchdog: ms(10), limit: seconds(1) } as const;

/** The standard's configurations, by index. */
const MAPPINGS = ['memory', 'anywhere', 'primary', 'secondary'] as const;
type Mapping = (typeof MAPPINGS)[number];

type Transfer =
  | {
      readonly ok: true;
      readonly direction: 'read' | 'write';
      readonly lba: number;
      readonly bytes: readonly number[];
    }
  | {
      readonly ok: false;
      readonly direction: 'read' | 'write';
      readonly lba: number;
      readonly reason: string;
    };

export type AtaState = Where & {
  readonly mapping: Mapping;
  /** A port, or in the memory mapping an address. */
  readonly base: number;
  readonly irq?: number;
  readonly model: string;
  readonly sectors: number;
  readonly last?: Transfer;
};

class Disk extends Device {
  private mapping: Mapping = 'memory';
  private base = 0;
  private control = 0;
  private model = '';
  private sectors = 0;
  private last: Transfer | undefined = undefined;
  private working = false;
  private interrupted = false;

  get state(): AtaState {
    const { mapping, base, irq, model, sectors, last } = this;
    return { ...this.context.where, mapping, base, irq, model, sectors, last };
  }

  /** Left to choose, it takes memory last: that mapping has no interrupt. */
  configure(wanted?: Mapping): void {
    const all = [...this.configurations()];
    // The status register shows READY too, so STSCHG# need not announce the end of every command.
    for (const { selected } of all) if (selected.interface) selected.interface.description.ready = false;
    const offers = [
      ...all.filter(({ selected }) => selected.io),
      ...all.filter(({ selected }) => !selected.io),
    ];
    const assigned = this.configureFirst(offers, (offer) => {
      const mapping = MAPPINGS[offer.interface?.option.index ?? 0];
      return mapping && mapping === (wanted ?? mapping) && (mapping === 'memory' ? offer.windows : offer.io);
    });
    this.mapping = MAPPINGS[assigned.interface?.option.index ?? 0] ?? 'memory';
    const [taskFile, control] = (this.mapping === 'memory' ? assigned.windows : assigned.io)?.ranges ?? [];
    this.base = taskFile?.base ?? 0;
    this.control = control?.base ?? this.base + REGISTER.control;
  }

  start(): string {
    const place = `${this.mapping === 'memory' ? 'address' : 'port'} ${hex(this.base)}`;
    if (this.read(this.control) === OPEN_BUS) throw new Trouble(`no disk answers at ${place}`);
    this.write(this.control, this.irq === undefined ? CONTROL.noInterrupt : 0);
    const data = Uint8Array.from(this.fetch(COMMAND.identify, 0));
    // Each word of the name has its first character in the high byte.
    this.model = String.fromCharCode(
      ...data.subarray(54, 94).map((_, index, name) => name[index ^ 1] ?? 0),
    ).trim();
    this.sectors = littleEndian(data.subarray(120, 124));
    return `The disk "${this.model}" holds ${formatSize(this.sectors * SECTOR_BYTES)}. It answers at ${place}, with ${this.interruptText}.`;
  }

  stop(): void {
    this.write(this.control, CONTROL.noInterrupt);
  }

  override objection(): string | undefined {
    return this.working ? 'the disk is in the middle of a transfer' : undefined;
  }

  move(mapping: Mapping): void {
    this.release();
    try {
      this.configure(mapping);
    } catch (error) {
      if (!(error instanceof Trouble)) throw error;
      this.context.log(`Cannot take the ${mapping} mapping: ${error.message}.`);
      this.configure();
    }
  }

  /** Reads a sector, or writes one if `data` is given, and returns when that is done. */
  transfer(lba: number, data?: readonly number[]): Transfer {
    const { log, publish } = this.context;
    const direction = data ? 'write' : 'read';
    if (this.working) return { ok: false, direction, lba, reason: 'another transfer is under way' };
    this.working = true;
    try {
      this.last = {
        ok: true,
        direction,
        lba,
        bytes: data ? this.store(lba, data) : this.fetch(COMMAND.read, lba),
      };
      log(`${data ? 'Wrote' : 'Read'} sector ${lba}.`);
    } catch (error) {
      if (!(error instanceof Trouble)) throw error;
      this.last = { ok: false, direction, lba, reason: error.message };
      log(`Cannot ${direction} sector ${lba}: ${error.message}.`);
    } finally {
      this.working = false;
    }
    publish();
    return this.last;
  }

  /** Reading the status ends the interrupt. The transfer that was waiting does the rest. */
  protected serve(): boolean {
    this.read(this.base + REGISTER.status);
    this.interrupted = true;
    // The status does not tell whether this disk was the one that asked.
    return this.working;
  }

  private fetch(command: number, lba: number): number[] {
    const { host } = this.context;
    this.issue(command, lba);
    this.waitFor(STATUS.drq, 'interrupt');
    const bytes: number[] = [];
    while (bytes.length < SECTOR_BYTES) {
      const word = this.mapping === 'memory' ? host.read16(this.base) : host.in16(this.base);
      bytes.push(word & 0xff, word >> 8);
    }
    // A card that was pulled meanwhile gave FFh for the rest, and only its status tells.
    this.waitFor(0, 'poll');
    return bytes;
  }

  private store(lba: number, data: readonly number[]): number[] {
    const { host } = this.context;
    const bytes = Array.from({ length: SECTOR_BYTES }, (_, index) => data[index] ?? 0);
    this.issue(COMMAND.write, lba);
    this.waitFor(STATUS.drq, 'poll');
    for (let at = 0; at < SECTOR_BYTES; at += 2) {
      const word = (bytes[at] ?? 0) | ((bytes[at + 1] ?? 0) << 8);
      if (this.mapping === 'memory') host.write16(this.base, word);
      else host.out16(this.base, word);
    }
    this.waitFor(0, 'interrupt');
    return bytes;
  }

  private issue(command: number, lba: number): void {
    const { base } = this;
    this.write(base + REGISTER.driveHead, DRIVE_0_LBA | (lba >> 24));
    this.write(base + REGISTER.count, 1);
    for (let byte = 0; byte < 3; byte++) this.write(base + REGISTER.lba + byte, (lba >> (8 * byte)) & 0xff);
    this.write(base + REGISTER.command, command);
  }

  /** Waits until the disk is no longer busy, and checks that DRQ is then as expected. */
  private waitFor(drq: number, how: 'interrupt' | 'poll'): void {
    const { host } = this.context;
    const pause = how === 'interrupt' && this.irq !== undefined ? PATIENCE.watchdog : PATIENCE.poll;
    for (
      const limit = host.now + PATIENCE.limit;
      host.now < limit;
      host.wait(pause, () => this.interrupted || !this.running)
    ) {
      this.interrupted = false;
      const status = this.running ? this.read(this.control) : OPEN_BUS;
      if (status === OPEN_BUS) throw new Trouble('the card has gone, or has lost its power');
      if (status & STATUS.busy) continue;
      if (status & STATUS.error)
        throw new Trouble(`the disk reports error ${hex(this.read(this.base + REGISTER.error))}`);
      if ((status & STATUS.drq) !== drq)
        throw new Trouble(`its status is ${hex(status)}, which no disk would give now`);
      return;
    }
    throw new Trouble('the disk stays busy');
  }

  private read(at: number): number {
    const { host } = this.context;
    return this.mapping === 'memory' ? host.read8(at) : host.in8(at);
  }

  private write(at: number, value: number): void {
    const { host } = this.context;
    if (this.mapping === 'memory') host.write8(at, value);
    else host.out8(at, value);
  }
}

const SECTOR_ARGS = {
  ...DEVICE_ARGS,
  lba: z
    .int()
    .min(0)
    .max(2 ** 28 - 1),
};
const WRITE = z.strictObject({
  ...SECTOR_ARGS,
  data: z.union(
    [textArg(SECTOR_BYTES), z.array(z.int().min(0).max(0xff)).max(SECTOR_BYTES)],
    `expected text or a list of bytes, ${SECTOR_BYTES} at most`,
  ),
});

export const ata = {
  id: 'ata',
  summary: 'Reads and writes sectors of each ATA disk.',

  load(context) {
    const client = new DeviceClient(context, 'ata', FUNCID.disk, Disk);
    return {
      unload: () => client.unload(),
      actions: {
        read: action(z.strictObject(SECTOR_ARGS), (args) => client.at(args).transfer(args.lba)),
        write: action(WRITE, (args) => client.at(args).transfer(args.lba, args.data)),
        /** Moves a disk to another mapping. If that one is refused, the disk takes any that is free. */
        map: action(z.strictObject({ ...DEVICE_ARGS, mapping: z.enum(MAPPINGS) }), (args) => {
          const disk = client.at(args);
          client.setUp(disk, () => disk.move(args.mapping));
          return disk.running && disk.state.mapping === args.mapping;
        }),
      },
    };
  },
} satisfies Driver;
