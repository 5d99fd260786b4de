/** Writes a CIS in the text language of `pack_cis`. */
import type { CisWalk } from '../chain.ts';
import { isLinkTuple, tupleName } from '../codes.ts';
import { type DecodedTuple, ownTuples, type TupleOf } from '../decode.ts';
import { writtenFields } from '../entries.ts';
import { hexBytes, hexDigits } from '../text.ts';
import { INTERFACE_TYPE } from '../tuples/configuration.ts';
import type { Device } from '../tuples/memory.ts';
import * as words from './pack-cis-words.ts';

const number = (value = 0, digits = 4): string => `0x${hexDigits(value, digits).toLowerCase()}`;
const span = (base: number, length: number): string => `${number(base)}-${number(base + length - 1)}`;
const indented = (line: string): string => `  ${line}`;

function string(text: string): string {
  return `"${text.replace(/[^ -~]|["\\]/g, (character) => `\\x${hexDigits(character.charCodeAt(0))}`)}"`;
}

/** In the largest unit that gives a whole number. */
function quantity(value: number, units: words.Units): string {
  const options = Object.entries(units).map(([unit, size]) => ({ unit, count: words.rounded(value / size) }));
  const { count, unit } =
    options.find((option) => value > 0 && Number.isInteger(option.count)) ?? options.at(-1) ?? {};
  return `${count}${unit}`;
}

function given<T>(names: words.Words, fields: object | undefined): [word: string, value: T][] {
  const values = (fields ?? {}) as Readonly<Record<string, T | undefined>>;
  return Object.entries(names).flatMap(([word, key]) =>
    values[key] === undefined ? [] : [[word, values[key]]],
  );
}

const flags = (names: words.Words, fields: object | undefined): string =>
  given(names, fields)
    .filter(([, on]) => on)
    .map(([word]) => ` [${word}]`)
    .join('');

const quantities = (names: words.Words, fields: object, units: words.Units): string =>
  given<number>(names, fields)
    .map(([word, value]) => ` ${word} ${quantity(value, units)}`)
    .join('');

function devices(keyword: string, list: readonly Device[] = []): string[] {
  const lines = list.flatMap(({ type, speedNs, size }) => {
    // pack_cis knows no word for these two.
    const word = /^(OTPROM|rsvd)$/.test(words.DEVICE_WORDS[type] ?? '') ? '' : words.DEVICE_WORDS[type];
    return size === undefined
      ? []
      : `${word || type} ${quantity(speedNs, words.NANOSECONDS)}, ${quantity(size, words.BYTES)}`;
  });
  return [keyword, ...(lines.length > 0 ? lines : ['no_info']).map(indented)];
}

function entry(tuple: TupleOf<'CFTABLE_ENTRY'>): string[] {
  const { timing, io, irq, memory, misc, interface: kind } = writtenFields(tuple);
  const clauses = [
    kind &&
      kind.type !== INTERFACE_TYPE.io &&
      `# pack_cis will write an I/O interface in place of type ${kind.type}`,
    misc?.dma && '# pack_cis has no words for its DMA settings',
    tuple.fields.subtuples && '# pack_cis has no words for its subtuples',
    (flags(words.INTERFACE_FLAGS, kind) + flags(words.MISC_FLAGS, misc)).trim(),
    ...given<object>(words.SUPPLIES, tuple.fields).map(
      ([word, supply]) =>
        word +
        quantities(words.VOLTAGES, supply, words.VOLTS) +
        quantities(words.CURRENTS, supply, words.MILLIAMPS),
    ),
    timing && `timing${quantities(words.TIMES, timing, words.NANOSECONDS)}`,
    io &&
      `io ${io.ranges.map(({ base, length }) => span(base, length)).join(', ')} [lines=${io.lines}]${flags(words.IO_FLAGS, io)}${io.listed ? ' [range]' : ''}`,
    irq &&
      `irq ${irq.mask === undefined ? irq.number : `mask ${number(irq.mask)}`}${flags(words.IRQ_FLAGS, irq)}`,
    memory &&
      `memory ${memory.map(({ cardAddress, length, hostAddress }) => `${span(cardAddress, length)} @ ${number(hostAddress)}`).join(', ')}`,
  ];
  return [
    `cftable_entry ${number(tuple.fields.index, 2)}${tuple.fields.default ? ' [default]' : ''}`,
    ...clauses.flatMap((clause) => (clause ? indented(clause) : [])),
  ];
}

function statement(tuple: DecodedTuple): string[] | undefined {
  switch (tuple.kind) {
    case 'DEVICE':
      return devices('dev_info', tuple.fields.devices);
    case 'DEVICE_A':
      return devices('attr_dev_info', tuple.fields.devices);
    case 'JEDEC_C':
    case 'JEDEC_A': {
      const pairs = (tuple.fields.ids ?? []).map(
        ({ maker, device }) => ` ${number(maker, 2)} ${number(device, 2)}`,
      );
      return [`${tuple.kind === 'JEDEC_C' ? 'common' : 'attr'}_jedec${pairs.join(',')}`];
    }
    case 'VERS_1': {
      const { major, minor, strings = [] } = tuple.fields;
      return [[`vers_1 ${major}.${minor}`, ...strings.map(string)].join(', ')];
    }
    case 'MANFID':
      return [`manfid ${number(tuple.fields.manufacturer)}, ${number(tuple.fields.card)}`];
    case 'FUNCID': {
      const code = tuple.fields.function ?? 0;
      return [
        `funcid ${words.FUNCTION_WORDS[code] ?? number(code, 2)}${flags(words.FUNCID_FLAGS, tuple.fields)}`,
      ];
    }
    case 'CONFIG': {
      const { base, mask, lastIndex, subtuples } = tuple.fields;
      const line = `config base ${number(base)} mask ${number(mask)} last_index ${number(lastIndex, 2)}`;
      return [line, ...(subtuples ? [indented('# pack_cis has no words for its subtuples')] : [])];
    }
    case 'CFTABLE_ENTRY':
      return entry(tuple);
    default:
      return undefined;
  }
}

function statements(tuples: readonly DecodedTuple[]): string[] {
  return tuples
    .filter(({ raw }) => !isLinkTuple(raw.code))
    .flatMap(
      (tuple) =>
        (tuple.cutField ? undefined : statement(tuple)) ??
        `# left out: ${tupleName(tuple.raw.code)} ${hexBytes(tuple.raw.body)}`.trimEnd(),
    );
}

/** A tuple that the language cannot express becomes a comment. */
export function toPackCis(walk: CisWalk): string {
  const lines = statements(ownTuples(walk, undefined));
  if (walk.multifunction) {
    for (let fn = 0; fn < walk.functions; fn++) {
      lines.push(fn === 0 ? 'mfc {' : '}, {', ...statements(ownTuples(walk, fn)).map(indented));
    }
    lines.push('}');
  }
  return lines.map((line) => `${line}\n`).join('');
}
