import { hexBytes } from '../../cis/text.ts';
import type { TraceField } from '../../trace/record.ts';

const BYTES_SHOWN = 512;
const CHARACTERS_SHOWN = 3 * BYTES_SHOWN;

function spell(_key: string, value: unknown): unknown {
  return value instanceof Uint8Array ? hexBytes(value.subarray(0, BYTES_SHOWN + 1)) : value;
}

function field(name: string, value: unknown): TraceField {
  const spelled = spell(name, value);
  const text = typeof spelled === 'string' ? spelled : String(JSON.stringify(spelled, spell));
  const cut = text.length > CHARACTERS_SHOWN ? `${text.slice(0, CHARACTERS_SHOWN)}...` : text;
  return { name, value: cut, direction: 'out' };
}

/** What an input gave back, as fields of its record, where a reader or an expectation can see it. */
export function resultFields(result: unknown): TraceField[] {
  const plain =
    typeof result === 'object' && result !== null && Object.getPrototypeOf(result) === Object.prototype;
  return Object.entries(plain ? result : { result })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => field(name, value));
}
