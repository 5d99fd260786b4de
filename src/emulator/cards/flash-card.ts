import { formatSize } from '../../trace/format.ts';
import type { BlocksState } from '../../trace/state.ts';
import { type BankOptions, FlashBank, type FlashFault } from '../chips/flash/bank.ts';
import { PageRegister } from '../chips/flash/page-register.ts';
import { Series2Registers } from '../chips/flash/series2.ts';
import { Card, type CardOptions } from './card.ts';
import type { AttributeRegisters, Tile } from './device.ts';
import { Rom, Sram } from './memory.ts';
import { CARD_SPACE } from './spaces.ts';
import type { Slot } from './wiring.ts';

export interface FlashCardOptions extends CardOptions, BankOptions {
  /** Packed, in attribute ROM. */
  readonly cis?: Uint8Array;
  /** The start of common memory. The rest of a flash chip or ROM is FFh, and of SRAM 00h. */
  readonly image?: Uint8Array;
  readonly writeProtect?: boolean;
  readonly faults?: readonly FlashFault[];
  /** These make it a mixed card: ROM, then SRAM, then `size` bytes of flash. */
  readonly romSize?: number;
  readonly sramSize?: number;
}

function registersFor(bank: FlashBank, chip: BankOptions['chip']): AttributeRegisters[] {
  if (chip === '28F008SA') return [new Series2Registers(bank)];
  return bank.capacity > CARD_SPACE ? [new PageRegister(bank)] : [];
}

/** A linear flash card. Intel chips come with the Series 2 registers, and more than 64 MB with a page register. */
export class FlashCard extends Card {
  private readonly bank: FlashBank;

  constructor({
    image = new Uint8Array(),
    faults = [],
    romSize = 0,
    sramSize = 0,
    ...options
  }: FlashCardOptions) {
    const origin = romSize + sramSize;
    if (romSize % 2 || sramSize % 2)
      throw new RangeError('ROM and SRAM come in whole words, so their sizes are even.');
    if (origin > 0 && origin + options.size > CARD_SPACE) {
      throw new RangeError(`A mixed card holds up to 64 MB, not ${formatSize(origin + options.size)}.`);
    }
    const bank = new FlashBank(options, origin);
    bank.load(image.subarray(origin));
    const plain = new Uint8Array(origin).fill(0xff, 0, romSize);
    plain.set(image.subarray(0, origin));
    const common: Tile[] = [
      { offset: 0, device: new Rom(plain.slice(0, romSize), bank.speedNs) },
      { offset: romSize, device: new Sram(plain.slice(romSize), bank.speedNs) },
      { offset: origin, device: bank },
    ];
    super({
      ...options,
      kind: origin > 0 ? 'mixed' : 'flash',
      common: common.filter(({ device }) => device.size > 0),
      registers: registersFor(bank, options.chip),
      writeProtect: options.writeProtect ?? false,
    });
    this.bank = bank;
    for (const fault of faults) this.inject(fault);
  }

  /** Each erase block's state and erase count. Changes nothing. */
  get blocks(): NonNullable<BlocksState> {
    return this.bank.blocks;
  }

  /** Damages the card for good. A hung chip hangs from its next operation on. */
  inject(fault: FlashFault): void {
    this.bank.inject(fault);
  }

  /** Every page of a paged card. */
  override image(): Uint8Array {
    return this.bank.origin > 0 ? super.image() : this.bank.image();
  }

  override peek(space: 'common' | 'attribute', address: number): number {
    const paged = space === 'common' && this.bank.capacity > CARD_SPACE;
    return paged ? this.bank.peek(address) : super.peek(space, address);
  }

  override connect(slot: Slot): void {
    super.connect(slot);
    this.bank.publish();
  }

  override disconnect(): void {
    this.supply(0, 0, 0);
    this.bank.withdraw();
    super.disconnect();
  }
}
