/** The ways in which dump tools write bytes when they put no 0x in front. */
import { parseHexBytes } from '../text.ts';

export interface Notation {
  readonly name: string;
  /** The bytes of one word of the text, or undefined if it is not in this notation. */
  parse(word: string): number[] | undefined;
  /** Whether the words of a dump may differ in width. */
  readonly ragged?: true;
}

function numeric(pattern: RegExp, radix: number, size: number): Notation['parse'] {
  return (word) => {
    const value = pattern.test(word) ? Number.parseInt(word, radix) : Number.NaN;
    return value < 256 ** size ? [value & 0xff, value >> 8].slice(0, size) : undefined;
  };
}

const hexGroup = (word: string): number[] | undefined =>
  word.length % 2 === 0 && /^[0-9a-f]+$/i.test(word) ? parseHexBytes(word) : undefined;

export const NOTATIONS: readonly Notation[] = [
  { name: 'hex', parse: hexGroup },
  { name: 'little-endian hex', parse: (word) => (word.length <= 16 ? hexGroup(word)?.reverse() : undefined) },
  { name: 'octal', parse: numeric(/^[0-7]{3}$/, 8, 1) },
  { name: 'octal word', parse: numeric(/^[0-7]{6}$/, 8, 2) },
  { name: 'binary', parse: numeric(/^[01]{8}$/, 2, 1) },
  { name: 'decimal', parse: numeric(/^(0|[1-9]\d{0,2})$/, 10, 1), ragged: true },
];
