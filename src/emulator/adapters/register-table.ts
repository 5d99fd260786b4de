/** An adapter's registers, declared once for the chip, the trace and the lab's inspector. */
import { hex } from '../../trace/format.ts';
import type { Draft, TraceField } from '../../trace/record.ts';

export interface RegisterField {
  readonly name: string;
  readonly mask: number;
  /** A word for each value of the field. Without them it shows as a number. */
  readonly values?: readonly string[];
}

export interface Register {
  readonly index: number;
  readonly name: string;
  /** A heading to list it under. */
  readonly group: string;
  /** The bits that keep what is written. */
  readonly writable: number;
  readonly fields: Readonly<Record<string, RegisterField>>;
}

export function fieldValue({ mask }: RegisterField, value: number): number {
  return (value & mask) / (mask & -mask);
}

export function decodeRegister(register: Register, value: number): TraceField[] {
  return Object.values(register.fields).map((field) => {
    const code = fieldValue(field, value);
    return { name: field.name, value: field.values?.[code] ?? hex(code) };
  });
}

export type AccessWords = Pick<Draft, 'name' | 'text' | 'fields'>;

/** `register` is undefined at a reserved index. */
export function describeAccess(
  register: Register | undefined,
  index: number,
  value: number,
  write: boolean,
): AccessWords {
  const name = register?.name ?? 'Reserved';
  return {
    name: `${name} ${write ? '←' : '→'} ${hex(value)}`,
    text: `${hex(value)} is ${write ? 'written to' : 'read from'} register ${hex(index)}, ${name}.`,
    fields: register ? decodeRegister(register, value) : [],
  };
}
