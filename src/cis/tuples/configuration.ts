/** CONFIG and CFTABLE_ENTRY. */
import { hex, parseHexBytes, sizeText } from '../text.ts';
import type { Codec, Reader, Seen } from './codec.ts';
import { extendedSpeed, SLOWEST_SPEED_NS, SUPPLY } from './quantities.ts';
import {
  control,
  type Decoded,
  extra,
  field,
  flag,
  hint,
  linked,
  list,
  lookahead,
  type Member,
  present,
  record,
  reserved,
  terminator,
  when,
} from './record.ts';
import { bitSet, characters, choice, continuedBytes, countedBytes, hexUint, scaled, uint } from './values.ts';

/** The fewest bytes that hold every value; at least one. */
function bytesFor(...values: number[]): number {
  return Math.ceil(Math.max(0, ...values).toString(16).length / 2);
}

const byteCount = (text = ''): number => parseHexBytes(text).length;

const isText = (seen: Seen): boolean => seen('code') >= 0xc0 && seen('code') <= 0xc3;

const subtupleText = {
  text: when(isText, field('Text', characters)),
  unterminated: when(isText, terminator(0)),
  extra,
};

/** Anything else at the end of a tuple is padding or the vendor's. */
function subtupleFollows(reader: Reader): boolean {
  const [code, link] = [reader.peek(), reader.peek(1)];
  return (
    code !== undefined && code >= 0x80 && code < 0xff && link !== undefined && link + 2 <= reader.remaining
  );
}

function subtuples<T>(item: Codec<T>): {
  $subtuples: Member<number | undefined>;
  subtuples: Member<readonly T[] | undefined>;
} {
  return {
    $subtuples: lookahead(subtupleFollows, 'subtuples'),
    subtuples: when('$subtuples', field('Subtuples', list('Subtuple', item, subtupleFollows))),
  };
}

/** Bits 7..6 of its first byte give its own length. */
const interfaceId: Codec<number> = {
  ...hexUint(32, 4),
  read: (reader) => reader.bits(8 * (1 + ((reader.peek() ?? 0) >> 6))),
  write: (writer, id) => writer.bits(8 * (1 + ((id >> 6) & 3)), id),
};

const CONFIG_SUBTUPLE = record({
  code: field('Code', hexUint(8)),
  ...linked({ interfaceId: when(isText, field('Custom interface', interfaceId)), ...subtupleText }),
});

const REGISTERS = [
  'Option',
  'Status',
  'Pin Replacement',
  'Socket and Copy',
  'Extended Status',
  'I/O Base 0',
  'I/O Base 1',
  'I/O Base 2',
  'I/O Base 3',
  'I/O Limit',
];

type Mask = { mask: number; moreMask?: string };
const maskSize = ({ mask, moreMask }: Mask): number =>
  (moreMask ? 4 + byteCount(moreMask) : bytesFor(mask)) - 1;

const registerMask: Codec<number> = {
  ...hexUint((seen) => 8 * Math.min(4, seen('maskSize') + 1)),
  show: bitSet(8, REGISTERS).show,
};

export const lastIndex = { lastIndex: field('Last index', hexUint(6)), reserved: reserved(2) };

export const CONFIG = {
  baseSize: hint('Address bytes, less one', 2, ({ base }: { base: number }) => bytesFor(base) - 1),
  maskSize: hint('Mask bytes, less one', 4, maskSize),
  $spare: control('Reserved bytes', 2, ({ spare }: { spare?: string }) => byteCount(spare)),
  ...lastIndex,
  base: field(
    'Registers at',
    hexUint((seen) => 8 * (seen('baseSize') + 1), 4),
  ),
  mask: field('Registers present', registerMask),
  moreMask: when(
    (seen) => seen('maskSize') >= 4,
    field(
      'Registers 32 and up',
      countedBytes((seen) => seen('maskSize') - 3),
    ),
  ),
  spare: when(
    '$spare',
    field(
      'Reserved',
      countedBytes((seen) => seen('$spare')),
    ),
  ),
  ...subtuples(CONFIG_SUBTUPLE),
};

export const INTERFACE_TYPE = { memory: 0, io: 1, custom0: 4, custom1: 5, custom2: 6, custom3: 7 } as const;

const INTERFACE = record({
  type: field('Type', choice(4, INTERFACE_TYPE)),
  bvd: flag('BVD in the Pin Replacement Register'),
  wp: flag('WP in the Pin Replacement Register'),
  ready: flag('READY in the Pin Replacement Register'),
  wait: flag('WAIT# needed for memory cycles'),
});

/** All ones means that the time is absent. */
function timeScale(label: string, width: number, key: string): Member<number | undefined> {
  const absent = 2 ** width - 1;
  return hint(label, width, (times: Record<string, number | undefined>) => {
    const ns = times[key];
    if (ns === undefined) return absent;
    return Math.min(absent - 1, Math.max(0, Math.ceil(Math.log10(ns / SLOWEST_SPEED_NS))));
  });
}

function scaledTime(label: string, scale: string, absent: number): Member<number | undefined> {
  return when(
    (seen) => seen(scale) !== absent,
    field(
      label,
      extendedSpeed((seen) => seen(scale)),
    ),
  );
}

const TIMING = record({
  waitScale: timeScale('WAIT# scale', 2, 'waitNs'),
  readyScale: timeScale('READY scale', 3, 'readyNs'),
  reservedScale: timeScale('Reserved scale', 3, 'reservedNs'),
  waitNs: scaledTime('Longest WAIT#', 'waitScale', 3),
  readyNs: scaledTime('Longest busy time', 'readyScale', 7),
  reservedNs: scaledTime('Reserved time', 'reservedScale', 7),
});

type Ranges = { ranges: readonly { base: number; length: number }[] };

/** Size code 3 stands for four bytes. */
const ioBits =
  (key: string) =>
  (seen: Seen): number =>
    [0, 8, 16, 32][seen(key)] ?? 0;
const ioSize = (values: number[]): number => Math.min(3, bytesFor(...values));

const IO_RANGE = record(
  {
    base: field('Base', hexUint(ioBits('baseSize'))),
    length: field('Ports', scaled(uint(ioBits('lengthSize')), 1, 1)),
  },
  ({ base, length }) => `${hex(base)}-${hex(base + length - 1)}`,
);

const IO = record({
  lines: field('Address lines decoded', uint(5)),
  bits8: flag('8-bit'),
  bits16: flag('16-bit'),
  $ranges: present('Has a range list', 'ranges'),
  $count: when(
    '$ranges',
    control('Ranges, less one', 4, ({ ranges }: Ranges) => ranges.length - 1),
  ),
  baseSize: when(
    '$ranges',
    hint('Base size code', 2, ({ ranges = [] }: Ranges) => ioSize(ranges.map(({ base }) => base))),
  ),
  lengthSize: when(
    '$ranges',
    hint('Length size code', 2, ({ ranges = [] }: Ranges) => ioSize(ranges.map(({ length }) => length - 1))),
  ),
  ranges: when(
    '$ranges',
    field(
      'Ranges',
      list(
        'Range',
        IO_RANGE,
        (reader, index) => index <= reader.seen('$count'),
        (array) => array.min(1).max(16),
      ),
    ),
  ),
});

const IRQ_LINES = Array.from({ length: 16 }, (_, irq) => String(irq));

export const IRQ = record({
  $mask: lookahead((reader) => ((reader.peek() ?? 0) & 0x10) !== 0, 'mask'),
  number: when((seen) => !seen('$mask'), field('IRQ', uint(4))),
  nmi: when('$mask', flag('NMI')),
  ioCheck: when('$mask', flag('I/O check')),
  busError: when('$mask', flag('Bus error')),
  vendor: when('$mask', flag('Vendor signal')),
  $hasMask: present('Has a mask', 'mask'),
  level: flag('Level mode'),
  pulse: flag('Pulse mode'),
  shared: flag('Can be shared'),
  mask: when('$mask', field('IRQs', bitSet(16, IRQ_LINES))),
});

export const MEMORY_FORM = { none: 0, length: 1, lengthAndAddress: 2, descriptor: 3 } as const;

type Windows = { memory?: readonly { length: number; cardAddress: number; hostAddress?: number }[] };

function memoryForm({ memory }: Windows): number {
  const [first, second] = memory ?? [];
  if (!first) return MEMORY_FORM.none;
  const plain =
    !second && first.cardAddress === 0 && first.hostAddress === undefined && first.length < 2 ** 24;
  return plain ? MEMORY_FORM.length : MEMORY_FORM.descriptor;
}

const PAGE = 256;
const hasDescriptor = (seen: Seen): boolean => seen('memoryForm') === MEMORY_FORM.descriptor;
const pageBytes = (values: number[]): number => bytesFor(...values.map((value) => Math.floor(value / PAGE)));

function addressBits(seen: Seen): number {
  if (hasDescriptor(seen)) return 8 * seen('memoryAddressBytes');
  return seen('memoryForm') === MEMORY_FORM.lengthAndAddress ? 16 : 0;
}

const WINDOW = record({
  length: field(
    'Length',
    scaled(
      uint((seen) => (hasDescriptor(seen) ? 8 * seen('memoryLengthBytes') : 16), sizeText),
      PAGE,
    ),
  ),
  cardAddress: field('Card address', scaled(hexUint(addressBits), PAGE), 0),
  hostAddress: when('$host', field('Host address', scaled(hexUint(addressBits), PAGE))),
});

const MEMORY = {
  $windows: when(
    hasDescriptor,
    control('Windows, less one', 3, ({ memory = [] }: Windows) => memory.length - 1),
  ),
  memoryLengthBytes: when(
    hasDescriptor,
    hint('Length bytes', 2, ({ memory = [] }: Windows) => pageBytes(memory.map(({ length }) => length))),
  ),
  memoryAddressBytes: when(
    hasDescriptor,
    hint('Address bytes', 2, ({ memory = [] }: Windows) =>
      pageBytes(memory.flatMap(({ cardAddress, hostAddress = 0 }) => [cardAddress, hostAddress])),
    ),
  ),
  $host: when(
    hasDescriptor,
    control('Has host addresses', 1, ({ memory = [] }: Windows) =>
      Number(memory.some(({ hostAddress }) => hostAddress !== undefined)),
    ),
  ),
  memory: when(
    'memoryForm',
    field(
      'Memory',
      list(
        'Window',
        WINDOW,
        (reader, index) => index <= reader.seen('$windows'),
        (array) => array.min(1).max(8),
      ),
    ),
  ),
};

export const moreBytes = {
  $more: present('Another byte follows', 'more'),
  more: when('$more', field('Extension bytes', continuedBytes)),
};

const DMA = record({
  reservedLow: reserved(2),
  request: field('Request pin', choice(2, ['none', 'SPKR#', 'IOIS16#', 'INPACK#'])),
  bits16: flag('16-bit'),
  reserved: reserved(2),
  ...moreBytes,
});

const MISC = record({
  twins: field('Twin cards allowed', uint(3), 0),
  audio: flag('Audio'),
  readOnly: flag('Read-only'),
  powerDown: flag('Power-down'),
  reserved: reserved(1),
  $dma: present('Has a DMA byte', 'dma'),
  dma: when('$dma', field('DMA', DMA)),
});

export const index = { index: field('Index', hexUint(6)), default: flag('Default') };

export const supplyCount = control(
  'Supplies',
  2,
  (entry: Record<string, unknown>) =>
    1 + ['vcc', 'vpp1', 'vpp2'].findLastIndex((key) => entry[key] !== undefined),
);

export const supplies = {
  vcc: when('$supplies', field('Vcc', SUPPLY)),
  vpp1: when((seen) => seen('$supplies') >= 2, field('Vpp1', SUPPLY)),
  vpp2: when((seen) => seen('$supplies') === 3, field('Vpp2', SUPPLY)),
};

export const entrySubtuples = subtuples(record({ code: field('Code', hexUint(8)), ...linked(subtupleText) }));

export const CFTABLE_ENTRY = {
  ...index,
  $interface: present('Has an interface byte', 'interface'),
  interface: when('$interface', field('Interface', INTERFACE)),
  $supplies: supplyCount,
  $timing: present('Has timing', 'timing'),
  $io: present('Has I/O', 'io'),
  $irq: present('Has an interrupt', 'irq'),
  memoryForm: hint('Memory form', 2, memoryForm),
  $misc: present('Has features', 'misc'),
  ...supplies,
  timing: when('$timing', field('Timing', TIMING)),
  io: when('$io', field('I/O', IO)),
  irq: when('$irq', field('Interrupt', IRQ)),
  ...MEMORY,
  misc: when('$misc', field('Features', MISC)),
  ...entrySubtuples,
};

export type Interface = Decoded<typeof INTERFACE>;
export type Timing = Decoded<typeof TIMING>;
export type Irq = Decoded<typeof IRQ>;
export type MemoryWindow = Decoded<typeof WINDOW>;
export type Misc = Decoded<typeof MISC>;
