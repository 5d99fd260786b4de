/** Changes one field of a packed CIS, as the lab's tuple tree does. */
import { actualSum } from './check.ts';
import { type DecodedTuple, decodeChains, type FieldPath, ofKind } from './decode.ts';
import { encodeKind, parseOrExplain } from './fields.ts';
import { hex } from './text.ts';
import { FieldError } from './tuples/codec.ts';
import { kindNamed } from './tuples/kinds.ts';
import { packedSource, tupleSize, walkCis } from './walk.ts';

function tuplesOf(bytes: Uint8Array): DecodedTuple[] {
  return decodeChains(walkCis(packedSource(bytes))).flatMap((chain) => chain.tuples);
}

/** A text box gives a string whatever the field holds. */
function typedLike(current: unknown, value: unknown): unknown {
  if (typeof value !== 'string' || typeof current !== 'number') return value;
  return /^-?\d+(\.\d+)?$/.test(value.trim()) ? Number(value) : value.trim();
}

function replaced(fields: unknown, [key, ...rest]: FieldPath, value: unknown): unknown {
  if (key === undefined) return typedLike(fields, value);
  const inner = replaced((fields as Record<string | number, unknown> | undefined)?.[key], rest, value);
  return Array.isArray(fields) ? fields.with(Number(key), inner) : { ...(fields as object), [key]: inner };
}

function encodeEdited({ kind, fields, raw }: DecodedTuple, path: FieldPath, value: unknown): number[] {
  // A tuple without named fields is all "further bytes", like one that has no fields at all.
  const name = kind ?? 'NO_LINK';
  const edited = parseOrExplain(kindNamed(name).layout.schema, replaced(fields, path, value));
  const encode = (ignoreHints: boolean): number[] =>
    encodeKind(name, edited, [], ignoreHints).with(0, raw.code);
  try {
    return encode(false);
  } catch (error) {
    if (!(error instanceof FieldError)) throw error;
    // The card's own field widths may be too narrow for the new value.
    return encode(true);
  }
}

/** Points the attribute links at the chains that have moved. */
function relink(bytes: Uint8Array, before: readonly DecodedTuple[], moved: (offset: number) => number): void {
  const starts = new Set(ofKind(before, 'LINKTARGET').map(({ raw }) => raw.offset));
  const retarget = (address: number): number => {
    if (starts.has(address)) return moved(address);
    return starts.has(address / 2) ? 2 * moved(address / 2) : address;
  };
  const view = new DataView(bytes.buffer);
  const patch = (at: number): void => view.setUint32(at, retarget(view.getUint32(at, true)), true);
  for (const tuple of before) {
    const body = moved(tuple.raw.offset) + 2;
    if (tuple.kind === 'LONGLINK_A' && !tuple.cutField) patch(body);
    if (tuple.kind !== 'LONGLINK_MFC') continue;
    for (const [fn, { space }] of (tuple.fields.links ?? []).entries()) {
      if (space === 0) patch(body + 2 + 5 * fn);
    }
  }
}

/** Keeps right the checksums that were right. */
function resum(
  bytes: Uint8Array,
  original: Uint8Array,
  before: readonly DecodedTuple[],
  moved: (offset: number) => number,
): void {
  for (const tuple of ofKind(before, 'CHECKSUM')) {
    const { raw, fields } = tuple;
    if (tuple.cutField || actualSum(tuple, packedSource(original)) !== fields.sum) continue;
    const from = raw.offset + (fields.start ?? 0);
    const offset = moved(raw.offset);
    const range = { start: moved(from) - offset, length: moved(from + (fields.length ?? 0)) - moved(from) };
    const sum = actualSum({ ...tuple, raw: { ...raw, offset }, fields: range }, packedSource(bytes)) ?? 0;
    bytes.set(encodeKind('CHECKSUM', { ...range, sum }).slice(2), offset + 2);
  }
}

/**
 * A copy of `bytes` in which the field at `path` (a `FieldNode`'s) of the tuple at `offset` has a new value.
 * Where the tuple changes length, later tuples move, and links and checksums follow. Throws, naming the field,
 * for a value that cannot be stored.
 */
export function editCis(
  bytes: Uint8Array,
  offset: number,
  path: FieldPath,
  value: string | number | boolean,
): Uint8Array {
  const tuples = tuplesOf(bytes);
  const tuple = tuples.find(({ raw }) => raw.offset === offset);
  if (!tuple || tuple.tree.length === 0)
    throw new Error(`No tuple with fields begins at offset ${hex(offset)}.`);
  const encoded = encodeEdited(tuple, path, value);
  const end = offset + tupleSize(tuple.raw);
  const moved = (at: number): number => (at < end ? at : at + offset + encoded.length - end);
  const result = Uint8Array.from([...bytes.subarray(0, offset), ...encoded, ...bytes.subarray(end)]);
  // Two functions may share a chain, whose tuples must be mended only once.
  const others = [...new Map(tuples.map((each) => [each.raw.offset, each])).values()].filter(
    ({ raw }) => raw.offset !== offset,
  );
  relink(result, others, moved);
  resum(result, bytes, others, moved);
  return result;
}
