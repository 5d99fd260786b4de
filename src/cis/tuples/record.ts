/** Builds a tuple's layout from its members, listed in the order in which they are stored. */
import { z } from 'zod';
import type { Codec, FieldNode, Reader, Seen, Width, Writer } from './codec.ts';
import { remainingBytes, uint } from './values.ts';

type Fields = Readonly<Record<string, unknown>>;

/** A key that begins with `$` is layout alone: it follows from the other fields and is not in the JSON form. */
export interface Member<T> {
  readonly schema: z.ZodType<T>;
  read(reader: Reader, key: string): T | undefined;
  /** Returns what was written, for later members to depend on. */
  write(writer: Writer, value: T, fields: Fields): unknown;
  /** The value that needs no mention, given the other fields. */
  usual?(fields: Fields): T;
}

export type Members = Readonly<Record<string, Member<unknown>>>;

type ValueOf<M> = M extends Member<infer T> ? T : never;
type Named<M> = Exclude<keyof M, `$${string}`>;
export type Values<M> = {
  readonly [K in Named<M> as undefined extends ValueOf<M[K]> ? never : K]: ValueOf<M[K]>;
} & { readonly [K in Named<M> as undefined extends ValueOf<M[K]> ? K : never]?: ValueOf<M[K]> };

export type Decoded<C> = C extends Codec<infer T> ? T : never;

export interface RecordCodec<T> extends Codec<T> {
  readonly shape: Readonly<Record<string, z.ZodType>>;
}

function editable<T>(codec: Codec<T>): (value: T) => Pick<FieldNode, 'value'> {
  return (value) =>
    typeof value === 'string' || typeof value === 'number' ? { value: codec.spell?.(value) ?? value } : {};
}

export function field<T>(label: string, codec: Codec<T>, fallback?: T): Member<T> {
  return {
    schema: fallback === undefined ? codec.schema : (codec.schema.default(fallback as never) as z.ZodType<T>),
    read: (reader, key) => reader.field(key, label, codec, editable(codec)),
    write(writer, value) {
      if (value === undefined) writer.fail('this field is needed here');
      codec.write(writer, value);
      return value;
    },
  };
}

function flagOf(label: string, codec: Pick<Codec<boolean>, 'read' | 'write'>): Member<boolean | undefined> {
  const whole: Codec<boolean> = { ...codec, schema: z.boolean(), show: (on) => (on ? 'yes' : 'no') };
  return {
    schema: whole.schema.optional(),
    read: (reader, key) =>
      reader.field(key, label, whole, (value) => ({ value, ...(!value && { minor: true }) })) || undefined,
    write: (writer, value) => codec.write(writer, value ?? false),
  };
}

/** One bit, left out of the JSON form when clear. */
export function flag(label: string): Member<boolean | undefined> {
  return flagOf(label, {
    read: (reader) => reader.bits(1) === 1,
    write: (writer, on) => writer.bits(1, Number(on)),
  });
}

/** The byte that closes a list or a string. Its flag is set when the byte is missing. */
export function terminator(byte: number): Member<boolean | undefined> {
  return flagOf('End mark missing', {
    read: (reader) => reader.peek() !== byte || reader.bits(8) !== byte,
    write: (writer, missing) => writer.bytes(missing ? [] : [byte]),
  });
}

/** Bits that follow from the other fields: a count, or which of them are present. */
export function control<F>(
  label: string,
  width: Width,
  derive: (fields: F) => number,
): Member<number | undefined> {
  const codec = uint(width);
  return {
    schema: codec.schema.optional(),
    read: (reader, key) => reader.field(key, label, codec, () => ({ minor: true })),
    write(writer, given, fields) {
      const value = (writer.ignoreHints ? undefined : given) ?? derive(fields as F);
      codec.write(writer, value);
      return value;
    },
    usual: (fields) => derive(fields as F),
  };
}

/** A `control` under a plain key: the JSON form names it only where a card departs from the usual layout. */
export const hint = control;

export const reserved = (width: number): Member<number | undefined> => hint('Reserved', width, () => 0);

/** The bit that says whether any of `keys` is given. */
export function present(label: string, ...keys: string[]): Member<number | undefined> {
  return control(label, 1, (fields: Fields) => Number(keys.some((key) => fields[key] !== undefined)));
}

/** Like `present`, where only the bytes that come next can tell. It takes no bits. */
export function lookahead(test: (reader: Reader) => boolean, key: string): Member<number | undefined> {
  return {
    schema: z.undefined(),
    read: (reader) => Number(test(reader)),
    write: (_writer, _value, fields) => Number(fields[key] !== undefined),
  };
}

/** A member that exists only when an earlier one is not zero, or passes a test. */
export function when<T>(test: string | ((seen: Seen) => boolean), member: Member<T>): Member<T | undefined> {
  const applies = (seen: Seen): boolean => (typeof test === 'string' ? seen(test) !== 0 : test(seen));
  return {
    ...member,
    schema: member.schema.optional(),
    read: (reader, key) => (applies(reader.seen) ? member.read(reader, key) : undefined),
    write(writer, value, fields) {
      if (applies(writer.seen)) return member.write(writer, value as T, fields);
      if (value !== undefined && value !== false && !(member.usual && writer.ignoreHints)) {
        writer.fail('this field does not go with the others that are given');
      }
      return undefined;
    },
  };
}

/** A member that is there when the body is long enough. */
export function trailing<T>(member: Member<T>): Member<T | undefined> {
  return {
    schema: member.schema.optional(),
    read: (reader, key) => (reader.remaining > 0 ? member.read(reader, key) : undefined),
    write: (writer, value, fields) => (value === undefined ? undefined : member.write(writer, value, fields)),
  };
}

/** Whatever is left of a body. Real cards pad their tuples. */
export const extra = trailing(field('Further bytes', remainingBytes));

export function record<M extends Members>(
  members: M,
  show: (value: Values<M>) => string = () => '',
): RecordCodec<Values<M>> {
  const entries = Object.entries(members);
  const named = entries.filter(([key]) => !key.startsWith('$'));
  const shape = Object.fromEntries(named.map(([key, member]) => [key, member.schema]));
  return {
    shape,
    schema: z.strictObject(shape) as unknown as z.ZodType<Values<M>>,
    read(reader) {
      const fields: Record<string, unknown> = {};
      for (const [key, member] of entries) {
        const value = member.read(reader, key);
        reader.note(key, value);
        if (value !== undefined && !key.startsWith('$')) fields[key] = value;
        if (reader.short) break;
      }
      for (const [key, member] of named) {
        if (member.usual && (reader.short || fields[key] === member.usual(fields))) delete fields[key];
      }
      return fields as Values<M>;
    },
    write(writer, value) {
      const fields: Fields = value;
      for (const [key, member] of entries) {
        const write = (): unknown => member.write(writer, fields[key], fields);
        writer.note(key, key.startsWith('$') ? write() : writer.within(key, write));
      }
    },
    show,
  };
}

/** Items for as long as `more` says so. */
export function list<T>(
  noun: string,
  item: Codec<T>,
  more: (reader: Reader, index: number) => boolean,
  schema: (array: z.ZodArray<z.ZodType<T>>) => z.ZodType<T[]> = (array) => array,
): Codec<readonly T[]> {
  return {
    schema: schema(z.array(item.schema)),
    keepsPartial: true,
    read(reader) {
      const items: T[] = [];
      while (!reader.short && more(reader, items.length)) {
        const value = reader.field(items.length, `${noun} ${items.length + 1}`, item, editable(item));
        if (value !== undefined) items.push(value);
      }
      return items;
    },
    write(writer, items) {
      for (const [index, value] of items.entries()) writer.within(index, () => item.write(writer, value));
    },
    show: (items) => (items.length === 0 ? 'none' : ''),
  };
}

export function until(mark: number): (reader: Reader) => boolean {
  return (reader) => reader.remaining > 0 && reader.peek() !== mark;
}

/** A link byte and then that many bytes: the body of a subtuple. */
export function linked<M extends Members>(
  members: M,
): M & Readonly<Record<'$link' | '$close', Member<undefined>>> {
  const LINK_AT = '$link';
  return {
    $link: {
      schema: z.undefined(),
      read(reader: Reader) {
        const outer = reader.limit;
        const length = reader.bits(8);
        reader.limit = Math.min(outer, reader.position + length);
        return outer;
      },
      write(writer: Writer) {
        writer.bits(8, 0);
        return writer.output.length;
      },
    },
    ...members,
    $close: {
      schema: z.undefined(),
      read(reader: Reader) {
        reader.limit = reader.seen(LINK_AT);
      },
      write(writer: Writer) {
        const start = writer.seen(LINK_AT);
        writer.output[start - 1] = writer.output.length - start;
      },
    },
  } as never;
}
