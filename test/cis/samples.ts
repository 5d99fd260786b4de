import { decodeChains } from '../../src/cis/decode.ts';
import { packedSource, walkCis } from '../../src/cis/walk.ts';

export const bytesOf = (text) => Uint8Array.from(Buffer.from(text.replace(/\s/g, ''), 'hex'));
export const textOf = (text) => new TextEncoder().encode(text);
export const walkOf = (attribute, common?) =>
  walkCis(packedSource(bytesOf(attribute), common && bytesOf(common)));
export const tuplesOf = (bytes) =>
  decodeChains(walkCis(packedSource(bytes))).flatMap((chain) => chain.tuples);

export const TARGET = '13 03 43 49 53';

/** An invented serial card, assembled by hand from the tuple layouts. */
export const SERIAL = bytesOf(`
  01 03 00 00 FF
  15 0F 05 00 4F 72 62 69 74 00 41 42 20 43 44 00 FF
  20 04 34 12 78 56
  21 02 02 01
  1A 05 01 21 00 01 03
  1B 0F E0 41 19 11 B5 1E 4D AA 60 E8 03 07 30 38 00
  1B 07 21 08 AA 60 E8 02 07
  14 00 FF`);

/** The keys that the corpus's JSON files have. */
export function summaryOf(report) {
  const { strings, manfid, functions, regions, tupleCodes } = report;
  return JSON.parse(JSON.stringify({ strings, manfid, functions, regions, tupleCodes }));
}
