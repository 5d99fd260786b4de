import type { AttributeRegisters } from '../../cards/device.ts';
import { CARD_SPACE } from '../../cards/spaces.ts';
import type { FlashBank } from './bank.ts';

/**
 * Our own design, not the standard's address extension registers: one byte in attribute space that
 * supplies the address bits above A25. A vendor tuple tells the MTD where it is (docs/flash.md).
 */
export class PageRegister implements AttributeRegisters {
  readonly base = 0x4200;
  readonly size = 2;

  constructor(private readonly bank: FlashBank) {}

  peek(): number {
    return this.bank.pageBase / CARD_SPACE;
  }

  write(_offset: number, value: number): void {
    this.bank.pageBase = (value % Math.ceil(this.bank.capacity / CARD_SPACE)) * CARD_SPACE;
  }

  reset(): void {
    this.bank.pageBase = 0;
  }
}
