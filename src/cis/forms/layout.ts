/** Tells a packed CIS from attribute memory, and both from other data, by how well each reading parses. */
import { CISTPL, LINK_SIGNATURE } from '../codes.ts';
import { type DecodedTuple, decodeChains } from '../decode.ts';
import { hexBytes } from '../text.ts';
import { isReservedCode } from '../validate.ts';
import { packedSource, walkCis } from '../walk.ts';

export type Layout = 'packed' | 'attribute';

export interface Unpacked {
  readonly layout: Layout;
  /** The CIS is in the odd bytes, as when a 16-bit dump was saved with its bytes exchanged. */
  readonly swapped?: true;
  readonly bytes: Uint8Array;
  readonly evidence: number;
}

/** Evidence that chance does not give: one sound tuple of substance, or two small ones. */
export const CONVINCING = 3;

/** Enough of a dump to judge it by. */
const SAMPLE_BYTES = 2048;
const SHORTEST_PATTERN = 4;

function evidenceOf(tuple: DecodedTuple): number {
  const { code, link, body } = tuple.raw;
  if (isReservedCode(code)) return -2;
  if (tuple.cutField) return -1;
  if (!tuple.kind || link === 0) return 0;
  if (tuple.kind === 'LINKTARGET')
    return tuple.fields.signature === hexBytes(LINK_SIGNATURE) ? CONVINCING : 0;
  const { extra = '', unterminated } = tuple.fields as { extra?: string; unterminated?: boolean };
  if (extra.length > '00 00'.length || body.length < link) return 0;
  if (tuple.kind === 'VERS_1') return (tuple.fields.major ?? 0) < 10 ? CONVINCING : 0;
  return unterminated ? 1 : 2;
}

/** The best running total, so that rubbish after a CIS that lacks its END does not count against it. */
function evidence(bytes: Uint8Array): number {
  const tuples = decodeChains(walkCis(packedSource(bytes.subarray(0, SAMPLE_BYTES)))).flatMap(
    (chain) => chain.tuples,
  );
  let [total, best] = [0, 0];
  for (const tuple of tuples) {
    total += evidenceOf(tuple);
    best = Math.max(best, total);
  }
  return best;
}

const everySecond = (bytes: Uint8Array, parity: number): Uint8Array =>
  bytes.filter((_, index) => index % 2 === parity);

const isUniform = (bytes: Uint8Array): boolean => bytes.every((byte) => byte === bytes[0]);

const isBlank = (bytes: Uint8Array): boolean =>
  bytes.every((byte) => byte === CISTPL.NULL || byte === CISTPL.END);

/** No packed CIS has odd bytes that all repeat the even ones, or are all alike. */
function hasFiller(bytes: Uint8Array): boolean {
  const head = bytes.subarray(0, 64);
  const odd = everySecond(head, 1);
  if (odd.length < SHORTEST_PATTERN || isBlank(head)) return false;
  // A very short CIS followed by blank memory has the look of filler too.
  if (isUniform(head.subarray(SHORTEST_PATTERN))) return false;
  return isUniform(odd) || odd.every((byte, index) => byte === head[2 * index]);
}

export function unpack(bytes: Uint8Array, layout: Layout): Unpacked {
  const packed = layout === 'packed' ? bytes : everySecond(bytes, 0);
  return { layout, bytes: packed, evidence: evidence(packed) };
}

/** The layouts that the bytes could have, the more usual first. */
export function possibleLayouts(bytes: Uint8Array): Unpacked[] {
  if (hasFiller(bytes)) return [unpack(bytes, 'attribute')];
  if (hasFiller(bytes.subarray(1))) return [{ ...unpack(bytes.subarray(1), 'attribute'), swapped: true }];
  return [unpack(bytes, 'packed'), unpack(bytes, 'attribute')];
}

/** Too damaged to convince, but small, and it begins as a CIS does or is blank as a card without one is. */
export function couldBeDamagedCis(bytes: Uint8Array): boolean {
  if (bytes.length > SAMPLE_BYTES) return false;
  return isBlank(bytes) || (bytes[0] === CISTPL.DEVICE && (bytes[1] ?? 0) < 32);
}
