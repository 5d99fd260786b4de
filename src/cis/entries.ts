/** A function's configurations, as written and with the defaults filled in. */
import type { RawTuple } from './chain.ts';
import type { DecodedTuple, TupleOf } from './decode.ts';
import {
  type Interface,
  type Irq,
  MEMORY_FORM,
  type MemoryWindow,
  type Misc,
  type Timing,
} from './tuples/configuration.ts';
import type { Supply } from './tuples/quantities.ts';

export interface IoDescription {
  readonly lines: number;
  readonly bits8: boolean;
  readonly bits16: boolean;
  /** False when the entry lists no range: `ranges` then holds 2^lines ports at base 0, meaning any base. */
  readonly listed: boolean;
  readonly ranges: readonly { readonly base: number; readonly length: number }[];
}

/** The field groups of a CFTABLE_ENTRY. A clear flag is left out; volts, milliamperes, nanoseconds, bytes. */
export interface EntryFields {
  /** With none anywhere, the interface is memory-only. */
  readonly interface?: Interface;
  readonly vcc?: Supply;
  readonly vpp1?: Supply;
  /** The same as `vpp1` when the entry gives one Vpp for both. */
  readonly vpp2?: Supply;
  readonly timing?: Timing;
  readonly io?: IoDescription;
  /** `bytes` is TPCE_IR as stored: one byte, or three in the mask form. */
  readonly irq?: Irq & { readonly bytes: Uint8Array };
  /** A window without `hostAddress` may lie anywhere. */
  readonly memory?: readonly MemoryWindow[];
  readonly misc?: Misc;
  /** CardBus only. Bit n of each mask stands for BAR n; `features` is TPCE_CBMI without its continuation bits. */
  readonly ioBars?: number;
  readonly memoryBars?: number;
  readonly features?: number;
}

export type FieldGroup = keyof EntryFields;

export interface ConfigEntry {
  readonly tuple: RawTuple;
  readonly index: number;
  readonly default: boolean;
  /** The tuple ends inside a field, so what follows that field is unknown. */
  readonly damaged: boolean;
  readonly written: EntryFields;
  readonly resolved: EntryFields;
  /** The groups of `resolved` that come whole from the default. */
  readonly inherited: readonly FieldGroup[];
  /** The default in force: the latest one before this entry. Undefined for a default itself. */
  readonly defaultEntry?: ConfigEntry;
}

type EntryTuple = TupleOf<'CFTABLE_ENTRY'> | TupleOf<'CFTABLE_ENTRY_CB'>;

function withoutUndefined<T extends object>(fields: T): T {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as T;
}

function bytesOf({ raw, tree }: EntryTuple, name: string): Uint8Array {
  const { start = 2, end = 2 } = tree.find((node) => node.path[0] === name) ?? {};
  return raw.body.slice(start - 2, end - 2);
}

export function writtenFields(tuple: EntryTuple): EntryFields {
  if (tuple.kind === 'CFTABLE_ENTRY_CB') {
    const { vcc, vpp1, vpp2 = vpp1, irq, ioBars, memoryBars, misc } = tuple.fields;
    const [first = 0, second = 0] = bytesOf(tuple, 'misc');
    const features = misc && (first | (second << 8)) & 0x7f7f;
    return withoutUndefined({
      vcc,
      vpp1,
      vpp2,
      irq: irq && { ...irq, bytes: bytesOf(tuple, 'irq') },
      ioBars,
      memoryBars,
      features,
    });
  }
  const { vcc, vpp1, vpp2, timing, io, irq, memory, memoryForm, misc } = tuple.fields;
  return withoutUndefined({
    interface: tuple.fields.interface,
    vcc,
    vpp1,
    vpp2: vpp2 ?? vpp1,
    timing,
    io: io && {
      lines: io.lines,
      bits8: io.bits8 ?? false,
      bits16: io.bits16 ?? false,
      listed: io.ranges !== undefined,
      ranges: io.ranges ?? [{ base: 0, length: 2 ** io.lines }],
    },
    irq: irq && { ...irq, bytes: bytesOf(tuple, 'irq') },
    memory:
      memoryForm === MEMORY_FORM.lengthAndAddress
        ? memory?.map((window) => ({ ...window, hostAddress: window.cardAddress }))
        : memory,
    misc,
  });
}

/** A group that is present replaces the default's whole group; only power is inherited value by value. */
function resolve(written: EntryFields, defaults: EntryFields): EntryFields {
  const resolved = { ...defaults, ...written };
  for (const supply of ['vcc', 'vpp1', 'vpp2'] as const) {
    if (written[supply]) resolved[supply] = { ...defaults[supply], ...written[supply] };
  }
  return resolved;
}

export function configEntries(
  tuples: readonly DecodedTuple[],
  kind: EntryTuple['kind'] = 'CFTABLE_ENTRY',
): ConfigEntry[] {
  const entries: ConfigEntry[] = [];
  let latestDefault: ConfigEntry | undefined;
  for (const tuple of tuples) {
    if (tuple.kind === 'CONFIG') latestDefault = undefined;
    if (tuple.kind !== 'CFTABLE_ENTRY' && tuple.kind !== 'CFTABLE_ENTRY_CB') continue;
    if (tuple.kind !== kind || tuple.fields.index === undefined) continue;
    const isDefault = tuple.fields.default ?? false;
    // A new default replaces the old one and takes nothing from it.
    const defaultEntry = isDefault ? undefined : latestDefault;
    const defaults = defaultEntry?.written ?? {};
    const written = writtenFields(tuple);
    const entry: ConfigEntry = {
      tuple: tuple.raw,
      index: tuple.fields.index,
      default: isDefault,
      damaged: tuple.cutField !== undefined,
      written,
      resolved: resolve(written, defaults),
      inherited: (Object.keys(defaults) as FieldGroup[]).filter((group) => !(group in written)),
      defaultEntry,
    };
    if (isDefault) latestDefault = entry;
    entries.push(entry);
  }
  return entries;
}
