/** The part of guest memory that belongs to the processor's own code, tables and stack, and how each mode addresses it. */
import { readUint, writeUint } from '../../cardservices/packet/field.ts';
import { far, MODE, type Mode } from '../guest.ts';

/** One segment, after the vectors and the BIOS and DOS data. The offsets below are within it. */
export const SYSTEM = { base: 0x1000, size: 0xe000 } as const;
export const CODE_SIZE = 0x1000;
const TABLE_SIZE = 0x800;
export const IDT = [SYSTEM.base + CODE_SIZE, TABLE_SIZE] as const;
export const GDT = [SYSTEM.base + CODE_SIZE + TABLE_SIZE, TABLE_SIZE] as const;
export const STACK_BOTTOM = SYSTEM.base + CODE_SIZE + 2 * TABLE_SIZE;

const ONE_MEGABYTE = 0x10_0000;
const ACCESS = { code: 0x9b, data: 0x93, gate16: 0x86, gate32: 0x8e } as const;
type Kind = 'code' | 'data';

/** Makes pointers and follows them. In protected mode that takes descriptors. */
export class Addressing {
  private readonly selectors = new Map<string, number>();

  constructor(
    private readonly ram: Uint8Array,
    private readonly mode: Mode,
  ) {}

  baseOf(selector: number): number {
    if (this.mode === MODE.real) return selector * 16;
    const at = GDT[0] + (selector & ~7);
    return readUint(this.ram, at + 2, 3) + readUint(this.ram, at + 7, 1) * 2 ** 24;
  }

  linear(pointer: number): number {
    return this.mode === MODE.flat ? pointer : this.baseOf(pointer >>> 16) + (pointer & 0xffff);
  }

  /** The segment or selector through which `base` is offset 0. In flat mode there is one of each kind. */
  selector(base: number, kind: Kind): number {
    if (this.mode === MODE.real) return base >> 4;
    const flat = this.mode === MODE.flat;
    const start = flat ? 0 : base;
    const known = this.selectors.get(`${kind} ${start}`);
    if (known) return known;
    const selector = 8 * (this.selectors.size + 1);
    if (selector >= TABLE_SIZE) throw new Error('the descriptor table is full');
    const descriptor = [
      0xff,
      0xff,
      start,
      start >> 8,
      start >> 16,
      ACCESS[kind],
      flat ? 0xcf : 0,
      start >>> 24,
    ];
    this.ram.set(descriptor, GDT[0] + selector);
    this.selectors.set(`${kind} ${start}`, selector);
    return selector;
  }

  reaches(address: number): boolean {
    return this.mode !== MODE.real || address < ONE_MEGABYTE;
  }

  /** A pointer to `address` through the segment that starts at `base`. */
  pointer(base: number, address: number, kind: Kind): number {
    return this.mode === MODE.flat ? address : far(this.selector(base, kind), address - base);
  }

  setVector(vector: number, routine: number): void {
    const { ram, mode } = this;
    if (mode === MODE.real) {
      writeUint(ram, 4 * vector, 4, routine);
      return;
    }
    const flat = mode === MODE.flat;
    const at = IDT[0] + 8 * vector;
    writeUint(ram, at, 4, flat ? far(this.selector(0, 'code'), routine & 0xffff) : routine);
    writeUint(ram, at + 4, 4, far(flat ? routine >>> 16 : 0, (flat ? ACCESS.gate32 : ACCESS.gate16) << 8));
  }
}
