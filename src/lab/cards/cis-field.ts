// A card file's `cis`: a list of tuples with named fields, or packed bytes in hex.
import { z } from 'zod';
import { type CisFields, cisFieldsSchema, encodeCis } from '../../cis/fields.ts';
import { hexBytes } from '../../cis/text.ts';
import { bytes } from '../files/values.ts';

export type WrittenCis = string | CisFields;

export const cisSchema = z
  .union([bytes, cisFieldsSchema], 'expected a list of tuples, or bytes in hex')
  .meta({ id: 'Cis', description: 'A list of tuples, or the even bytes of attribute memory in hex.' });

export function readCis(written: WrittenCis): Uint8Array {
  return typeof written === 'string' ? bytes.parse(written) : encodeCis(written);
}

/** Attribute memory reads FFh past the CIS, so that padding is left out, but for two terminators. */
export function writeCis(cis: Uint8Array): string {
  return hexBytes(cis.subarray(0, cis.findLastIndex((byte) => byte !== 0xff) + 3));
}
