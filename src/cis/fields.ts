/** A CIS as JSON: a list of tuples with named fields, to be written by hand or read off a card. */
import { z } from 'zod';
import type { RawTuple } from './chain.ts';
import { CISTPL, hasLinkByte, LAST_LINK, LINK_SIGNATURE } from './codes.ts';
import { type DecodedTuple, decodeChains } from './decode.ts';
import { hexBytes, parseHexBytes } from './text.ts';
import { FieldError, type FieldPath, Writer } from './tuples/codec.ts';
import { KIND_NAMES, type KindName, kindNamed } from './tuples/kinds.ts';
import { choice, hexBytesSchema } from './tuples/values.ts';
import { packedSource, tupleSize, WALK_LIMITS, walkCis } from './walk.ts';

/** `tuple` is a name in `KINDS`, or NULL, END, RAW (`code` and `bytes`), BYTES (no tuple at all) or FUNCTIONS. */
export type TupleFields = { readonly tuple: string } & Readonly<Record<string, unknown>>;
export type CisFields = readonly TupleFields[];

const named = (name: string, shape: z.ZodRawShape = {}): z.ZodObject =>
  z.strictObject({ tuple: z.literal(name), ...shape });

const RAW = named('RAW', { code: choice(8, CISTPL).schema, bytes: hexBytesSchema });
const KIND_SCHEMAS = new Map(KIND_NAMES.map((name) => [name, named(name, kindNamed(name).layout.shape)]));
const PLAIN = [
  ...KIND_SCHEMAS.values(),
  named('NULL'),
  named('END'),
  named('BYTES', { bytes: hexBytesSchema }),
];

const tupleSchema = z.discriminatedUnion('tuple', [RAW, ...PLAIN]).meta({ id: 'CisTuple' });

const FUNCTIONS = named('FUNCTIONS', {
  chains: z.array(z.array(tupleSchema)).min(1).max(WALK_LIMITS.functions),
});

const listSchema = z.array(
  z.discriminatedUnion('tuple', [tupleSchema, FUNCTIONS]),
) as unknown as z.ZodType<CisFields>;

function withHeader(code: number, body: readonly number[], path: FieldPath): number[] {
  if (body.length >= LAST_LINK) {
    throw new FieldError(path, `the body is ${body.length} bytes long, and a tuple holds ${LAST_LINK - 1}`);
  }
  return [code, body.length, ...body];
}

/** The bytes of a tuple whose fields have passed its schema. */
export function encodeKind(
  name: KindName,
  fields: object,
  path: FieldPath = [],
  ignoreHints = false,
): number[] {
  const { code, layout } = kindNamed(name);
  const writer = new Writer(ignoreHints);
  writer.path = path;
  layout.write(writer, fields);
  return withHeader(code, writer.output, path);
}

function encodeTuple(fields: TupleFields, path: FieldPath): number[] {
  switch (fields.tuple) {
    case 'NULL':
    case 'END':
      return [CISTPL[fields.tuple]];
    case 'BYTES':
      return parseHexBytes(String(fields.bytes));
    case 'RAW': {
      const code = Number(fields.code);
      if (code <= CISTPL.NULL || code >= CISTPL.END)
        throw new FieldError([...path, 'code'], 'expected 01h to FEh');
      return withHeader(code, parseHexBytes(String(fields.bytes)), path);
    }
    default:
      return encodeKind(fields.tuple as KindName, fields, path);
  }
}

/** A list that ends in BYTES is laid out by hand, and is left as it is. */
function closing(tuples: CisFields): number[] {
  return ['END', 'BYTES'].includes(tuples.at(-1)?.tuple ?? '') ? [] : [CISTPL.END];
}

function functionChain(tuples: CisFields, path: FieldPath): number[] {
  const target = tuples[0]?.tuple === 'LINKTARGET' ? [] : withHeader(CISTPL.LINKTARGET, LINK_SIGNATURE, path);
  return [
    ...target,
    ...tuples.flatMap((tuple, index) => encodeTuple(tuple, [...path, index])),
    ...closing(tuples),
  ];
}

function layOut(tuples: CisFields): Uint8Array {
  const at = tuples.findIndex(({ tuple }) => tuple === 'FUNCTIONS');
  const second = tuples.findLastIndex(({ tuple }) => tuple === 'FUNCTIONS');
  if (second !== at) throw new FieldError([second], 'a CIS has one FUNCTIONS');
  const chains = ((tuples[at]?.chains ?? []) as CisFields[]).map((chain, fn) =>
    functionChain(chain, [at, 'chains', fn]),
  );
  const primary = (firstAddress: number): number[] => {
    const links = chains.map((_, fn) => ({
      space: 0,
      address: firstAddress + chains.slice(0, fn).flat().length,
    }));
    const encoded = tuples.flatMap((tuple, index) =>
      index === at ? encodeKind('LONGLINK_MFC', { links }) : encodeTuple(tuple, [index]),
    );
    return encoded.concat(closing(tuples));
  };
  // The links have one size whatever they hold, so a first pass finds where the primary chain ends.
  return Uint8Array.from(primary(primary(0).length).concat(...chains));
}

/** Also refuses a value that its tuple cannot hold. Take its JSON Schema with `io: 'input'`. */
export const cisFieldsSchema: z.ZodType<CisFields> = listSchema.superRefine(
  (tuples, context) => {
    try {
      layOut(tuples);
    } catch (error) {
      if (!(error instanceof FieldError)) throw error;
      context.addIssue({ code: 'custom', path: [...error.path], message: error.reason });
    }
  },
  { when: ({ issues }) => issues.length === 0 },
);

export function parseOrExplain<T>(schema: z.ZodType<T>, input: unknown): T {
  const { data, error } = schema.safeParse(input);
  if (!error) return data;
  throw new FieldError((error.issues[0]?.path ?? []) as FieldPath, error.issues[0]?.message ?? error.message);
}

/**
 * The packed bytes. END is added where the list has none. FUNCTIONS becomes a LONGLINK_MFC, with its chains
 * after the primary one, each between LINKTARGET and END. An error names the place: "[3].io.lines: ...".
 */
export function encodeCis(fields: CisFields): Uint8Array {
  return layOut(parseOrExplain(listSchema, fields));
}

export function tupleBytes({ code, link, body }: RawTuple): number[] {
  return hasLinkByte(code) ? [code, link, ...body] : [code];
}

/** A tuple's named fields as JSON spells them, if they give back exactly its bytes. */
function exactFields({ raw, kind, fields }: DecodedTuple): TupleFields | undefined {
  const schema = kind && KIND_SCHEMAS.get(kind);
  const spelled = schema && z.safeEncode(schema, { tuple: kind, ...fields }).data;
  if (!kind || !spelled) return undefined;
  try {
    const bytes = encodeKind(kind, schema.parse(spelled));
    return hexBytes(bytes) === hexBytes(tupleBytes(raw)) ? (spelled as TupleFields) : undefined;
  } catch (error) {
    if (error instanceof FieldError) return undefined;
    throw error;
  }
}

/** The JSON form of one tuple: named fields where they are exact, otherwise its bytes. */
export function tupleFields(tuple: DecodedTuple): TupleFields {
  const { code, link, body } = tuple.raw;
  if (!hasLinkByte(code)) return { tuple: code === CISTPL.END ? 'END' : 'NULL' };
  if (link !== body.length) return { tuple: 'BYTES', bytes: hexBytes(tupleBytes(tuple.raw)) };
  return exactFields(tuple) ?? (z.encode(RAW, { tuple: 'RAW', code, bytes: hexBytes(body) }) as TupleFields);
}

/** The JSON form of a packed CIS. `encodeCis` turns it back into the same bytes, whatever they are. */
export function decodeCis(bytes: Uint8Array): CisFields {
  const tuples = decodeChains(walkCis(packedSource(bytes)))
    .flatMap((chain) => chain.tuples)
    .sort((a, b) => a.raw.offset - b.raw.offset);
  const fields: TupleFields[] = [];
  let offset = 0;
  const keepBytes = (end: number): void => {
    fields.push({ tuple: 'BYTES', bytes: hexBytes(bytes.subarray(offset, end)) });
  };
  for (const tuple of tuples) {
    const end = tuple.raw.offset + tupleSize(tuple.raw);
    // Chains may overlap, and the last tuple may lack even its link byte.
    if (tuple.raw.offset < offset || end > bytes.length) continue;
    if (tuple.raw.offset > offset) keepBytes(tuple.raw.offset);
    fields.push(tupleFields(tuple));
    offset = end;
  }
  if (offset < bytes.length || closing(fields).length > 0) keepBytes(bytes.length);
  return fields;
}
