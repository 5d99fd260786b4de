// The ways that card files and scenarios spell times, sizes, numbers and bytes.
import { z } from 'zod';
import { parseHexBytes } from '../../cis/text.ts';
import { LIMITS } from './limits.ts';

type Units = Readonly<Record<string, number>>;

const TIME_UNITS: Units = { s: 1e9, ms: 1e6, us: 1e3, µs: 1e3, μs: 1e3, ns: 1, min: 60e9, h: 3600e9 };
const SIZE_UNITS: Units = { bytes: 1, byte: 1, B: 1, KB: 2 ** 10, MB: 2 ** 20, GB: 2 ** 30 };

/** The unit is required, because a bare 250 could as well mean milliseconds as nanoseconds. */
function quantity(units: Units, expected: string, least: string): z.ZodType<number, string> {
  const pattern = new RegExp(`^(\\d+)(?:\\.(\\d+))? ?(${Object.keys(units).join('|')})$`);
  return z
    .string(`expected ${expected}`)
    .max(40)
    .regex(pattern, `expected ${expected}`)
    .transform((text, context) => {
      const [, whole = '', fraction = '', unit = ''] = pattern.exec(text) ?? [];
      const scaled = BigInt(whole + fraction) * BigInt(units[unit] ?? 1);
      const divisor = 10n ** BigInt(fraction.length);
      const value = Number(scaled / divisor);
      if (scaled % divisor !== 0n) context.addIssue(`expected a whole number of ${least}`);
      else if (!Number.isSafeInteger(value)) context.addIssue(`expected fewer than 2^53 ${least}`);
      return value;
    });
}

/** "250 ms", read as nanoseconds. */
export const duration = quantity(TIME_UNITS, 'a time with its unit, such as "250 ms"', 'nanoseconds');

/** "256 KB", read as bytes. */
export const size = quantity(SIZE_UNITS, 'a size with its unit, such as "256 KB"', 'bytes');

/** Spells a time as `duration` reads it, without rounding. */
export function writeDuration(ns: number): string {
  if (ns > 0 && ns < 1e6) return `${ns} ns`;
  const fraction = String(ns % 1e6)
    .padStart(6, '0')
    .replace(/0+$/, '');
  return `${Math.floor(ns / 1e6)}${fraction && `.${fraction}`} ms`;
}

/** Spells a size as `size` reads it, without rounding. */
export function writeSize(count: number): string {
  if (count % 2 ** 20 === 0) return `${count / 2 ** 20} MB`;
  return count % 2 ** 10 === 0 ? `${count / 2 ** 10} KB` : `${count} bytes`;
}

const HEX_NUMBER = /^(?:0x([0-9A-Fa-f]+)|([0-9A-Fa-f]+)h)$/;

function parseHexNumber(text: string): number | undefined {
  const match = HEX_NUMBER.exec(text);
  return match ? Number.parseInt(match[1] ?? match[2] ?? '', 16) : undefined;
}

/** A whole number from 0 to `max`, written 992, "3E0h" or "0x3E0". */
export function integer(max: number): z.ZodType<number, number | string> {
  const expected = `expected a whole number from 0 to ${max}, or hex such as "3Fh"`;
  return z
    .union([z.number(), z.string().regex(HEX_NUMBER, expected)], expected)
    .transform((value) => (typeof value === 'number' ? value : (parseHexNumber(value) ?? -1)))
    .refine((value) => Number.isInteger(value) && value >= 0 && value <= max, expected);
}

const EXPECTED_BYTES = 'expected bytes in hex, such as "01 03 FF"';

/** "01 03 FF", read as bytes. */
export const bytes: z.ZodType<Uint8Array, string> = z
  .string(EXPECTED_BYTES)
  .max(LIMITS.hexCharacters, { abort: true, error: `expected at most ${LIMITS.hexCharacters} characters` })
  .regex(/^[0-9A-Fa-f\s]*$/, EXPECTED_BYTES)
  .refine((text) => text.split(/\s+/).every((group) => group.length % 2 === 0), EXPECTED_BYTES)
  .transform((text) => Uint8Array.from(parseHexBytes(text)));

/** What a scenario calls one of its cards or kept results. */
export const itemName = z
  .string()
  .regex(/^[A-Za-z0-9][\w-]{0,63}$/, 'expected a name of up to 64 letters, digits, "-" and "_"');
