import { fieldValue, type Register, type RegisterField } from '../register-table.ts';
import { REGISTER_COUNT } from './registers.ts';

/** The stored bytes of one socket's registers. */
export class RegisterFile {
  readonly bytes = new Uint8Array(REGISTER_COUNT);

  byte(index: number): number {
    return this.bytes[index] ?? 0;
  }

  field<R extends Register>(register: R, name: keyof R['fields'] & string): number {
    return fieldValue(register.fields[name] as RegisterField, this.byte(register.index));
  }

  /** A low byte, with the part of the next register that `high` names above it. */
  pair(index: number, high = 0xff): number {
    return this.byte(index) | ((this.byte(index + 1) & high) << 8);
  }
}
