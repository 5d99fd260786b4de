// What each ATA command does, written as steps. The controller carries the steps out.
import { plural } from '../../../trace/format.ts';
import { ms, us } from '../../host.ts';
import { assumed } from '../../timing.ts';
import { type Disk, type Geometry, SECTOR_BYTES } from './disk.ts';
import { type Identity, identify, MULTIPLE_LIMIT } from './identify.ts';
import { TaskFile, toChs } from './task-file.ts';

/** Plausible for a flash disk. */
export const TIMING = {
  /** BSY after any command is written. */
  command: assumed(us(20)),
  readSector: assumed(us(200)),
  /** An erase takes as long. */
  writeSector: assumed(ms(1)),
  /** BSY after the reset bit is cleared. */
  reset: assumed(ms(2)),
} as const;

/** What commands work on. */
export class Drive {
  task = new TaskFile();
  /** 01h after a reset: the diagnostic passed. */
  error = 1;
  /** The last command's extended error code. */
  sense = 0;
  geometry: Geometry;
  multiple = 0;
  byteWide = false;
  standby = false;

  constructor(
    readonly disk: Disk,
    readonly identity: Identity,
  ) {
    this.geometry = disk.defaultGeometry;
  }

  showSignature(): void {
    this.task = new TaskFile();
    this.error = 1;
  }
}

export type Step =
  | { readonly busyNs: number }
  /** Sets DRQ until the host has read or filled `data`. */
  | { readonly data: Uint8Array; readonly to: 'host' | 'card'; readonly interrupt: boolean };

export interface Failure {
  readonly error: number;
  readonly sense: number;
  readonly why: string;
}
type Steps = Generator<Step, Failure | undefined>;

export interface Command {
  readonly name: string;
  /** Whether the task file names sectors, for the trace. */
  readonly addressed?: boolean;
  run(drive: Drive): Steps | Failure | undefined;
}

const aborted = (why: string): Failure => ({ error: 0x04, sense: 0x20, why });
const NOT_FOUND: Failure = { error: 0x10, sense: 0x21, why: 'the disk has no such sector' };
const NO_BLOCK_SIZE = aborted('SET MULTIPLE MODE must come first');

/**
 * Goes through the sectors that the task file names, `block` at a time. It leaves the task file on
 * the last sector, or on the one that failed with the count of those still to do.
 */
function* eachBlock(
  drive: Drive,
  block: number,
  visit: (lba: number, count: number, first: boolean) => Iterable<Step>,
): Steps {
  const { task, disk, geometry } = drive;
  const start = task.lba(geometry);
  if (start === undefined) return NOT_FOUND;
  const end = start + task.sectors;
  drive.standby = false;
  for (let lba = start; lba < end; lba += block) {
    const count = Math.min(block, end - lba);
    task.point(lba, geometry);
    if (lba + count > disk.sectors) return NOT_FOUND;
    yield* visit(lba, count, lba === start);
    task.point(lba + count - 1, geometry);
    task.count = end - lba - count;
  }
  return undefined;
}

function read(drive: Drive, block: number): Steps {
  return eachBlock(drive, block, function* (lba, count) {
    yield { busyNs: count * TIMING.readSector.ns };
    const data = new Uint8Array(count * SECTOR_BYTES);
    for (let index = 0; index < count; index++)
      drive.disk.read(lba + index, data.subarray(index * SECTOR_BYTES));
    yield { data, to: 'host', interrupt: true };
  });
}

function write(drive: Drive, block: number): Steps {
  return eachBlock(drive, block, function* (lba, count, first) {
    const data = new Uint8Array(count * SECTOR_BYTES);
    // The host polls for the first block; an interrupt asks for each later one.
    yield { data, to: 'card', interrupt: !first };
    yield { busyNs: count * TIMING.writeSector.ns };
    drive.disk.write(lba, data);
  });
}

function* offer(data: Uint8Array): Steps {
  yield { data, to: 'host', interrupt: true };
  return undefined;
}

function locate({ task, geometry, disk }: Drive): number | undefined {
  const lba = task.lba(geometry);
  return lba !== undefined && lba < disk.sectors ? lba : undefined;
}

function translate(drive: Drive): Steps | Failure {
  const lba = locate(drive);
  if (lba === undefined) return NOT_FOUND;
  const [cylinder, head, sector] = toChs(lba, drive.geometry);
  const data = new Uint8Array(SECTOR_BYTES);
  data.set([cylinder >> 8, cylinder, head, sector, lba >> 16, lba >> 8, lba]);
  data[0x13] = drive.disk.isBlank(lba) ? 0xff : 0;
  return offer(data);
}

const FEATURE = { byteWide: 0x01, transferMode: 0x03, wordWide: 0x81 } as const;
/** Caching, look-ahead and the like: accepted, and nothing changes. */
const IDLE_FEATURES = [0x02, 0x55, 0x66, 0x69, 0x82, 0x96, 0x97, 0x9a, 0xaa, 0xbb, 0xcc];
/** The default PIO mode, with and without IORDY, and PIO mode 0. */
const TRANSFER_MODES = [0x00, 0x01, 0x08];

function setFeatures(drive: Drive): Failure | undefined {
  const { features, count } = drive.task;
  if (features === FEATURE.transferMode) {
    return TRANSFER_MODES.includes(count) ? undefined : aborted('the card has only PIO mode 0');
  }
  if (features === FEATURE.byteWide || features === FEATURE.wordWide)
    drive.byteWide = features === FEATURE.byteWide;
  else if (!IDLE_FEATURES.includes(features)) return aborted('the card has no such feature');
  return undefined;
}

function setMultiple(drive: Drive): Failure | undefined {
  const { count } = drive.task;
  const allowed = count <= MULTIPLE_LIMIT && (count & (count - 1)) === 0;
  drive.multiple = allowed ? count : 0;
  return allowed
    ? undefined
    : aborted(`a block is a power of two, up to ${plural(MULTIPLE_LIMIT, 'sector')}`);
}

function setGeometry(drive: Drive): Failure | undefined {
  const { head, count } = drive.task;
  if (count === 0) return aborted('a track needs at least one sector');
  drive.geometry = drive.disk.geometry(head + 1, count);
  return undefined;
}

/** A command that moves no data and cannot fail. */
function simple(name: string, effect?: (drive: Drive) => void): Command {
  return { name, run: (drive) => void effect?.(drive) };
}

function power(name: string, standby: boolean): Command {
  return simple(name, (drive) => {
    drive.standby = standby;
  });
}

function onSectors(name: string, run: Command['run']): Command {
  return { name, addressed: true, run };
}

const writeSingly = (drive: Drive): Steps => write(drive, 1);
const writeBlocks = (drive: Drive): Steps | Failure =>
  drive.multiple ? write(drive, drive.multiple) : NO_BLOCK_SIZE;

export const DIAGNOSE = 0x90;

const COMMANDS: readonly (readonly [codes: readonly number[], command: Command])[] = [
  [
    [0x03],
    simple('REQUEST SENSE', (drive) => {
      drive.error = drive.sense;
    }),
  ],
  [[0x10], simple('RECALIBRATE')],
  [[0x20, 0x21], onSectors('READ SECTORS', (drive) => read(drive, 1))],
  [[0x30, 0x31], onSectors('WRITE SECTORS', writeSingly)],
  [[0x38], onSectors('WRITE SECTORS WITHOUT ERASE', writeSingly)],
  [
    [0x40, 0x41],
    onSectors('READ VERIFY SECTORS', (drive) =>
      eachBlock(drive, 1, () => [{ busyNs: TIMING.readSector.ns }]),
    ),
  ],
  [[0x70], { name: 'SEEK', run: (drive) => (locate(drive) === undefined ? NOT_FOUND : undefined) }],
  [[0x87], { name: 'TRANSLATE SECTOR', run: translate }],
  [[DIAGNOSE], simple('EXECUTE DEVICE DIAGNOSTIC', (drive) => drive.showSignature())],
  [[0x91], { name: 'INITIALIZE DEVICE PARAMETERS', run: setGeometry }],
  [
    [0xc0],
    onSectors('ERASE SECTORS', (drive) =>
      eachBlock(drive, 1, function* (lba) {
        yield { busyNs: TIMING.writeSector.ns };
        drive.disk.erase(lba);
      }),
    ),
  ],
  [
    [0xc4],
    onSectors('READ MULTIPLE', (drive) => (drive.multiple ? read(drive, drive.multiple) : NO_BLOCK_SIZE)),
  ],
  [[0xc5], onSectors('WRITE MULTIPLE', writeBlocks)],
  [[0xc6], { name: 'SET MULTIPLE MODE', run: setMultiple }],
  [[0xcd], onSectors('WRITE MULTIPLE WITHOUT ERASE', writeBlocks)],
  [[0xe0], power('STANDBY IMMEDIATE', true)],
  [[0xe1], power('IDLE IMMEDIATE', false)],
  [[0xe2], power('STANDBY', true)],
  [[0xe3], power('IDLE', false)],
  [
    [0xe5],
    simple('CHECK POWER MODE', (drive) => {
      drive.task.count = drive.standby ? 0x00 : 0xff;
    }),
  ],
  [[0xe6], power('SLEEP', true)],
  [[0xe7], simple('FLUSH CACHE')],
  [
    [0xec],
    {
      name: 'IDENTIFY DEVICE',
      run: ({ disk, identity, geometry, multiple }) => offer(identify(disk, identity, geometry, multiple)),
    },
  ],
  [[0xef], { name: 'SET FEATURES', run: setFeatures }],
];

const UNKNOWN: Command = { name: 'An unknown command', run: () => aborted('the card does not have it') };

export function commandFor(code: number): Command {
  return COMMANDS.find(([codes]) => codes.includes(code))?.[1] ?? UNKNOWN;
}

export function* perform(command: Command, drive: Drive): Steps {
  yield { busyNs: TIMING.command.ns };
  const outcome = command.run(drive);
  return outcome && 'next' in outcome ? yield* outcome : outcome;
}
