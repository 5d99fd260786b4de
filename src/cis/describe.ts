/** What a CIS says about its card, gathered from all of its tuples. */
import type { CisWalk, RawTuple, Space } from './chain.ts';
import { DEVICE_TYPE } from './codes.ts';
import { type DecodedTuple, decodeChains, firstWhole, ofKind, ownTuples } from './decode.ts';
import { type ConfigEntry, configEntries } from './entries.ts';
import { littleEndian, parseHexBytes } from './text.ts';
import type { FieldsOf } from './tuples/kinds.ts';
import { type Device, INVALID_SIZE_UNIT } from './tuples/memory.ts';

export type { ConfigEntry, EntryFields, FieldGroup, IoDescription } from './entries.ts';

export interface Region {
  readonly space: Space;
  /** In bytes of the device list: each device follows the one before, holes included. */
  readonly offset: number;
  readonly size: number;
  /** A `DEVICE_TYPE`. */
  readonly type: number;
  /** Zero when the card gives none. */
  readonly speedNs: number;
  /** Set when the write-protect switch does not govern this device. */
  readonly wps: boolean;
  readonly jedec?: readonly [maker: number, device: number];
  readonly eraseBlockSize?: number;
  /** Partitions are multiples of this many erase blocks. */
  readonly partitionMultiple?: number;
}

export interface Partition {
  readonly space: Space;
  readonly offset: number;
  readonly size: number;
  readonly format: FieldsOf<'FORMAT'>;
  /** Type 0 is a file system, 1 an application, 2 executable ROM; names are such as "DOS" and "FTL100". */
  readonly org?: { readonly type: number; readonly name: string };
}

export interface ConfigRegisters {
  readonly tuple: RawTuple;
  /** A bus address in attribute memory. */
  readonly base: number;
  readonly lastIndex: number;
  /** Bit n stands for the register at base + 2n. `mask` holds the first 32 bits of `maskBytes`. */
  readonly mask: number;
  readonly maskBytes: Uint8Array;
  /** The IDs of custom interfaces 0 to 3; undefined where there is none. */
  readonly customInterfaces: readonly (number | undefined)[];
}

export interface CardBusDescription {
  /** Where the status registers are, in the format of the CIS pointer. */
  readonly statusPointer: number;
  readonly bars: readonly FieldsOf<'BAR'>[];
  readonly entries: readonly ConfigEntry[];
}

export interface FunctionDescription {
  /** Present if it has CISTPL_CONFIG_CB. */
  readonly cardBus?: CardBusDescription;
  /** Its own, or else the card's. */
  readonly manfid?: CisDescription['manfid'];
  /** A `FUNCID`. */
  readonly funcid?: number;
  /** Bit 0: configure at power-on self test. Bit 1: has an expansion ROM. */
  readonly sysinit?: number;
  readonly lanNodeId?: Uint8Array;
  readonly config?: ConfigRegisters;
  readonly entries: readonly ConfigEntry[];
  /** Those of the global chains, then its own. */
  readonly regions: readonly Region[];
  readonly partitions: readonly Partition[];
}

export interface CisDescription {
  /** Of VERS_1: maker, product and up to two more. Empty without that tuple. */
  readonly strings: readonly string[];
  readonly version?: { readonly major: number; readonly minor: number };
  readonly manfid?: { readonly manufacturer: number; readonly card: number };
  /** The type of the first device of CISTPL_DEVICE, even if it is a hole or has no size. */
  readonly firstDeviceType?: number;
  /** Those of the global chains: common memory, then attribute memory. */
  readonly regions: readonly Region[];
  readonly partitions: readonly Partition[];
  /** As many as `CisWalk.functions`. */
  readonly functions: readonly FunctionDescription[];
}

export const MEMORY_TUPLES = {
  common: { devices: 'DEVICE', jedec: 'JEDEC_C', geometry: 'DEVICEGEO' },
  attribute: { devices: 'DEVICE_A', jedec: 'JEDEC_A', geometry: 'DEVICEGEO_A' },
} as const;

function devicesIn(tuples: readonly DecodedTuple[], space: Space): readonly Device[] {
  return ofKind(tuples, MEMORY_TUPLES[space].devices)[0]?.fields.devices ?? [];
}

function regionsIn(tuples: readonly DecodedTuple[], space: Space): Region[] {
  const ids = firstWhole(tuples, MEMORY_TUPLES[space].jedec)?.ids;
  const geometries = firstWhole(tuples, MEMORY_TUPLES[space].geometry)?.devices;
  const regions: Region[] = [];
  let offset = 0;
  for (const [index, { type, size, sizeUnit, speedNs, wps = false }] of devicesIn(tuples, space).entries()) {
    if (size === undefined || sizeUnit === INVALID_SIZE_UNIT) break;
    const id = ids?.[index];
    const geometry = geometries?.[index];
    if (type !== DEVICE_TYPE.none) {
      regions.push({
        space,
        offset,
        size,
        type,
        speedNs,
        wps,
        ...(id && { jedec: [id.maker, id.device] }),
        ...(geometry && {
          eraseBlockSize: geometry.busBytes * geometry.eraseWords * geometry.interleave,
          partitionMultiple: geometry.partitionBlocks,
        }),
      });
    }
    offset += size;
  }
  return regions;
}

function regionsOf(tuples: readonly DecodedTuple[]): Region[] {
  return [...regionsIn(tuples, 'common'), ...regionsIn(tuples, 'attribute')];
}

/** A partition is a FORMAT tuple and the ORG tuple after it. */
function partitionsOf(tuples: readonly DecodedTuple[]): Partition[] {
  const relevant = ofKind(tuples, 'FORMAT', 'FORMAT_A', 'ORG') as DecodedTuple[];
  return relevant.flatMap((tuple, index) => {
    if (tuple.kind !== 'FORMAT' && tuple.kind !== 'FORMAT_A') return [];
    const { offset, size } = tuple.fields;
    if (offset === undefined || size === undefined) return [];
    const org = firstWhole(relevant.slice(index + 1, index + 2), 'ORG');
    return {
      space: tuple.kind === 'FORMAT' ? 'common' : 'attribute',
      offset,
      size,
      format: tuple.fields as FieldsOf<'FORMAT'>,
      ...(org && { org: { type: org.type, name: org.name } }),
    };
  });
}

const FIRST_CUSTOM_INTERFACE = 0xc0;

function configOf(tuples: readonly DecodedTuple[]): ConfigRegisters | undefined {
  for (const { raw, fields } of ofKind(tuples, 'CONFIG')) {
    const { base, lastIndex, mask, subtuples = [] } = fields;
    if (base === undefined || lastIndex === undefined || mask === undefined) continue;
    const sizes = raw.body[0] ?? 0;
    const maskAt = 3 + (sizes & 3);
    return {
      tuple: raw,
      base,
      lastIndex,
      mask,
      maskBytes: raw.body.slice(maskAt, maskAt + 1 + ((sizes >> 2) & 15)),
      customInterfaces: [0, 1, 2, 3].map(
        (index) => subtuples.find(({ code }) => code === FIRST_CUSTOM_INTERFACE + index)?.interfaceId,
      ),
    };
  }
  return undefined;
}

function manfidOf(tuples: readonly DecodedTuple[]): CisDescription['manfid'] {
  const manfid = firstWhole(tuples, 'MANFID');
  return manfid && { manufacturer: manfid.manufacturer, card: manfid.card };
}

function cardBusOf(tuples: readonly DecodedTuple[]): CardBusDescription | undefined {
  const [config] = ofKind(tuples, 'CONFIG_CB');
  const bars = ofKind(tuples, 'BAR').flatMap((tuple) => firstWhole([tuple], 'BAR') ?? []);
  return (
    config && {
      statusPointer: littleEndian(config.raw.body.subarray(2, 6)),
      bars,
      entries: configEntries(tuples, 'CFTABLE_ENTRY_CB'),
    }
  );
}

function describeFunction(
  global: readonly DecodedTuple[],
  own: readonly DecodedTuple[],
): FunctionDescription {
  // What a function says of itself outranks what the global chain says.
  const tuples = [...own, ...global];
  const id = ofKind(tuples, 'FUNCID').find(({ fields }) => fields.function !== undefined);
  const lan = firstWhole(tuples, 'FUNCE_LAN_NODE_ID') ?? firstWhole(tuples, 'FUNCE_LAN_SUMMARY');
  const ownEntries = configEntries(own);
  return {
    funcid: id?.fields.function,
    sysinit: id?.raw.body[1],
    lanNodeId: lan && Uint8Array.from(parseHexBytes(lan.nodeId)),
    config: configOf(tuples),
    cardBus: cardBusOf(tuples),
    manfid: manfidOf(tuples),
    entries: ownEntries.length > 0 || configOf(own) ? ownEntries : configEntries(global),
    regions: [...regionsOf(global), ...regionsOf(own)],
    partitions: [...partitionsOf(global), ...partitionsOf(own)],
  };
}

/** Never throws: what a damaged tuple fails to say is left out. */
export function describeCis(walk: CisWalk): CisDescription {
  const all = decodeChains(walk).flatMap((chain) => chain.tuples);
  const global = ownTuples(walk, undefined);
  const product = firstWhole(all, 'VERS_1');

  return {
    strings: product?.strings.slice(0, 4) ?? [],
    version: product && { major: product.major, minor: product.minor },
    manfid: manfidOf(all),
    firstDeviceType: devicesIn(all, 'common')[0]?.type,
    regions: regionsOf(global),
    partitions: partitionsOf(global),
    functions: Array.from({ length: walk.functions }, (_, fn) =>
      describeFunction(global, ownTuples(walk, fn)),
    ),
  };
}
