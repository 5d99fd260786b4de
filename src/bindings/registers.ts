/**
 * A set of x86 registers as bytes. They lie as PUSHAD leaves them, after one reserved doubleword, which
 * is also the layout of the Win32 and NT packets (9.7.5.5, 9.7.6.5, 9.7.6.6).
 */
import { readUint, writeUint } from '../cardservices/packet/field.ts';

/** The offset and size of each. `carry` is 0 or 1, and overrules bit 0 of `flags`. */
// biome-ignore format: a row for each register
const PLACES = {
  edi: [4, 4], di: [4, 2],
  esi: [8, 4], si: [8, 2],
  ebp: [12, 4], bp: [12, 2],
  esp: [16, 4], sp: [16, 2],
  ebx: [20, 4], bx: [20, 2], bl: [20, 1], bh: [21, 1],
  edx: [24, 4], dx: [24, 2], dl: [24, 1], dh: [25, 1],
  ecx: [28, 4], cx: [28, 2], cl: [28, 1], ch: [29, 1],
  eax: [32, 4], ax: [32, 2], al: [32, 1], ah: [33, 1],
  carry: [40, 2], flags: [42, 2],
  es: [44, 2], ds: [46, 2], ss: [48, 2],
} as const;
const IMAGE_LENGTH = 50;

export const FLAG = { CARRY: 0x001, ZERO: 0x040, INTERRUPT: 0x200, DIRECTION: 0x400 } as const;

export type RegisterName = keyof typeof PLACES;
export type Registers = Record<RegisterName, number> & { readonly image: Uint8Array };

const ACCESSORS = {};
for (const [name, [offset, size]] of Object.entries(PLACES)) {
  Object.defineProperty(ACCESSORS, name, {
    get(this: Registers): number {
      return readUint(this.image, offset, size);
    },
    set(this: Registers, value: number): void {
      writeUint(this.image, offset, size, (value >>> 0) % 256 ** size);
    },
  });
}

/** A view of `image`, which may be cut short. A value that is too wide for its register loses its high bits. */
export function registers(
  values: Partial<Record<RegisterName, number>> = {},
  image: Uint8Array = new Uint8Array(IMAGE_LENGTH),
): Registers {
  return Object.assign(Object.create(ACCESSORS), { image }, values);
}
