/** The tuples that describe a card's memory and what is stored in it. */
import { DEVICE_TYPE } from '../codes.ts';
import { counted, sizeText, timeText } from '../text.ts';
import type { Codec } from './codec.ts';
import { extendedSpeed } from './quantities.ts';
import {
  type Decoded,
  field,
  flag,
  hint,
  list,
  lookahead,
  present,
  record,
  reserved,
  terminator,
  trailing,
  until,
  when,
} from './record.ts';
import { choice, continuedBytes, hexUint, nulString, scaled, uint } from './values.ts';

const SHORT_SPEEDS_NS = [0, 250, 200, 150, 100];
const EXTENDED_SPEED = 7;

function speedCode({ speedNs }: { speedNs: number }): number {
  return SHORT_SPEEDS_NS.includes(speedNs) ? SHORT_SPEEDS_NS.indexOf(speedNs) : EXTENDED_SPEED;
}

const extended = extendedSpeed();

const deviceSpeed: Codec<number> = {
  ...extended,
  read(reader) {
    const code = reader.seen('speedCode');
    return code === EXTENDED_SPEED ? extended.read(reader) : (SHORT_SPEEDS_NS[code] ?? 0);
  },
  write(writer, ns) {
    const code = writer.seen('speedCode');
    if (code === EXTENDED_SPEED) extended.write(writer, ns);
    else if (ns !== (SHORT_SPEEDS_NS[code] ?? 0))
      writer.fail(`speedCode ${code} does not stand for ${ns} ns`);
  },
  show: (ns) => (ns === 0 ? 'not given' : timeText(ns)),
};

export const INVALID_SIZE_UNIT = 7;
const unitBytes = (code: number): number => 512 * 4 ** code;

function sizeUnit({ size }: { size: number }): number {
  let code = INVALID_SIZE_UNIT - 1;
  while (code > 0 && size % unitBytes(code) !== 0) code--;
  return code;
}

const sizeInUnits = scaled(uint(5, sizeText), (seen) => unitBytes(seen('sizeUnit')), 1);

const deviceSize: Codec<number> = {
  ...sizeInUnits,
  write(writer, size) {
    if (size > 32 * unitBytes(writer.seen('sizeUnit'))) {
      writer.fail(
        `a device is 1 to 32 units of 512 bytes, 2, 8, 32, 128 or 512 KB or 2 MB, and ${size} bytes is not`,
      );
    }
    sizeInUnits.write(writer, size);
  },
};

const DEVICE = record({
  speedCode: hint('Speed code', 3, speedCode),
  wps: flag('Ignores the write-protect switch'),
  type: field('Type', choice(4, DEVICE_TYPE)),
  speedNs: field('Speed', deviceSpeed, 0),
  extendedType: when((seen) => seen('type') === DEVICE_TYPE.extended, field('Extended type', continuedBytes)),
  // FFh in place of the size byte ends the list.
  $size: lookahead((reader) => reader.peek() !== 0xff, 'size'),
  sizeUnit: when('$size', hint('Size unit', 3, sizeUnit)),
  size: when('$size', field('Size', deviceSize)),
});

export type Device = Decoded<typeof DEVICE>;

export const DEVICES = {
  devices: field(
    'Devices',
    list('Device', DEVICE, until(0xff), (array) =>
      array.refine(
        (devices) => devices.slice(0, -1).every((device) => device.size !== undefined),
        'only the last device may lack a size',
      ),
    ),
    [],
  ),
  unterminated: terminator(0xff),
};

export const DEVICES_UNDER_CONDITIONS = {
  wait: flag('WAIT# in use'),
  vcc: field('Vcc', choice(2, ['5 V', '3.3 V', 'X.X V', 'Y.Y V']), 0),
  reserved: reserved(4),
  $more: present('More conditions follow', 'moreConditions'),
  moreConditions: when('$more', field('More conditions', continuedBytes)),
  ...DEVICES,
};

const JEDEC_ID = record({ maker: field('Maker', hexUint(8)), device: field('Device', hexUint(8)) });

export const JEDEC = {
  ids: field(
    'Identifiers',
    list('Identifier', JEDEC_ID, (reader) => reader.remaining >= 2),
  ),
};

/** A byte n that stands for 2^(n-1). */
function powerOfTwo(noun: string): Codec<number> {
  return {
    ...uint(8, (value) => counted(value, noun)),
    read: (reader) => Math.floor(2 ** (reader.bits(8) - 1)),
    write(writer, value) {
      const stored = value === 0 ? 0 : Math.log2(value) + 1;
      if (!Number.isInteger(stored)) writer.fail(`${value} is not a power of two`);
      writer.bits(8, stored);
    },
  };
}

const DEVICE_GEOMETRY = record({
  busBytes: field('Bus width', powerOfTwo('byte')),
  eraseWords: field('Erase block', powerOfTwo('bus word')),
  readWords: field('Read block', powerOfTwo('bus word'), 1),
  writeWords: field('Write block', powerOfTwo('bus word'), 1),
  partitionBlocks: field('Partitions in multiples of', powerOfTwo('erase block'), 1),
  interleave: field('Interleave', powerOfTwo('way'), 1),
});

export const DEVICEGEO = {
  devices: field(
    'Devices',
    list('Device', DEVICE_GEOMETRY, (reader) => reader.remaining >= 6),
  ),
};

export const VERS_2 = {
  version: field('Version', uint(8), 0),
  compliance: field('Compliance', uint(8), 0),
  dataAddress: field('First data byte', hexUint(16)),
  reserved: reserved(16),
  vendorBytes: field('Vendor bytes', hexUint(16), 0),
  copies: field('Copies of the CIS', uint(8), 1),
  strings: field('Formatter and information', list('String', nulString, until(0xff)), []),
};

const FORMAT_TYPE = { disk: 0, memory: 1 } as const;

const DISK_FORMAT = record({
  blockSize: field('Block size', uint(16, sizeText)),
  blocks: field('Blocks', uint(32)),
  codesAt: trailing(field('Error codes at', hexUint(32))),
});

const MEMORY_FORMAT = record({
  addressValid: flag('Host address is valid'),
  autoMap: flag('Map automatically'),
  reserved: reserved(14),
  hostAddress: field('Host address', hexUint(32), 0),
  codesAt: trailing(field('Error codes at', hexUint(32))),
});

export const FORMAT = {
  type: field('Type', choice(8, FORMAT_TYPE)),
  errorCodeBytes: field(
    'Error code length',
    uint(3, (bytes) => counted(bytes, 'byte')),
    0,
  ),
  errorCode: field('Error detection', choice(4, ['none', 'checksum', 'CRC-16', 'partition checksum']), 0),
  reserved: reserved(1),
  offset: field('Starts at', hexUint(32)),
  size: field('Size', uint(32, sizeText)),
  disk: when((seen) => seen('type') === FORMAT_TYPE.disk, trailing(field('Disk layout', DISK_FORMAT))),
  memory: when(
    (seen) => seen('type') === FORMAT_TYPE.memory,
    trailing(field('Memory layout', MEMORY_FORMAT)),
  ),
};

export const ORG = {
  type: field('Contents', choice(8, ['file system', 'application', 'executable ROM'])),
  name: field('Name', nulString),
};

export const GEOMETRY = {
  sectors: field('Sectors per track', uint(8)),
  tracks: field('Tracks per cylinder', uint(8)),
  cylinders: field('Cylinders', uint(16)),
};

export const BYTEORDER = {
  order: field('Byte order', choice(8, ['little-endian', 'big-endian'])),
  mapping: field('Byte 0 of a word', choice(8, ['low', 'high'])),
};

const two = (value: number): string => String(value).padStart(2, '0');

const DOS_DATE = record(
  {
    day: field('Day', uint(5)),
    month: field('Month', uint(4)),
    year: field('Year', scaled(uint(7), 1, 1980)),
  },
  ({ year, month, day }) => `${year}-${two(month)}-${two(day)}`,
);

const DOS_TIME = record(
  {
    second: field('Second', scaled(uint(5), 2)),
    minute: field('Minute', uint(6)),
    hour: field('Hour', uint(5)),
  },
  ({ hour, minute, second }) => `${two(hour)}:${two(minute)}:${two(second)}`,
);

export const DATE = { time: field('Time', DOS_TIME), date: field('Date', DOS_DATE) };

export const BATTERY = { replaced: field('Replaced', DOS_DATE), due: field('Due', DOS_DATE) };
