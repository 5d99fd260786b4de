import { fieldValue, type Register, type RegisterField } from '../register-table.ts';
import { REGISTER_COUNT } from './registers.ts';

/** The stored values of one socket's registers, by index. */
export class RegisterFile {
  readonly values: Uint32Array;
  readonly table: (Register | undefined)[] = [];

  constructor(registers: readonly Register[]) {
    for (const register of registers) this.table[register.index] = register;
    const length = Math.max(REGISTER_COUNT, this.table.length);
    this.values = Uint32Array.from({ length }, (_, index) => this.table[index]?.reset ?? 0);
  }

  get(index: number): number {
    return this.values[index] ?? 0;
  }

  /** Whether this chip has the field. Chips give the same bits other meanings. */
  has<R extends Register>(register: R, name: keyof R['fields'] & string): boolean {
    return this.table[register.index]?.fields[name] === register.fields[name];
  }

  /** 0 on a chip that lacks the field. */
  field<R extends Register>(register: R, name: keyof R['fields'] & string): number {
    if (!this.has(register, name)) return 0;
    return fieldValue(register.fields[name] as RegisterField, this.get(register.index));
  }

  setField<R extends Register>(register: R, name: keyof R['fields'] & string, code: number): void {
    const { mask } = register.fields[name] as RegisterField;
    this.values[register.index] = (this.get(register.index) & ~mask) | (code * (mask & -mask));
  }

  /** A low byte, with the part of the next register that `high` names above it. */
  pair(index: number, high = 0xff): number {
    return this.get(index) | ((this.get(index + 1) & high) << 8);
  }
}
