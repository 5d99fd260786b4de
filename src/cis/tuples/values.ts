/** Codecs for single values: numbers, names, bytes and strings. */
import { z } from 'zod';
import { nameIn } from '../codes.ts';
import { hex, hexBytes, hexDigits, parseHexBytes, quoted } from '../text.ts';
import type { Codec, Reader, Seen, Width } from './codec.ts';

const HEX_NUMBER = /^(0[xX][0-9a-fA-F]+|[0-9a-fA-F]+[hH])$/;
const NUMBER_WANTED = 'expected a whole number, or hex as in "0x3F8"';

const wholeNumber = z.int({ error: NUMBER_WANTED });
const numberOrHex = z.union([wholeNumber, z.string().regex(HEX_NUMBER, NUMBER_WANTED)], {
  error: NUMBER_WANTED,
});

function toNumber(spelled: string | number): number {
  return typeof spelled === 'number' ? spelled : Number.parseInt(spelled, 16);
}

/** JSON has no hex, so a whole number may also be a string. */
function integerSchema(spell: (value: number) => string | number = (value) => value): z.ZodType<number> {
  return z.codec(numberOrHex, wholeNumber, { decode: toNumber, encode: spell });
}

const spellHex = (value: number): string => `0x${hexDigits(value)}`;

export function uint(width: Width, show: (value: number) => string = String): Codec<number> {
  return {
    schema: integerSchema(),
    read: (reader) => reader.bits(width),
    write: (writer, value) => writer.bits(width, value),
    show,
  };
}

export function hexUint(
  width: Width,
  digits = typeof width === 'number' ? Math.ceil(width / 4) : 2,
): Codec<number> {
  return { ...uint(width, (value) => hex(value, digits)), schema: integerSchema(spellHex), spell: spellHex };
}

/** A number that is stored as `value / unit - less`. */
export function scaled(
  stored: Codec<number>,
  unit: number | ((seen: Seen) => number),
  less = 0,
): Codec<number> {
  return {
    ...stored,
    read: (reader) => (stored.read(reader) + less) * reader.resolve(unit),
    write(writer, value) {
      const step = writer.resolve(unit);
      if (value % step !== 0) writer.fail(`${value} is not a multiple of ${step}`);
      if (value < less * step) writer.fail(`${value} is less than the least allowed, ${less * step}`);
      stored.write(writer, value / step - less);
    },
  };
}

/** A code, spelled by its name where it has one. */
export function choice(
  width: Width,
  names: Readonly<Record<string, number>> | readonly string[],
): Codec<number> {
  const table: Readonly<Record<string, number>> = Array.isArray(names)
    ? Object.fromEntries(names.map((name, code) => [name, code]))
    : names;
  const spell = (code: number): string | number => nameIn(table, code) ?? code;
  const error = `expected a number or one of ${Object.keys(table).join(', ')}`;
  return {
    ...uint(width, (code) => nameIn(table, code) ?? hex(code)),
    spell,
    schema: z.codec(
      z.union([z.enum(Object.keys(table), { error }), wholeNumber, z.string().regex(HEX_NUMBER, error)], {
        error,
      }),
      wholeNumber,
      {
        decode: (spelled) => table[spelled] ?? toNumber(spelled),
        encode: spell,
      },
    ),
  };
}

/** A number whose bits each stand for something, named from bit 0 up. */
export function bitSet(width: number, names: readonly string[]): Codec<number> {
  const show = (mask: number): string => {
    const members = names.filter((name, bit) => name !== '' && (mask >>> bit) & 1);
    return `${hex(mask, Math.ceil(width / 4))} (${members.join(', ') || 'none'})`;
  };
  return { ...hexUint(width), show };
}

export function bigEndian16(codec: Codec<number>): Codec<number> {
  const swap = (word: number): number => (word >> 8) + (word % 256) * 256;
  return {
    ...codec,
    read: (reader) => swap(reader.bits(16)),
    write(writer, value) {
      if (value < 0 || value > 0xffff) writer.fail(`${value} does not fit in 16 bits`);
      writer.bits(16, swap(value));
    },
  };
}

export const hexBytesSchema = z
  .string()
  .regex(/^\s*([0-9a-fA-F]{2}\s*)*$/, 'expected hex bytes, as in "01 A2 FF"');

function bytesUpTo(count: (reader: Reader) => number): Codec<string> {
  return {
    schema: hexBytesSchema,
    read: (reader) => hexBytes(reader.bytes(count(reader))),
    write: (writer, text) => writer.bytes(parseHexBytes(text)),
    show: (text) => text || 'none',
  };
}

export const remainingBytes = bytesUpTo((reader) => reader.remaining);

export function countedBytes(count: (seen: Seen) => number): Codec<string> {
  return {
    ...bytesUpTo((reader) => count(reader.seen)),
    write(writer, text) {
      const bytes = parseHexBytes(text);
      if (bytes.length !== count(writer.seen)) writer.fail(`expected ${count(writer.seen)} bytes`);
      writer.bytes(bytes);
    },
  };
}

/** Extension bytes: each has bit 7 set when another follows. */
export const continuedBytes: Codec<string> = {
  ...bytesUpTo((reader) => {
    let count = 1;
    while ((reader.peek(count - 1) ?? 0) & 0x80) count++;
    return count;
  }),
  write(writer, text) {
    const bytes = parseHexBytes(text);
    if (bytes.length === 0 || bytes.findIndex((byte) => byte < 0x80) !== bytes.length - 1) {
      writer.fail('expected bit 7 to be set in every byte but the last');
    }
    writer.bytes(bytes);
  },
};

/** Characters up to a NUL, an FFh or the end; one byte is one character. */
export const characters: Codec<string> = {
  schema: z.string(),
  read(reader) {
    let text = '';
    while (![undefined, 0x00, 0xff].includes(reader.peek())) text += String.fromCharCode(reader.bits(8));
    return text;
  },
  write(writer, text) {
    for (const character of text) {
      const code = character.charCodeAt(0);
      if (code === 0 || code >= 0xff) {
        writer.fail(`a CIS string cannot hold ${quoted(character)}: its characters are 01h to FEh`);
      }
      writer.bits(8, code);
    }
  },
  show: quoted,
};

export const nulString: Codec<string> = {
  ...characters,
  read(reader) {
    const text = characters.read(reader);
    if (reader.peek() === 0) reader.bits(8);
    return text;
  },
  write(writer, text) {
    characters.write(writer, text);
    writer.bits(8, 0);
  },
};
