import { type CardLink, type CardTimer, type Lanes, type MemoryDevice, WORD } from './device.ts';
import { CARD_TIMING } from './timing.ts';

/** Mask ROM. It keeps the array that it is given. */
export class Rom implements MemoryDevice {
  readonly size: number;

  constructor(
    readonly plain: Uint8Array,
    readonly speedNs: number = CARD_TIMING.commonAccess.ns,
    readonly waitNs: number = 0,
  ) {
    this.size = plain.length;
  }

  peek(offset: number): number {
    return this.plain[offset] ?? 0xff;
  }

  read(offset: number, lanes: Lanes): number {
    return lanes === WORD ? this.peek(offset) | (this.peek(offset + 1) << 8) : this.peek(offset);
  }

  write(_offset: number, _value: number, _lanes: Lanes): void {}
}

export class Sram extends Rom {
  readonly plainWrites = true;

  override write(offset: number, value: number, lanes: Lanes): void {
    this.plain[offset] = value;
    if (lanes === WORD) this.plain[offset + 1] = value >> 8;
  }
}

/** An AT28C16-style attribute EEPROM: self-timed byte writes, which software follows by data polling. */
export class Eeprom implements MemoryDevice {
  readonly size: number;
  readonly speedNs = CARD_TIMING.attributeAccess.ns;
  private link: CardLink | undefined = undefined;
  private writing: CardTimer | undefined = undefined;
  private offset = 0;
  private value = 0;

  constructor(private readonly bytes: Uint8Array) {
    this.size = bytes.length;
  }

  attach(link: CardLink): void {
    this.link = link;
    this.writing = link.timer(() => {
      this.bytes[this.offset] = this.value;
    });
  }

  peek(offset: number): number {
    return this.bytes[offset] ?? 0xff;
  }

  read(offset: number): number {
    return this.writing?.armed ? this.value ^ 0x80 : this.peek(offset);
  }

  write(offset: number, value: number): void {
    if (this.writing?.armed) {
      this.link?.fault('EEPROM busy', 'The attribute EEPROM is still storing a byte, so this write is lost.');
      return;
    }
    this.offset = offset;
    this.value = value;
    this.writing?.start(CARD_TIMING.eepromWrite.ns);
  }
}
