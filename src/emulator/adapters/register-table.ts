/** An adapter's registers, declared once for the chip, the trace and the lab's inspector. */
import { hex } from '../../trace/format.ts';
import type { Draft, TraceField } from '../../trace/record.ts';
import type { Trace } from '../../trace/trace.ts';

export interface RegisterField {
  readonly name: string;
  readonly mask: number;
  /** A word for each value of the field. Without them it shows as a number. */
  readonly values?: readonly string[];
}

export interface Register {
  /** Its place among the socket's values. */
  readonly index: number;
  /** Where software finds it, if that is not at `index`. */
  readonly offset?: number;
  readonly name: string;
  /** A heading to list it under. */
  readonly group: string;
  /** The bits that keep what is written. */
  readonly writable: number;
  /** 0 if left out. */
  readonly reset?: number;
  /** One for the chip, seen through both sockets. */
  readonly shared?: boolean;
  readonly fields: Readonly<Record<string, RegisterField>>;
}

export const number = (name: string, mask: number): RegisterField => ({ name, mask });
export const choice = (name: string, mask: number, ...values: string[]): RegisterField => ({
  name,
  mask,
  values,
});
export const flag = (name: string, mask: number): RegisterField => choice(name, mask, 'no', 'yes');
export const onOff = (name: string, mask: number): RegisterField => choice(name, mask, 'off', 'on');
export const pin = (name: string, mask: number): RegisterField => choice(name, mask, 'low', 'high');

export function register<F extends Register['fields']>(
  index: number,
  name: string,
  fields: F,
  options: Partial<Omit<Register, 'index' | 'name' | 'fields'>> = {},
): Register & { readonly fields: F } {
  return { index, name, group: 'Control', writable: 0xff, fields, ...options };
}

export function fieldValue({ mask }: RegisterField, value: number): number {
  return (value & mask) >>> (31 - Math.clz32(mask & -mask));
}

export function decodeRegister(register: Register, value: number): TraceField[] {
  return Object.values(register.fields).map((field) => {
    const code = fieldValue(field, value);
    return { name: field.name, value: field.values?.[code] ?? hex(code) };
  });
}

type AccessWords = Pick<Draft, 'name' | 'text' | 'fields'>;

/** `register` is undefined at a reserved index. */
function describeAccess(
  register: Register | undefined,
  index: number,
  value: number,
  write: boolean,
): AccessWords {
  const name = register?.name ?? 'Reserved';
  return {
    name: `${name} ${write ? '←' : '→'} ${hex(value)}`,
    text: `${hex(value)} is ${write ? 'written to' : 'read from'} register ${hex(register?.offset ?? index)}, ${name}.`,
    fields: register ? decodeRegister(register, value) : [],
  };
}

/** Records an access to a register, and returns the cause of whatever the access does. */
export type AccessRecorder = (socket: number, index: number, value: number, write: boolean) => number;

export function accessRecorder(trace: Trace, table: readonly (Register | undefined)[]): AccessRecorder {
  // Equal accesses share their words, so that polling costs the trace little memory.
  const wordings = new Map<number, AccessWords>();
  return (socket, index, value, write) => {
    if (!trace.cycles) return trace.cause;
    const key = value > 0xff ? -1 : (index << 9) | (value << 1) | Number(write);
    const words = wordings.get(key) ?? describeAccess(table[index], index, value, write);
    if (key >= 0) wordings.set(key, words);
    return trace.add({ layer: 'adapter', kind: 'register', socket, ...words });
  };
}
