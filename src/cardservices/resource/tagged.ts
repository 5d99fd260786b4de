/** The buffer that InquireConfiguration fills and ConfigureFunction reads: a header, then tagged structures (5.27). */
import {
  bytes,
  code,
  type Direction,
  type Field,
  flags,
  type Inputs,
  type Layout,
  readUint,
  uint,
  type Values,
  volts,
  writeUint,
} from '../packet/field.ts';
import { readPacket, writePacket } from '../packet/layout.ts';
import { DMA_ATTRIBUTES, WINDOW_ATTRIBUTES } from './function-state.ts';
import { IRQ_ATTRIBUTES } from './interrupts.ts';

export const HEADER = {
  actualSize: 18,
  configOffset: 20,
  defaultOffset: 22,
  selectedOffset: 24,
  size: 27,
} as const;

const END_TAG = 0x7f;
const INHERITED = 0x80;

/** A count at offset 2, then that many entries. */
function ranges<L extends Layout>(layout: L, each: number): Field<Values<L>[], readonly Inputs<L>[]> {
  const entry = (view: Uint8Array, index: number): Uint8Array =>
    view.subarray(3 + index * each, 3 + (index + 1) * each);
  return {
    offset: 2,
    size: 1,
    direction: 'inout',
    shape: { kind: 'structure' },
    read: (view) =>
      Array.from({ length: view[2] ?? 0 }, (_, index) => readPacket(layout, entry(view, index))),
    write(view, values) {
      view[2] = values.length;
      for (const [index, value] of values.entries()) writePacket(layout, entry(view, index), value);
    },
    format: (values) => values.map((value) => `(${formatValues(layout, value)})`).join(' '),
  };
}

const RANGE = {
  attributes: flags(0, 2, 'inout', WINDOW_ATTRIBUTES),
  base: code(2, 4, 'inout'),
  size: code(6, 4, 'inout'),
  speedOrLines: code(10, 1, 'in'),
  flags: flags(11, 1, 'out', { notAvailable: 0 }),
};

const CURRENTS = { static: 3, average: 4, peak: 5, powerDown: 6 } as const;

/** `size` is the length of the structure with no ranges, and `each` what a range adds. */
const STRUCTURES = {
  interface: {
    tag: 0,
    size: 5,
    layout: {
      option: flags(2, 1, 'in', { index: { at: 0, bits: 7 }, notAvailable: 7 }),
      description: flags(3, 1, 'in', { type: { at: 0, bits: 4 }, bvd: 4, wp: 5, ready: 6, wait: 7 }),
      features: flags(4, 1, 'in', {
        maxTwins: { at: 0, bits: 3 },
        audio: 3,
        twinsSetting: { at: 4, bits: 3 },
        audioSetting: 7,
      }),
    },
  },
  io: { tag: 1, size: 3, each: 12, layout: { ranges: ranges(RANGE, 12) } },
  windows: {
    tag: 2,
    size: 3,
    each: 16,
    layout: { ranges: ranges({ ...RANGE, cardOffset: code(12, 4, 'out') }, 16) },
  },
  irq: {
    tag: 3,
    size: 8,
    layout: {
      attributes: flags(2, 2, 'inout', IRQ_ATTRIBUTES),
      assignedIrq: uint(4, 1, 'out'),
      irqInfo1: code(5, 1, 'in'),
      irqInfo2: code(6, 2, 'in'),
    },
  },
  dma: {
    tag: 4,
    size: 6,
    layout: {
      desiredChannels: code(2, 2, 'in'),
      attributes: flags(4, 1, 'inout', DMA_ATTRIBUTES),
      assignedChannel: uint(5, 1, 'out'),
    },
  },
  timing: { tag: 5, size: 6, layout: { maxWaitMs: uint(2, 2, 'in'), maxBusyMs: uint(4, 2, 'in') } },
  // Currents are in units of 100 µA.
  power: {
    tag: 6,
    size: 15,
    layout: {
      vcc: volts(2, 'in'),
      vpp1: volts(3, 'in'),
      vpp2: volts(4, 'in'),
      assumed: flags(5, 1, 'in', CURRENTS),
      static: uint(6, 2, 'in'),
      average: uint(8, 2, 'in'),
      peak: uint(10, 2, 'in'),
      powerDown: uint(12, 2, 'in'),
      flags: flags(14, 1, 'in', {
        vccNotAvailable: 0,
        vpp1NotAvailable: 1,
        vpp2NotAvailable: 2,
        canPowerDown: 7,
      }),
    },
  },
  // In milliwatts. The section puts Attributes inside the field before it, so the last two move up by one.
  thermal: {
    tag: 7,
    size: 12,
    layout: {
      static: uint(2, 2, 'in'),
      average: uint(4, 2, 'in'),
      peak: uint(6, 2, 'in'),
      powerDown: uint(8, 2, 'in'),
      assumed: flags(10, 1, 'out', CURRENTS),
      notAvailable: flags(11, 1, 'out', CURRENTS),
    },
  },
  cardBus: { tag: 8, size: 6, layout: { features: code(2, 2, 'in'), settings: code(4, 2, 'in') } },
} as const;

type Structures = typeof STRUCTURES;
export type StructureName = keyof Structures;
const NAMES = Object.keys(STRUCTURES) as StructureName[];

/** One array of tagged structures. `inherited` marks one that comes from the default entry. */
export type Resources = { [K in StructureName]?: Values<Structures[K]['layout']> & { inherited: boolean } };
export type ResourceInputs = {
  [K in StructureName]?: Inputs<Structures[K]['layout']> & { inherited?: boolean };
};

const REGISTERS = {
  configBase: code(0, 4, 'out'),
  features: flags(4, 1, 'out', {
    presenceBytes: { at: 0, bits: 4 },
    customInterfaces: { at: 4, bits: 2 },
    cardBus: 7,
  }),
  presence: bytes(5, 'out', (view) => (view[4] ?? 0) & 0x0f || 16),
};

export interface Registers {
  readonly configBase: number;
  /** Bit n stands for the register at offset 2n. */
  readonly presence: ArrayLike<number>;
  readonly customInterfaces?: readonly number[];
  readonly cardBus?: boolean;
}

export interface Described<R> {
  readonly registers: Registers;
  readonly defaults?: R;
  readonly selected: R;
}

function formatValues(layout: Layout, values: Readonly<Record<string, unknown>>): string {
  return Object.entries(layout)
    .map(([name, field]) => `${name} ${field.format(values[name])}`)
    .join('; ');
}

function sizeOf(name: StructureName, rangeCount: number): number {
  const structure = STRUCTURES[name];
  return structure.size + ('each' in structure ? structure.each * rangeCount : 0);
}

/** The known structures of the array at `offset`. Undefined if it is cut short, or repeats a tag. */
function viewsAt(packet: Uint8Array, offset: number): Map<StructureName, Uint8Array> | undefined {
  const views = new Map<StructureName, Uint8Array>();
  for (let at = offset; at >= HEADER.size && at < packet.length; ) {
    const tag = (packet[at] ?? 0) & ~INHERITED;
    if (tag === END_TAG) return views;
    const view = packet.subarray(at, at + (packet[at + 1] ?? 0));
    const name = NAMES.find((each) => STRUCTURES[each].tag === tag);
    if (view.length < (name ? sizeOf(name, view[2] ?? 0) : 2) || (name && views.has(name))) return undefined;
    if (name) views.set(name, view);
    at += view.length;
  }
  return undefined;
}

function readArray(packet: Uint8Array, headerField: number): Resources | undefined {
  const views = viewsAt(packet, readUint(packet, headerField, 2));
  const read = ([name, view]: [StructureName, Uint8Array]): [string, object] => [
    name,
    { ...readPacket<Layout>(STRUCTURES[name].layout, view), inherited: ((view[0] ?? 0) & INHERITED) !== 0 },
  ];
  return views && Object.fromEntries([...views].map(read));
}

function encodeArray(resources: ResourceInputs): number[] {
  const structures = NAMES.flatMap((name) => {
    const values = resources[name];
    if (!values) return [];
    const view = new Uint8Array(sizeOf(name, 'ranges' in values ? (values.ranges?.length ?? 0) : 0));
    view.set([STRUCTURES[name].tag | (values.inherited ? INHERITED : 0), view.length]);
    writePacket<Layout>(STRUCTURES[name].layout, view, values);
    return [...view];
  });
  return [...structures, END_TAG, 2];
}

function encodeRegisters({ configBase, presence, customInterfaces = [], cardBus }: Registers): number[] {
  const custom = customInterfaces.slice(0, 3);
  const masks = Array.from({ length: Math.max(1, presence.length) }, (_, index) => presence[index] ?? 0);
  const view = new Uint8Array(5 + masks.length + 4 * custom.length);
  writePacket(REGISTERS, view, {
    configBase,
    features: { presenceBytes: masks.length % 16, customInterfaces: custom.length, cardBus },
    presence: masks,
  });
  for (const [index, id] of custom.entries()) writeUint(view, 5 + masks.length + 4 * index, 4, id);
  return [...view];
}

function encode({ registers, defaults = {}, selected }: Described<ResourceInputs>): number[][] {
  return [encodeRegisters(registers), encodeArray(defaults), encodeArray(selected)];
}

/** The same structures with every field present, as they would read back from a packet. */
export function complete(resources: ResourceInputs): Resources {
  const packet = Uint8Array.from([...new Uint8Array(HEADER.size), ...encodeArray(resources)]);
  writeUint(packet, HEADER.selectedOffset, 2, HEADER.size);
  return readArray(packet, HEADER.selectedOffset) ?? {};
}

export function describedLength(described: Described<ResourceInputs>): number {
  return HEADER.size + encode(described).flat().length;
}

/** Writes what was assigned back into the selected array, where the client put it. */
export function patchSelected(packet: Uint8Array, changes: ResourceInputs): void {
  for (const [name, view] of viewsAt(packet, readUint(packet, HEADER.selectedOffset, 2)) ?? []) {
    writePacket<Layout>(STRUCTURES[name].layout, view, changes[name] ?? {});
  }
}

/** All that follows the header, with the header's size and offsets. It reads as undefined from a buffer that is too short. */
export function described(
  direction: Direction,
): Field<Described<Resources> | undefined, Described<ResourceInputs> | undefined> {
  return {
    offset: HEADER.size,
    size: 0,
    direction,
    shape: { kind: 'structure' },
    read(packet) {
      const selected = readArray(packet, HEADER.selectedOffset);
      const at = readUint(packet, HEADER.configOffset, 2);
      const view = packet.subarray(at);
      const { configBase, features, presence } = readPacket(REGISTERS, view);
      if (!selected || at < HEADER.size || presence.length === 0) return undefined;
      const customInterfaces = Array.from({ length: features.customInterfaces }, (_, index) =>
        readUint(view, 5 + presence.length + 4 * index, 4),
      );
      return {
        registers: { configBase, presence, customInterfaces, cardBus: features.cardBus },
        defaults: readArray(packet, HEADER.defaultOffset),
        selected,
      };
    },
    write(packet, value) {
      if (!value) return;
      const parts = encode(value);
      let at: number = HEADER.size;
      for (const [index, field] of [
        HEADER.configOffset,
        HEADER.defaultOffset,
        HEADER.selectedOffset,
      ].entries()) {
        writeUint(packet, field, 2, at);
        for (const byte of parts[index] ?? []) packet[at++] = byte;
      }
      writeUint(packet, HEADER.actualSize, 2, at);
    },
    format: (value) =>
      NAMES.flatMap((name) => {
        const values = value?.selected[name];
        return values
          ? [
              `${name}${values.inherited ? ' (default)' : ''}: ${formatValues(STRUCTURES[name].layout, values)}`,
            ]
          : [];
      }).join('\n'),
  };
}
