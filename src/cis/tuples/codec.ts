/**
 * A tuple body is a stream of bits, lowest first. A `Codec` says once how a value lies in that stream,
 * how it is written in JSON and how it reads to a person; decoding, encoding and the schema all follow.
 */
import type { z } from 'zod';
import { hex } from '../text.ts';

export type FieldPath = readonly (string | number)[];

/** One line of a tuple's tree. */
export interface FieldNode {
  readonly label: string;
  /** The value with its unit. Empty for a group that its children describe. */
  readonly text: string;
  /** Its bytes, counted from the tuple's code byte; `end` is the first byte after them. */
  readonly start: number;
  readonly end: number;
  /** Its place in the tuple's JSON form. */
  readonly path: FieldPath;
  /** Set on a field that can be edited: its value as the JSON form spells it. */
  readonly value?: string | number | boolean;
  /** A clear flag, or bits that only say how the rest is laid out: a short listing leaves it out. */
  readonly minor?: true;
  readonly children: readonly FieldNode[];
}

export interface Codec<T> {
  readonly schema: z.ZodType<T>;
  read(reader: Reader): T;
  write(writer: Writer, value: T): void;
  show(value: T): string;
  /** How the JSON form spells a value, where that is not the value itself. */
  spell?(value: T): string | number;
  /** What was read before the body ran out is worth keeping, as with a list. */
  readonly keepsPartial?: true;
}

/** The latest number met under a key, on which the layout of later fields may depend. */
export type Seen = (key: string) => number;

/** A width in bits. */
export type Width = number | ((seen: Seen) => number);

abstract class Cursor {
  path: FieldPath = [];
  protected bit = 0;
  private readonly numbers = new Map<string, number>();

  readonly seen: Seen = (key) => this.numbers.get(key) ?? 0;

  note(key: string, value: unknown): void {
    this.numbers.set(key, typeof value === 'number' ? value : 0);
  }

  resolve(width: Width): number {
    return typeof width === 'number' ? width : width(this.seen);
  }

  within<T>(key: string | number, action: () => T): T {
    const outer = this.path;
    this.path = [...outer, key];
    const result = action();
    this.path = outer;
    return result;
  }
}

/** The code and link bytes come before the body. */
const HEADER = 2;

type NodeExtras = Pick<FieldNode, 'value' | 'minor'>;

export class Reader extends Cursor {
  nodes: FieldNode[] = [];
  /** Set once a field has run past the end, which gives zeros and never throws. */
  short = false;
  /** The label of that field. */
  cutField: string | undefined;
  /** The first byte that is out of bounds; a subtuple narrows it. */
  limit: number;

  constructor(private readonly body: Uint8Array) {
    super();
    this.limit = body.length;
  }

  get position(): number {
    return this.bit >> 3;
  }

  get remaining(): number {
    return this.limit - this.position;
  }

  peek(ahead = 0): number | undefined {
    return ahead < this.remaining ? this.body[this.position + ahead] : undefined;
  }

  bits(width: Width): number {
    const count = this.resolve(width);
    if (this.bit + count > this.limit * 8) {
      this.short = true;
      this.bit = this.limit * 8;
      return 0;
    }
    let value = 0;
    for (let index = 0; index < count; index++, this.bit++) {
      if (((this.body[this.bit >> 3] ?? 0) >> (this.bit & 7)) & 1) value += 2 ** index;
    }
    return value;
  }

  bytes(count: number): number[] {
    return Array.from({ length: count }, () => this.bits(8));
  }

  /** Reads a value and adds its node to the tree. Undefined when the body ends inside it. */
  field<T>(
    key: string | number,
    label: string,
    codec: Codec<T>,
    extras: (value: T) => NodeExtras,
  ): T | undefined {
    return this.within(key, () => {
      const siblings = this.nodes;
      const children: FieldNode[] = [];
      const from = this.position;
      this.nodes = children;
      const value = codec.read(this);
      this.nodes = siblings;
      const end = HEADER + Math.ceil(this.bit / 8);
      // A field of no bits takes its value from the byte before it.
      const start = Math.min(HEADER + from, end - 1);
      const node = { label, start, end, path: this.path, children };
      if (this.short) {
        this.cutField ??= label;
        siblings.push({ ...node, text: 'cut off' });
        return codec.keepsPartial ? value : undefined;
      }
      siblings.push({ ...node, text: codec.show(value), ...extras(value) });
      return value;
    });
  }
}

/** A value that a tuple cannot hold. */
export class FieldError extends Error {
  constructor(
    readonly path: FieldPath,
    readonly reason: string,
  ) {
    const place = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${key}`)).join('');
    super(place ? `${place.replace(/^\./, '')}: ${reason}` : reason);
  }
}

export class Writer extends Cursor {
  readonly output: number[] = [];

  /** With `ignoreHints`, every field takes the layout that its value calls for. */
  constructor(readonly ignoreHints = false) {
    super();
  }

  fail(reason: string): never {
    throw new FieldError(this.path, reason);
  }

  bits(width: Width, value: number): void {
    const count = this.resolve(width);
    if (!Number.isInteger(value) || value < 0 || value >= 2 ** count) {
      this.fail(`${value} does not fit in ${count} bits (0 to ${hex(2 ** count - 1)})`);
    }
    for (let index = 0; index < count; index++, this.bit++) {
      const set = Math.floor(value / 2 ** index) % 2;
      this.output[this.bit >> 3] = (this.output[this.bit >> 3] ?? 0) | (set << (this.bit & 7));
    }
  }

  bytes(bytes: Iterable<number>): void {
    for (const byte of bytes) this.bits(8, byte);
  }
}
