import { CISTPL } from '../codes.ts';
import { encodeCis, type TupleFields, tupleBytes } from '../fields.ts';
import { hexBytes } from '../text.ts';
import { packedSource, WALK_LIMITS, walkCis } from '../walk.ts';

/**
 * A program that saves tuples as it meets them, as Linux's sysfs does, runs the functions' chains into the primary
 * one, with no END between them and with links that no longer fit. Gives such a CIS laid out anew.
 */
export function separateFunctions(bytes: Uint8Array): Uint8Array | undefined {
  const tuples = walkCis(packedSource(bytes)).chains[0]?.tuples ?? [];
  const link = tuples.find(({ code }) => code === CISTPL.LONGLINK_MFC);
  if (!link || tuples.some(({ body, link: length }) => body.length !== length)) return undefined;
  const chains: TupleFields[][] = [];
  const primary: TupleFields[] = [];
  for (const tuple of tuples.filter(({ code }) => code !== CISTPL.END)) {
    if (tuple.code === CISTPL.LINKTARGET && tuple.offset > link.offset) {
      chains.push([]);
      continue;
    }
    const fields =
      tuple === link
        ? { tuple: 'FUNCTIONS', chains }
        : { tuple: 'BYTES', bytes: hexBytes(tupleBytes(tuple)) };
    (chains.at(-1) ?? primary).push(fields);
  }
  if (chains.length === 0 || chains.length > WALK_LIMITS.functions || chains.length !== link.body[0])
    return undefined;
  for (const chain of [primary, ...chains]) chain.push({ tuple: 'END' });
  return encodeCis(primary);
}
