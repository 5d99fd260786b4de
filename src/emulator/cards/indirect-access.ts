import { type Lanes, type MemoryDevice, WORD } from './device.ts';
import { CARD_TIMING } from './timing.ts';

const REGISTER = { CONTROL: 0x02, ADDRESS: 0x04, DATA: 0x08, END: 0x0a } as const;
const CONTROL = { COMMON: 0x01, AUTO_INCREMENT: 0x02, BYTE_STEPS: 0x04 } as const;

/** The spaces behind the registers. `attribute` is packed. */
export interface IndirectSpaces {
  readonly attribute: Uint8Array;
  readonly common?: Uint8Array;
}

/** The registers at the start of common memory by which a card with few address lines shows two more spaces. */
export class IndirectAccess implements MemoryDevice {
  readonly size = 16;
  readonly speedNs = CARD_TIMING.commonAccess.ns;
  private readonly attribute: Uint8Array;
  private readonly common: Uint8Array;
  private readonly registers = new DataView(new ArrayBuffer(REGISTER.DATA));

  constructor(spaces: IndirectSpaces) {
    this.attribute = Uint8Array.from(spaces.attribute);
    this.common = Uint8Array.from(spaces.common ?? []);
  }

  private get control(): number {
    return this.registers.getUint8(REGISTER.CONTROL);
  }

  private get address(): number {
    return this.registers.getUint32(REGISTER.ADDRESS, true);
  }

  reset(): void {
    new Uint8Array(this.registers.buffer).fill(0);
  }

  peek(offset: number): number {
    if (offset < REGISTER.CONTROL || offset >= REGISTER.END) return 0xff;
    if (offset < REGISTER.DATA) return this.registers.getUint8(offset);
    const address = this.address + offset - REGISTER.DATA;
    if (this.control & CONTROL.COMMON) return this.common[address] ?? 0xff;
    return this.attribute[address / 2] ?? 0xff;
  }

  read(offset: number, lanes: Lanes): number {
    const value = this.peek(offset) | (lanes === WORD ? this.peek(offset + 1) << 8 : 0);
    this.step(offset, lanes);
    return value;
  }

  write(offset: number, value: number, lanes: Lanes): void {
    this.store(offset, value);
    if (lanes === WORD) this.store(offset + 1, value >> 8);
    this.step(offset, lanes);
  }

  private store(offset: number, value: number): void {
    if (offset < REGISTER.DATA) this.registers.setUint8(offset, value);
    else if (offset < REGISTER.END && this.control & CONTROL.COMMON) {
      this.common[this.address + offset - REGISTER.DATA] = value;
    }
  }

  private step(offset: number, lanes: Lanes): void {
    if ((offset & ~1) !== REGISTER.DATA || !(this.control & CONTROL.AUTO_INCREMENT)) return;
    const step = lanes !== WORD && this.control & CONTROL.BYTE_STEPS ? 1 : 2;
    this.registers.setUint32(REGISTER.ADDRESS, this.address + step, true);
  }
}
