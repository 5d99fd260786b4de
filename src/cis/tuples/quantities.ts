/** Times, voltages and currents, each stored as a mantissa and a power of ten. */
import { z } from 'zod';
import { inUnits, timeText } from '../text.ts';
import type { Codec, Seen } from './codec.ts';
import { type Decoded, field, type Member, present, record, reserved, when } from './record.ts';

/** In tenths. Speeds use the same steps, one place further on. */
const POWER_MANTISSAS = [10, 12, 13, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60, 70, 80, 90];
const SPEED_MANTISSAS = [0, ...POWER_MANTISSAS.slice(0, -1)];

const MORE = 0x80;

const speedOf = (byte: number): number => ((SPEED_MANTISSAS[(byte >> 3) & 15] ?? 0) * 10 ** (byte & 7)) / 10;
const SPEEDS = Array.from({ length: MORE }, (_, byte) => speedOf(byte));
export const SLOWEST_SPEED_NS = Math.max(...SPEEDS);

/** An extended speed byte in nanoseconds, times a power of ten. */
export function extendedSpeed(scale: (seen: Seen) => number = () => 0): Codec<number> {
  return {
    schema: z.number().nonnegative(),
    read(reader) {
      const first = reader.bits(8);
      for (let byte = first; byte & MORE; ) byte = reader.bits(8);
      return speedOf(first) * 10 ** scale(reader.seen);
    },
    write(writer, ns) {
      const times = SPEEDS.map((speed) => speed * 10 ** scale(writer.seen));
      if (!times.includes(ns)) {
        const nearest = times.reduce((best, time) =>
          Math.abs(time - ns) < Math.abs(best - ns) ? time : best,
        );
        writer.fail(`a CIS cannot state ${ns} ns; the nearest that it can is ${nearest} ns`);
      }
      writer.bits(8, times.indexOf(ns));
    },
    show: timeText,
  };
}

const ZERO = 0x7e;
const DISCONNECT = { allowed: 0x7d, required: 0x7f } as const;
type Disconnect = keyof typeof DISCONNECT;

/** The bytes of a power value, given in hundredths of the smallest unit. */
function powerBytes(hundredths: number): number[] | undefined {
  if (hundredths === 0) return [0, ZERO];
  const exponent = String(hundredths).length - 3;
  const digits = hundredths / 10 ** exponent;
  if (exponent < 0 || exponent > 7 || !Number.isInteger(digits)) return undefined;
  const exact = POWER_MANTISSAS.indexOf(digits / 10);
  if (exact >= 0) return [(exact << 3) | exponent];
  return [(POWER_MANTISSAS.indexOf(Math.floor(digits / 100) * 10) << 3) | exponent, digits % 100];
}

/** `perUnit` is how many hundredths of the smallest step make one volt or one milliampere. */
function power(perUnit: number, show: (value: number) => string): Codec<number> {
  return {
    schema: z.number().nonnegative(),
    read(reader) {
      const first = reader.bits(8);
      let digits = (POWER_MANTISSAS[(first >> 3) & 15] ?? 0) * 10;
      for (let byte = first; byte & MORE; ) {
        byte = reader.bits(8);
        const code = byte & ~MORE;
        if (code < 100) digits += code;
        else if (code === ZERO) digits = 0;
        else reader.note('$disconnect', code);
      }
      return (digits * 10 ** (first & 7)) / perUnit;
    },
    write(writer, value) {
      const hundredths = Math.round(value * perUnit);
      const bytes =
        (hundredths / perUnit === value ? powerBytes(hundredths) : undefined) ??
        writer.fail(
          `a CIS cannot state ${show(value)}: it holds three significant digits, over eight decades`,
        );
      if (writer.seen('$disconnect')) bytes.push(writer.seen('$disconnect'));
      writer.note('$disconnect', 0);
      writer.bytes(bytes.map((byte, index) => (index < bytes.length - 1 ? byte | MORE : byte)));
    },
    show,
  };
}

const volts = power(1e7, (value) => `${value} V`);
const milliamps = power(1e6, (value) => inUnits(value * 1000, 1000, ['µA', 'mA', 'A']));

const disconnectSchema = z.enum(['allowed', 'required']).optional();

/** The supply's disconnect code travels as an extension byte of one of its values. */
const disconnectCode: Member<undefined> = {
  schema: z.undefined(),
  read: () => undefined,
  write: (_writer, _value, fields) => fields.disconnect && DISCONNECT[fields.disconnect as Disconnect],
};

const disconnect: Member<Disconnect | undefined> = {
  schema: disconnectSchema,
  read(reader, key) {
    const code = reader.seen('$disconnect');
    if (code !== DISCONNECT.allowed && code !== DISCONNECT.required) return undefined;
    const value: Disconnect = code === DISCONNECT.allowed ? 'allowed' : 'required';
    const codec: Codec<Disconnect> = {
      schema: disconnectSchema.unwrap(),
      read: () => value,
      write() {},
      show: String,
    };
    return reader.field(key, 'Disconnecting it', codec, () => ({ value }));
  },
  write(writer) {
    if (writer.seen('$disconnect')) writer.fail('this needs a voltage or a current beside it');
  },
};

export const SUPPLY = record({
  $disconnect: disconnectCode,
  $nominal: present('Has a nominal voltage', 'nominalV'),
  $min: present('Has a minimum voltage', 'minV'),
  $max: present('Has a maximum voltage', 'maxV'),
  $static: present('Has a static current', 'staticMa'),
  $average: present('Has an average current', 'averageMa'),
  $peak: present('Has a peak current', 'peakMa'),
  $powerDown: present('Has a power-down current', 'powerDownMa'),
  reserved: reserved(1),
  nominalV: when('$nominal', field('Nominal', volts)),
  minV: when('$min', field('Minimum', volts)),
  maxV: when('$max', field('Maximum', volts)),
  staticMa: when('$static', field('Static current', milliamps)),
  averageMa: when('$average', field('Average current', milliamps)),
  peakMa: when('$peak', field('Peak current', milliamps)),
  powerDownMa: when('$powerDown', field('Power-down current', milliamps)),
  disconnect,
});

export type Supply = Decoded<typeof SUPPLY>;
