import { z } from 'zod';
import type { Card, CardOptions } from '../../emulator/cards/card.ts';
import { BATTERY_LEVELS } from '../../trace/state.ts';
import { check } from '../files/check.ts';
import { refusing, within } from '../files/errors.ts';
import { CARD_FORMAT, header } from '../files/json.ts';
import { LIMITS } from '../files/limits.ts';
import { unpack } from '../files/packing.ts';
import { duration } from '../files/values.ts';
import { cisSchema, readCis, type WrittenCis } from './cis-field.ts';

/** What a card file of any kind may say. */
const common = {
  ...header(CARD_FORMAT),
  title: z.string().min(1).max(LIMITS.title),
  description: z.string().max(LIMITS.description).optional().describe('One line for the card tray.'),
  volts: z
    .array(z.literal([5, 3.3]))
    .min(1)
    .optional()
    .describe('The supplies that it works at; 5 V if left out.'),
  ready: z
    .union([z.literal('never'), duration], 'expected "never" or a time such as "2 ms"')
    .optional()
    .describe('From the end of reset until READY rises.'),
  cis: cisSchema.optional(),
  contents: z.string().optional().describe('The start of its memory or disk: raw deflate, then base64.'),
};

/** Fields that cards with a switch or a battery share. */
export const writeProtect = z.boolean().optional().describe('Whether the write-protect switch is on.');
export const battery = z.enum(BATTERY_LEVELS).optional();

type FileSchema<Name extends string, Shape extends z.ZodRawShape> = z.ZodObject<
  typeof common & { kind: z.ZodLiteral<Name> } & Shape,
  z.core.$strict
>;

/** The common fields, ready for a card's constructor. */
export interface Basics extends CardOptions {
  /** Packed. */
  readonly cis: Uint8Array | undefined;
  /** The file's `contents`. */
  readonly image: Uint8Array | undefined;
}

export interface CardKind {
  readonly name: string;
  readonly schema: z.ZodObject;
  /** `bytes` is roughly the memory that the card takes. */
  build(file: unknown): { card: Card; bytes: number };
  /** Present if a raw image can be opened as this kind: the fields of such a card, beside its contents. */
  fromImage?(image: Uint8Array): object;
}

function basicsOf(file: z.output<z.ZodObject<typeof common>>, cis: WrittenCis | undefined): Basics {
  const { title, volts, ready, contents } = file;
  return {
    name: title,
    volts: volts?.map((level) => Math.round(level * 10)),
    readyNs: ready === 'never' ? Number.POSITIVE_INFINITY : ready,
    cis: cis === undefined ? undefined : readCis(cis),
    image: contents ? within('contents', () => unpack(contents, LIMITS.contentsBytes)) : undefined,
  };
}

export function defineCardKind<Name extends string, Shape extends z.ZodRawShape>(
  name: Name,
  declaration: {
    summary: string;
    fields: Shape;
    /** May throw a `RangeError` or `LabError` that says, for the user, why these values make no card. */
    build(file: z.output<FileSchema<Name, Shape>>, basics: Basics): Card;
    fromImage?(image: Uint8Array): Partial<z.input<FileSchema<Name, Shape>>>;
  },
): CardKind {
  const { summary, fields, build, fromImage } = declaration;
  const schema: FileSchema<Name, Shape> = z
    .strictObject({ ...common, kind: z.literal(name), ...fields })
    .describe(summary);
  return {
    name,
    schema,
    fromImage,
    build(value) {
      const file = check(schema, value);
      const basics = basicsOf(
        file as z.output<z.ZodObject<typeof common>>,
        (value as { cis?: WrittenCis }).cis,
      );
      const card = refusing(() => build(file, basics));
      return { card, bytes: Math.max(card.common.size, basics.image?.length ?? 0) };
    },
  };
}
