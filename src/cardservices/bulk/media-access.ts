/** The Media Access Table, over a window, an adapter's registers or a BAR, for the length of one MTD_REQUEST. */

import { CARD_SPACE } from '../../socketservices/handler.ts';
import { Refusal } from '../../socketservices/status.ts';
import { hex } from '../../trace/format.ts';
import { type Access, type Aperture, type MemoryCycles, openAperture } from '../core/aperture.ts';
import type { InsertedCard, Region } from '../core/card.ts';
import type { Core } from '../core/core.ts';
import type { MediaAccess, MediaAccessTable } from './media-access-table.ts';
import { accessFor, Helpers } from './mtd-helpers.ts';

const WINDOW_SIZE = 0x10000;
const LARGEST_WINDOW = 0x100000;
const NOWHERE = -1;

export class MediaAccessRoutines implements MediaAccessTable {
  readonly MATData = { address: 0, remaining: 0, autoIncrement: true };
  readonly MTDHelperEntry: Helpers;
  /** The first thing that went wrong. From then on reads give FFh and writes go nowhere. */
  failure: Refusal | undefined = undefined;
  private cycles: MemoryCycles;
  private aperture: Aperture | undefined = undefined;
  private access: Access | undefined = undefined;
  private viewBase = 0;
  private hostAddress = 0;
  private open = true;

  /** `failed` is the result of a request for which no window can be had. The window grows to suit a `streak` of bytes. */
  constructor(
    private readonly core: Core,
    private readonly card: InsertedCard,
    private readonly region: Region,
    private readonly failed: 'READ_FAILURE' | 'WRITE_FAILURE',
    private readonly streak: number,
  ) {
    this.cycles = core.host;
    this.MTDHelperEntry = new Helpers(core, card);
  }

  close(): void {
    this.open = false;
    this.MATData.remaining = 0;
    this.aperture?.close();
    this.MTDHelperEntry.close();
  }

  CardSetAddress(address: number, wanted: MediaAccess): number {
    const { MATData } = this;
    const moved = address - MATData.address;
    // Programming hops between a few addresses, millions of times, mostly within the view.
    if (
      MATData.remaining > 0 &&
      this.sameAccess(wanted) &&
      moved < MATData.remaining &&
      this.hostAddress + moved >= this.viewBase &&
      (address | 0) === address
    ) {
      this.hostAddress += moved;
      MATData.remaining -= moved;
      MATData.address = address;
      MATData.autoIncrement = true;
      return MATData.remaining;
    }
    if (!this.open || !(Number.isInteger(address) && address >= 0 && address < CARD_SPACE)) {
      this.misuse(`CardSetAddress was given ${hex(address)}, and a card's address lines reach only 64 MB`);
    }
    MATData.address = address;
    MATData.autoIncrement = true;
    MATData.remaining = this.failure ? 0 : this.map(address, wanted);
    // After a failure any count will do, if it lets the MTD's loops come to their end.
    return MATData.remaining || WINDOW_SIZE;
  }

  CardSetAutoInc(on: boolean): void {
    this.MATData.autoIncrement = on;
  }

  CardReadByte(): number {
    return this.read8(false);
  }

  CardReadWord(): number {
    return this.read16(false);
  }

  CardReadWords(buffer: Uint8Array): void {
    this.readWords(buffer, false);
  }

  CardReadByteAI(): number {
    return this.read8(true);
  }

  CardReadWordAI(): number {
    return this.read16(true);
  }

  CardReadWordsAI(buffer: Uint8Array): void {
    this.readWords(buffer, true);
  }

  CardWriteByte(value: number): void {
    this.write8(value, false);
  }

  CardWriteWord(value: number): void {
    this.write16(value, false);
  }

  CardWriteWords(buffer: Uint8Array): void {
    this.writeWords(buffer, false);
  }

  CardWriteByteAI(value: number): void {
    this.write8(value, true);
  }

  CardWriteWordAI(value: number): void {
    this.write16(value, true);
  }

  CardWriteWordsAI(buffer: Uint8Array): void {
    this.writeWords(buffer, true);
  }

  CardCompareByte(value: number): boolean {
    return this.read8(false) === value;
  }

  CardCompareByteAI(value: number): boolean {
    return this.read8(true) === value;
  }

  CardCompareWords(buffer: Uint8Array): boolean {
    return this.compareWords(buffer, false);
  }

  CardCompareWordsAI(buffer: Uint8Array): boolean {
    return this.compareWords(buffer, true);
  }

  private sameAccess({ speed, attribute }: MediaAccess): boolean {
    return this.access?.speed === speed && this.access.wide === !attribute;
  }

  /** Returns how many bytes are in view from `address`, or 0 if it cannot be mapped. */
  private map(address: number, wanted: MediaAccess): number {
    this.access = accessFor(wanted);
    try {
      const { at } = this.region;
      this.aperture ??=
        (at && this.card.cardBus?.aperture(at)) ?? openAperture(this.core, this.card, windowFor(this.streak));
      this.cycles = this.aperture.cycles;
      this.viewBase = this.aperture.base;
      this.hostAddress = this.aperture.reach(this.access, address);
      return this.aperture.base + this.aperture.size - this.hostAddress;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.failure = new Refusal(this.failed, error.message);
      return 0;
    }
  }

  /** The host address of the next cycle, or of the first of several that move `bytes` in all. */
  private next(width: number, autoIncrement: boolean, bytes = width): number {
    const { MATData, hostAddress } = this;
    if (MATData.remaining < bytes || MATData.autoIncrement !== autoIncrement || hostAddress & (width - 1)) {
      this.misuse(this.brokenRule(width, autoIncrement));
      return NOWHERE;
    }
    if (autoIncrement) {
      this.hostAddress += bytes;
      MATData.address += bytes;
      MATData.remaining -= bytes;
    }
    return hostAddress;
  }

  private brokenRule(width: number, autoIncrement: boolean): string {
    if (!this.access) return 'the card was accessed before CardSetAddress';
    if (this.MATData.autoIncrement !== autoIncrement) {
      return `a routine ${autoIncrement ? 'with' : 'without'} AI was used with auto-increment ${autoIncrement ? 'off' : 'on'}`;
    }
    if (this.hostAddress & (width - 1))
      return `a word was accessed at the odd address ${hex(this.MATData.address)}`;
    return 'more was transferred than CardSetAddress allowed';
  }

  private misuse(rule: string): void {
    if (!this.open) throw new Error('The Media Access Table is valid only during its MTD_REQUEST.');
    this.failure ??= new Refusal('GENERAL_FAILURE', `the MTD broke a rule of appendix F: ${rule}`);
    this.MATData.remaining = 0;
  }

  private read8(autoIncrement: boolean): number {
    const at = this.next(1, autoIncrement);
    return at === NOWHERE ? 0xff : this.cycles.read8(at);
  }

  private read16(autoIncrement: boolean): number {
    const at = this.next(2, autoIncrement);
    return at === NOWHERE ? 0xffff : this.cycles.read16(at);
  }

  private write8(value: number, autoIncrement: boolean): void {
    const at = this.next(1, autoIncrement);
    if (at !== NOWHERE) this.cycles.write8(at, value);
  }

  private write16(value: number, autoIncrement: boolean): void {
    const at = this.next(2, autoIncrement);
    if (at !== NOWHERE) this.cycles.write16(at, value);
  }

  /** How many bytes of a block to transfer. */
  private lengthOf(buffer: Uint8Array): number {
    if (buffer.length & 1) this.misuse('a block of words had an odd number of bytes');
    return buffer.length & ~1;
  }

  private readWords(buffer: Uint8Array, autoIncrement: boolean): void {
    const end = this.lengthOf(buffer);
    if (autoIncrement && end > 0 && this.cycles.readWords) {
      const at = this.next(2, autoIncrement, end);
      if (at !== NOWHERE) this.cycles.readWords(at, buffer);
      return;
    }
    for (let index = 0; index < end && !this.failure; index += 2) {
      const word = this.read16(autoIncrement);
      buffer[index] = word;
      buffer[index + 1] = word >> 8;
    }
  }

  private writeWords(buffer: Uint8Array, autoIncrement: boolean): void {
    for (let index = 0, end = this.lengthOf(buffer); index < end && !this.failure; index += 2) {
      this.write16(wordAt(buffer, index), autoIncrement);
    }
  }

  private compareWords(buffer: Uint8Array, autoIncrement: boolean): boolean {
    for (let index = 0, end = this.lengthOf(buffer); index < end; index += 2) {
      if (this.read16(autoIncrement) !== wordAt(buffer, index)) return false;
    }
    return true;
  }
}

function windowFor(bytes: number): number {
  return Math.min(Math.max(2 ** Math.floor(Math.log2(bytes)), WINDOW_SIZE), LARGEST_WINDOW);
}

function wordAt(buffer: Uint8Array, index: number): number {
  return (buffer[index] ?? 0) | ((buffer[index + 1] ?? 0) << 8);
}
