/** Dumps whose lines begin with an offset: xxd, hexdump, od, DEBUG, hex editors and debuggers. */
import { hex } from '../text.ts';
import { excerpt, type FormReader, Image, lineError, type Reading } from './form.ts';
import { NOTATIONS, type Notation } from './notations.ts';

/** An optional segment, the offset, what parts it from the data, and the data. */
const ROW = /^(?:[0-9a-f]{4}:(?=[0-9a-f]{4}))?(?:0x|\$)?([0-9a-f]{1,16})h?(:(?=\s|$)| ?\||(?=\s|$))(.*)$/i;
const LONGEST_ROW = 2048;

interface Row {
  readonly line: number;
  readonly offset: string;
  readonly marked: boolean;
  readonly words: readonly string[];
  /** A `*` line comes before it: the row before repeats up to here. */
  readonly afterRepeat: boolean;
}

function parseRow(text: string, line: number, afterRepeat: boolean): Row | undefined {
  const [, offset, mark, data = ''] = (text.length <= LONGEST_ROW && ROW.exec(text)) || [];
  if (offset === undefined || (!mark && offset.length < 4 && !/^0{3}$|^[0-9a-f]{2}0$/i.test(offset)))
    return undefined;
  // DEBUG puts a dash in the middle of a row.
  const words = data
    .replace(/(?<=\s[0-9a-f]{2}\s[0-9a-f]{2}) ?[-|:] ?(?=[0-9a-f]{2}(\s|$))/i, ' ')
    .trim()
    .split(/\s+/);
  return { line, offset, marked: Boolean(mark), words: words.filter(Boolean), afterRepeat };
}

const bare = (word: string): string => word.replace(/^(0x|\$)|h?,?$/gi, '');

function beginsDump({ offset, words }: Row): boolean {
  const end = words.findIndex((word) => !/^[0-9a-f]+$/i.test(bare(word)));
  const digits = (end < 0 ? words : words.slice(0, end)).join('').length;
  return digits >= (/^0+$/.test(offset) ? 2 : 8);
}

/** Prose between the rows does no harm, because the offsets show whether a row is missing. */
function findRows(lines: readonly string[]): Row[] {
  const rows: Row[] = [];
  let afterRepeat = false;
  for (const [line, text] of lines.entries()) {
    afterRepeat ||= text === '*';
    const row = parseRow(text, line, afterRepeat);
    const last = rows.at(-1);
    if (!row) continue;
    const alike =
      last && row.marked === last.marked && (row.marked || row.offset.length === last.offset.length);
    if (last ? alike : beginsDump(row)) {
      rows.push(row);
      afterRepeat = false;
    }
  }
  return rows;
}

const asCharacters = (bytes: readonly number[]): string =>
  bytes
    .map((byte) => (byte === 0x20 ? '' : byte > 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '.'))
    .join('');

/** A row's bytes, without the column of characters beside them, which may itself look like numbers. */
function rowBytes({ words }: Row, notation: Notation, width: number): number[] {
  const groups: number[][] = [];
  for (const word of words.map(bare)) {
    const group = notation.ragged || word.length <= width ? notation.parse(word) : undefined;
    if (!group) break;
    groups.push(group);
    if (!notation.ragged && word.length < width) break;
  }
  const all = groups.flat();
  let column = words.slice(groups.length).join('');
  for (let count = groups.length, length = all.length; count > 0 && column.length <= length; count--) {
    const bytes = all.slice(0, length);
    if (column !== '' && asCharacters(bytes).toLowerCase() === column.toLowerCase()) return bytes;
    column = words[count - 1] + column;
    length -= groups[count - 1]?.length ?? 0;
  }
  return all;
}

/** Hex, octal and decimal offsets; last, bus addresses beside the even bytes alone. */
const OFFSET_STYLES = [
  { radix: 16, step: 1 },
  { radix: 8, step: 1 },
  { radix: 10, step: 1 },
  { radix: 16, step: 2 },
] as const;

interface Failure {
  readonly line: number;
  readonly reason: string;
}

function assemble(
  rows: readonly Row[],
  data: readonly number[][],
  { radix, step }: (typeof OFFSET_STYLES)[number],
): Uint8Array | Failure {
  const offsets = rows.map((row) => Number.parseInt(row.offset, radix) / step);
  const base = offsets[0] ?? 0;
  const image = new Image();
  for (const [index, { line, offset, afterRepeat, words }] of rows.entries()) {
    const at = (offsets[index] ?? 0) - base;
    const before = data[index - 1] ?? [];
    const bytes = data[index] ?? [];
    const closing = words.length === 0 && index === rows.length - 1;
    while (afterRepeat && before.length > 0 && image.length < at) image.put(image.length, before, line);
    // The closing offset cuts off the padding of a last word.
    if (closing && at <= image.length && at > image.length - Math.min(8, before.length)) image.length = at;
    if (at !== image.length) {
      const reason =
        at === 0
          ? 'a second dump begins here; give one at a time'
          : `offset ${offset} does not follow from the ${image.length} bytes before it, so a line is missing or damaged`;
      return { line, reason };
    }
    if (bytes.length === 0 && !closing) return { line, reason: 'no bytes follow the offset' };
    image.put(at, bytes, line);
  }
  return image.bytes();
}

/** No offset follows the last row to show that it was read whole, so look for numbers after a bad one. */
function refuseDamagedEnd({ line, words }: Row, width: number): void {
  const fits = (word = ''): boolean => bare(word).length === width && /^[0-9a-f]+$/i.test(bare(word));
  const bad = words.findIndex((word) => !fits(word));
  const word = words[bad] ?? '';
  if (word.length === width && /^[0-9a-f]*[g-z][0-9a-f]*$/i.test(word) && fits(words[bad + 1]) && width > 1) {
    throw lineError(line, `${excerpt(word)} is not hex`);
  }
}

export const readRows: FormReader = (lines) => {
  const rows = findRows(lines);
  const [first] = rows;
  if (!first) return [];
  const start = Number.parseInt(first.offset, 16);
  const notes =
    start % 0x100 === 0 ? [] : [`The dump begins at ${hex(start)}, which is taken as the start of the CIS.`];
  const width = bare(first.words[0] ?? '').length;
  const readings: Reading[] = [];
  const failures: Failure[] = [];
  for (const notation of NOTATIONS) {
    if (rowBytes(first, notation, width).length === 0) continue;
    const data = rows.map((row) => rowBytes(row, notation, width));
    for (const style of OFFSET_STYLES) {
      const result = assemble(rows, data, style);
      if (result instanceof Uint8Array) {
        readings.push({ form: `${notation.name} dump`, bytes: result, notes });
        break;
      }
      failures.push(result);
    }
  }
  // Without a colon or a zero to begin with, the first column may be data like the rest.
  const certain = first.marked || start === 0;
  if (readings.length > 0) {
    refuseDamagedEnd(rows.at(-1) ?? first, width);
    return certain || rows.length > 1 ? readings : [];
  }
  if (!certain) return [];
  const furthest = failures.sort((a, b) => b.line - a.line)[0];
  throw furthest
    ? lineError(furthest.line, furthest.reason)
    : lineError(first.line, 'the numbers after the offset are not bytes');
};
