/** Turns a CIS configuration entry into the tagged structures of 5.27. */
import type {
  CardBusDescription,
  CisDescription,
  ConfigEntry,
  EntryFields,
  FieldGroup,
  IoDescription,
} from '../../cis/describe.ts';
import { INTERFACE_TYPE } from '../../cis/tuples/configuration.ts';
import type { Supply } from '../../cis/tuples/quantities.ts';
import { nsToSpeed, SPEED_WAIT } from '../../socketservices/speed.ts';
import type { ResourceInputs, StructureName } from './tagged.ts';

const CURRENTS = ['static', 'average', 'peak', 'powerDown'] as const;
type Currents<T> = Record<(typeof CURRENTS)[number], T>;

type Bars = CardBusDescription['bars'];

interface Context {
  readonly cis: CisDescription;
  /** Only for a CardBus function. */
  readonly bars?: Bars;
  /** Stands in where the entry names no voltage. */
  readonly usualVcc: number;
}

const PAGE = 0x1000;
const FIRST_1995_VERSION = 5;
const word = (value: number): number => Math.min(0xffff, Math.round(value));
const eachCurrent = <T>(make: (name: (typeof CURRENTS)[number]) => T): Currents<T> =>
  Object.fromEntries(CURRENTS.map((name) => [name, make(name)])) as Currents<T>;

/** In tenths of a volt. A supply with limits but no nominal takes `usual` if that lies between them. */
export function levelOf(supply: Supply | undefined, usual: number): number {
  const { nominalV, minV = 0, maxV = Number.POSITIVE_INFINITY } = supply ?? {};
  const volts = nominalV ?? Math.min(Math.max(usual / 10, minV), maxV);
  return Math.min(0xff, Math.round(volts * 10));
}

/** The milliamperes that 5.27 assumes of Vcc where the CIS is silent. */
function assumedVcc(level: number, cis: CisDescription): readonly [number, number, number] {
  if ((cis.version?.major ?? 0) < FIRST_1995_VERSION) return [300, 500, 750];
  return level <= 33 ? [70, 70, 70] : [100, 100, 100];
}

function currentsOf(
  supply: Supply | undefined,
  [still, average, peak]: readonly [number, number, number],
): Currents<{ ma: number; assumed: boolean }> {
  const assumed = { static: still, average, peak, powerDown: supply?.staticMa ?? still };
  return eachCurrent((name) => {
    const ma = supply?.[`${name}Ma`];
    return { ma: ma ?? assumed[name], assumed: ma === undefined };
  });
}

function powerOf(
  fields: EntryFields,
  cis: CisDescription,
  usualVcc: number,
): Pick<ResourceInputs, 'power' | 'thermal'> {
  const vcc = levelOf(fields.vcc, usualVcc);
  const [vpp1, vpp2] = [levelOf(fields.vpp1, vcc), levelOf(fields.vpp2, vcc)];
  // A Vpp that the entry does not mention is tied to Vcc and draws nothing.
  const supplies = [
    { level: vcc, currents: currentsOf(fields.vcc, assumedVcc(vcc, cis)) },
    ...(fields.vpp1 ? [{ level: vpp1, currents: currentsOf(fields.vpp1, [60, 60, 60]) }] : []),
    ...(fields.vpp2 ? [{ level: vpp2, currents: currentsOf(fields.vpp2, [60, 60, 60]) }] : []),
  ];
  const total = (weight: (level: number) => number): Currents<number> =>
    eachCurrent((name) =>
      word(supplies.reduce((sum, { level, currents }) => sum + currents[name].ma * weight(level), 0)),
    );
  const assumed = eachCurrent((name) => supplies.some(({ currents }) => currents[name].assumed));
  return {
    power: { vcc, vpp1, vpp2, assumed, ...total(() => 10), flags: { canPowerDown: fields.misc?.powerDown } },
    thermal: { assumed, ...total((level) => level / 10) },
  };
}

/** Ranges that run on from base 0 are one block, which may lie anywhere. */
function ioOf({ ranges, lines, bits16 }: IoDescription): NonNullable<ResourceInputs['io']> {
  const blocks: { base: number; size: number }[] = [];
  for (const { base, length } of ranges) {
    const last = blocks.at(-1);
    if (last?.base === 0 && last.size === base) last.size += length;
    else blocks.push({ base, size: length });
  }
  return {
    ranges: blocks.map(({ base, size }) => ({
      attributes: { io: true, wide: bits16 },
      base,
      size: Math.min(size, 0xffffffff),
      speedOrLines: lines,
    })),
  };
}

function windowsOf(
  memory: NonNullable<EntryFields['memory']>,
  cis: CisDescription,
): NonNullable<ResourceInputs['windows']> {
  return {
    ranges: memory.map(({ length, cardAddress, hostAddress = 0 }) => {
      const lead = cardAddress % PAGE;
      const region = cis.regions.find(
        ({ space, offset, size }) =>
          space === 'common' && cardAddress >= offset && cardAddress < offset + size,
      );
      return {
        attributes: { enabled: true, wide: true },
        base: hostAddress - (hostAddress % PAGE),
        size: Math.min(0xfffff, Math.ceil((lead + length) / PAGE)) * PAGE,
        speedOrLines: nsToSpeed(region?.speedNs || 250) | SPEED_WAIT,
        cardOffset: cardAddress - lead,
      };
    }),
  };
}

/** A CardBus entry names base address registers, whose sizes the function's BAR tuples give. */
function barsOf(mask: number | undefined, io: boolean, bars: Bars): ResourceInputs['windows'] {
  if (!mask) return undefined;
  const ranges = bars
    .filter(({ bar }) => mask & (1 << bar))
    .map(({ bar, size, prefetchable, cacheable, below1Mb }) => {
      const caching = prefetchable ? 1 + Number(Boolean(cacheable)) : 0;
      return { attributes: { io, bar, width32: true, enabled: true, caching, below1MB: below1Mb }, size };
    });
  return { ranges: ranges.slice(0, 8) };
}

function structuresOf(index: number, fields: EntryFields, { cis, bars, usualVcc }: Context): ResourceInputs {
  const { io, irq, memory, timing, misc } = fields;
  const {
    type = io ? INTERFACE_TYPE.io : INTERFACE_TYPE.memory,
    bvd,
    wp,
    ready,
    wait,
  } = fields.interface ?? {};
  const dma = misc?.dma?.request ? misc.dma : undefined;
  const [irqInfo1 = 0, low = 0, high = 0] = irq?.bytes ?? [];
  const wholeMs = (ns = 0): number => word(Math.ceil(ns / 1e6));
  const common = { irq: irq && { irqInfo1, irqInfo2: low | (high << 8) }, ...powerOf(fields, cis, usualVcc) };
  if (bars) {
    const cardBus = { features: fields.features };
    return {
      ...common,
      cardBus,
      io: barsOf(fields.ioBars, true, bars),
      windows: barsOf(fields.memoryBars, false, bars),
    };
  }
  return {
    ...common,
    interface: {
      option: { index },
      description: { type, bvd, wp, ready, wait },
      features: { maxTwins: misc?.twins, audio: misc?.audio },
    },
    io: io && ioOf(io),
    windows: memory && windowsOf(memory, cis),
    dma: dma && { desiredChannels: 0xffff, attributes: { signal: dma.request, wide: dma.bits16 } },
    timing: timing && { maxWaitMs: wholeMs(timing.waitNs), maxBusyMs: wholeMs(timing.readyNs) },
  };
}

/** The field groups of an entry that each structure comes from. */
const SOURCES: Readonly<Record<StructureName, readonly FieldGroup[]>> = {
  interface: ['interface'],
  io: ['io', 'ioBars'],
  windows: ['memory', 'memoryBars'],
  irq: ['irq'],
  dma: ['misc'],
  timing: ['timing'],
  power: ['vcc'],
  thermal: ['vcc'],
  cardBus: ['features'],
};

/** The default and the selected array for an entry. */
export function resourcesOf(
  entry: ConfigEntry,
  context: Context,
): { defaults: ResourceInputs; selected: ResourceInputs } {
  const selected = structuresOf(entry.index, entry.resolved, context);
  for (const name of Object.keys(SOURCES) as StructureName[]) {
    const structure = selected[name];
    if (structure) structure.inherited = SOURCES[name].some((group) => entry.inherited.includes(group));
  }
  const inForce = entry.default ? entry : entry.defaultEntry;
  return { defaults: inForce ? structuresOf(inForce.index, inForce.written, context) : {}, selected };
}
