/** The kinds of field from which argument packets are declared. All are little-endian. */
import { SPEED_WAIT, speedToNs } from '../../socketservices/speed.ts';
import { formatDuration, formatVolts, hex } from '../../trace/format.ts';

export type Direction = 'in' | 'out' | 'inout';

/** What a form needs to know to offer a field. */
export type Shape =
  | { readonly kind: 'number' | 'bytes' | 'text' | 'structure' }
  | { readonly kind: 'choice'; readonly options: readonly string[] }
  | { readonly kind: 'flags'; readonly parts: FlagParts }
  | { readonly kind: 'group'; readonly layout: Layout };

/** `Value` is what reading gives; `Input` is what writing takes. */
export interface Field<Value = unknown, Input = Value> {
  readonly offset: number;
  /** The least room it needs. A packet too short for that lacks the field, which then reads as zero. */
  readonly size: number;
  readonly direction: Direction;
  readonly shape: Shape;
  read(packet: Uint8Array): Value;
  write(packet: Uint8Array, value: Input): void;
  format(value: Value): string;
}

export type Layout = Readonly<Record<string, Field>>;
export type Values<L extends Layout> = { -readonly [K in keyof L]: ReturnType<L[K]['read']> };
/** A field that is left out keeps what the packet holds, which in a typed call is zero. */
export type Inputs<L extends Layout> = { [K in keyof L]?: Parameters<L[K]['write']>[1] };

export function readUint(packet: Uint8Array, offset: number, size: number): number {
  let value = 0;
  for (let index = size - 1; index >= 0; index--) value = value * 256 + (packet[offset + index] ?? 0);
  return value;
}

/** Bytes past the end of the packet are dropped, so nothing is ever written beyond ArgLength. */
export function writeUint(packet: Uint8Array, offset: number, size: number, value: number): void {
  checkRange(value, 256 ** size - 1);
  for (let index = 0; index < size; index++) packet[offset + index] = value >>> (8 * index);
}

function checkRange(value: number, most: number): void {
  if (!Number.isInteger(value) || value < 0 || value > most) {
    throw new RangeError(`expected a whole number from 0 to ${most}, not ${String(value)}`);
  }
}

/** A count, shown in decimal. */
export function uint(
  offset: number,
  size: number,
  direction: Direction,
  format: (value: number) => string = String,
): Field<number> {
  return {
    offset,
    size,
    direction,
    shape: { kind: 'number' },
    read: (packet) => readUint(packet, offset, size),
    write: (packet, value) => writeUint(packet, offset, size, value),
    format,
  };
}

/** An address or a code, shown in hexadecimal. */
export function code(offset: number, size: number, direction: Direction): Field<number> {
  return uint(offset, size, direction, (value) => hex(value, Math.min(size * 2, 4)));
}

export function volts(offset: number, direction: Direction): Field<number> {
  return uint(offset, 1, direction, formatVolts);
}

export function speed(offset: number, direction: Direction): Field<number> {
  return uint(offset, 1, direction, (value) => {
    const ns = speedToNs(value);
    return `${hex(value)}${ns ? ` (${formatDuration(ns)}${value & SPEED_WAIT ? ', WAIT#' : ''})` : ''}`;
  });
}

function indexOfOption(options: readonly string[], value: string | number): number {
  const index = typeof value === 'number' ? value : options.indexOf(value);
  if (index < 0) throw new RangeError(`expected one of ${options.join(', ')}, not ${String(value)}`);
  return index;
}

/** One byte that numbers its options from 0. A value with no name reads as that number. */
export function choice<const Option extends string>(
  offset: number,
  direction: Direction,
  options: readonly Option[],
): Field<Option | number> {
  return {
    offset,
    size: 1,
    direction,
    shape: { kind: 'choice', options },
    read: (packet) => options[packet[offset] ?? 0] ?? packet[offset] ?? 0,
    write: (packet, value) => writeUint(packet, offset, 1, indexOfOption(options, value)),
    format: String,
  };
}

/** A single bit by its number, or several bits that hold a number or name an option. */
export type FlagPart =
  number | { readonly at: number; readonly bits: number; readonly options?: readonly string[] };
export type FlagParts = Readonly<Record<string, FlagPart>>;
export type Flags<P extends FlagParts> = {
  -readonly [K in keyof P]: P[K] extends number
    ? boolean
    : P[K] extends { options: readonly (infer Option)[] }
      ? Option
      : number;
};

export function decodeFlags<P extends FlagParts>(parts: P, word: number): Flags<P> {
  const decoded: Record<string, unknown> = {};
  for (const name in parts) {
    const part = parts[name] as FlagPart;
    if (typeof part === 'number') decoded[name] = ((word >>> part) & 1) === 1;
    else {
      const value = (word >>> part.at) & ((1 << part.bits) - 1);
      decoded[name] = part.options?.[value] ?? value;
    }
  }
  return decoded as Flags<P>;
}

export function encodeFlags<P extends FlagParts>(parts: P, values: Partial<Flags<P>>): number {
  let word = 0;
  for (const [name, value] of Object.entries(values)) {
    const part = Object.hasOwn(parts, name) ? parts[name] : undefined;
    if (part === undefined)
      throw new RangeError(`there is no flag ${name}; expected ${Object.keys(parts).join(', ')}`);
    if (typeof part === 'number') word |= value ? 1 << part : 0;
    else if (value !== undefined) {
      const number = indexOfOption(part.options ?? [], value as string | number);
      checkRange(number, (1 << part.bits) - 1);
      word |= number << part.at;
    }
  }
  return word >>> 0;
}

export function formatFlags(values: object): string {
  const set = Object.entries(values).filter(([, value]) => value);
  return set.map(([name, value]) => (value === true ? name : `${name} ${value}`)).join(', ') || 'none';
}

/** A bit-mapped field. Reserved bits are ignored when read, since real clients leave junk in them. */
export function flags<const P extends FlagParts>(
  offset: number,
  size: number,
  direction: Direction,
  parts: P,
): Field<Flags<P>, Partial<Flags<P>> | number> {
  return {
    offset,
    size,
    direction,
    shape: { kind: 'flags', parts },
    read: (packet) => decodeFlags(parts, readUint(packet, offset, size)),
    write: (packet, value) =>
      writeUint(packet, offset, size, typeof value === 'number' ? value : encodeFlags(parts, value)),
    format: formatFlags,
  };
}

const BYTES_SHOWN = 24;

/** Raw bytes: a fixed count, or as many as `count` finds in the packet. */
export function bytes(
  offset: number,
  direction: Direction,
  count: number | ((packet: Uint8Array) => number),
): Field<Uint8Array, ArrayLike<number>> {
  const fixed = typeof count === 'number';
  return {
    offset,
    size: fixed ? count : 0,
    direction,
    shape: { kind: 'bytes' },
    read: (packet) => Uint8Array.from(packet.subarray(offset, offset + (fixed ? count : count(packet)))),
    write: (packet, value) =>
      packet
        .subarray(offset, fixed ? offset + count : undefined)
        .set(Array.from(value).slice(0, fixed ? count : Math.max(0, packet.length - offset))),
    format: (value) =>
      Array.from(value.subarray(0, BYTES_SHOWN), (byte) => hex(byte).slice(0, 2)).join(' ') +
      (value.length > BYTES_SHOWN ? ' ...' : ''),
  };
}

/** Characters of `width` bytes and a zero after them. Text that does not fit is cut, and still ends in that zero. */
export function writeText(packet: Uint8Array, at: number, value: string, width = 1): void {
  const room = Math.floor((packet.length - at) / width);
  const fitted = `${value.slice(0, Math.max(0, room - 1))}\0`;
  for (let index = 0; index < Math.min(room, fitted.length); index++) {
    writeUint(packet, at + index * width, width, fitted.charCodeAt(index) % 256 ** width);
  }
}

/** A string whose place and length, terminator included, stand in two words of the packet. */
export function text(
  offset: number,
  direction: Direction,
  start: (packet: Uint8Array) => number,
  width: (packet: Uint8Array) => number = () => 1,
): Field<string> {
  return {
    offset,
    size: 4,
    direction,
    shape: { kind: 'text' },
    read(packet) {
      const step = width(packet);
      const from = readUint(packet, offset, 2);
      const end = Math.min(packet.length, from + readUint(packet, offset + 2, 2) * step);
      let value = '';
      for (let at = from; at + step <= end && readUint(packet, at, step) !== 0; at += step) {
        value += String.fromCharCode(readUint(packet, at, step));
      }
      return value;
    },
    write(packet, value) {
      const at = start(packet);
      writeUint(packet, offset, 2, at);
      writeUint(packet, offset + 2, 2, value ? value.length + 1 : 0);
      if (value) writeText(packet, at, value, width(packet));
    },
    format: (value) => `"${value}"`,
  };
}

/** The Socket word that opens most packets: the logical socket, then the card's function. */
export function socketAndFunction(offset = 0): { socket: Field<number>; function: Field<number> } {
  return { socket: uint(offset, 1, 'in'), function: uint(offset + 1, 1, 'in') };
}
