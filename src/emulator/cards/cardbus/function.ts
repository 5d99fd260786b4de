/** One function of a CardBus card: its configuration space, and the spaces that its base address registers place. */
import type { Transaction } from '../../pci/bus.ts';
import { PCI_TIMING } from '../../pci/cycle.ts';
import type { CardLink } from '../device.ts';
import { type ByteSpace, FunctionEvents, INTERRUPT, IntervalTimer, memorySpace } from './spaces.ts';

/** A CIS pointer numbers the spaces so, with the base address registers as 1 to 6. */
export const SPACE = { CONFIGURATION: 0, ROM: 7 } as const;
/** The header ends here, and a CIS may follow. */
export const HEADER_BYTES = 0x40;
export const CONFIGURATION_BYTES = 0x100;

const AT = {
  ID: 0x00,
  COMMAND: 0x04,
  CLASS: 0x08,
  TYPE: 0x0c,
  BARS: 0x10,
  CIS: 0x28,
  SUBSYSTEM: 0x2c,
  ROM: 0x30,
  INTERRUPT: 0x3c,
} as const;
const COMMAND = { IO: 0x01, MEMORY: 0x02, WRITABLE: 0x0147, MEDIUM_DEVSEL: 0x0200_0000 } as const;
const BAR_FLAG = { IO: 0x01, PREFETCHABLE: 0x08, ROM_ENABLE: 0x01 } as const;
const MULTIFUNCTION = 0x80_0000;
const INTA = 0x100;

export interface Place {
  readonly space: number;
  readonly offset: number;
}

export interface BarLayout {
  readonly space: number;
  /** A power of two. */
  readonly size: number;
  readonly prefetchable?: boolean;
  /** Ports hold a timer or nothing. Memory holds `bytes`, which repeat. */
  readonly holds: 'timer' | 'nothing' | { readonly bytes: Uint8Array; readonly writable: boolean };
}

export interface CardBusLayout {
  readonly vendor: number;
  readonly device: number;
  readonly classCode: number;
  readonly bars: readonly BarLayout[];
  readonly cisPointer: Place;
  /** What follows the header in configuration space. */
  readonly afterHeader?: Uint8Array;
  /** Where in a memory space the function event registers lie. */
  readonly events?: Place;
}

/** A target's answer to an address phase. */
export interface Claim {
  readonly waitNs: number;
  transfer(): number;
}

const NOTHING: ByteSpace = { read: () => 0xff, write() {} };
const registerOf = (space: number): number => (space === SPACE.ROM ? AT.ROM : AT.BARS + 4 * (space - 1));
const isIo = ({ holds }: BarLayout): boolean => typeof holds === 'string';

function claim(space: ByteSpace, offset: number, { size, write, value }: Transaction, waitNs = 0): Claim {
  return {
    waitNs,
    transfer() {
      let data = 0;
      for (let n = 0; n < size; n++) {
        if (write) space.write(offset + n, (value >>> (8 * n)) & 0xff);
        else data |= space.read(offset + n) << (8 * n);
      }
      return data >>> 0;
    },
  };
}

export class CardBusFunction implements ByteSpace {
  readonly events: FunctionEvents;
  private readonly bytes = new Uint8Array(CONFIGURATION_BYTES);
  private readonly writable = new Uint8Array(CONFIGURATION_BYTES);
  private readonly header = new DataView(this.bytes.buffer);
  private readonly bars: readonly (BarLayout & { readonly contents: ByteSpace })[];

  constructor(
    private readonly layout: CardBusLayout,
    multifunction: boolean,
    link: CardLink,
    pinsChanged: () => void,
  ) {
    this.events = new FunctionEvents(pinsChanged);
    const contentsOf = ({ holds }: BarLayout): ByteSpace => {
      if (holds === 'timer') return new IntervalTimer(link, () => this.events.raise(INTERRUPT));
      return holds === 'nothing' ? NOTHING : memorySpace(holds.bytes, holds.writable);
    };
    this.bars = layout.bars.map((bar) => ({ ...bar, contents: contentsOf(bar) }));
    const id = layout.vendor | (layout.device << 16);
    this.declare(AT.ID, id);
    this.declare(AT.COMMAND, COMMAND.MEDIUM_DEVSEL, COMMAND.WRITABLE);
    this.declare(AT.CLASS, layout.classCode << 8);
    this.declare(AT.TYPE, multifunction ? MULTIFUNCTION : 0, 0xffff);
    this.declare(AT.CIS, layout.cisPointer.offset | layout.cisPointer.space);
    this.declare(AT.SUBSYSTEM, id);
    this.declare(AT.INTERRUPT, INTA, 0xff);
    for (const bar of this.bars) {
      const flags = isIo(bar) ? BAR_FLAG.IO : bar.prefetchable ? BAR_FLAG.PREFETCHABLE : 0;
      // The address bits within the space read 0, which is how software learns its size.
      this.declare(
        registerOf(bar.space),
        flags,
        -bar.size | (bar.space === SPACE.ROM ? BAR_FLAG.ROM_ENABLE : 0),
      );
    }
    this.bytes.set(layout.afterHeader ?? [], HEADER_BYTES);
  }

  read(offset: number): number {
    return this.bytes[offset] ?? 0;
  }

  write(offset: number, value: number): void {
    const writable = this.writable[offset] ?? 0;
    this.bytes[offset] = (this.read(offset) & ~writable) | (value & writable);
  }

  reset(): void {
    for (let offset = 0; offset < HEADER_BYTES; offset++) this.write(offset, 0);
    for (const space of [this.events, ...this.bars.map(({ contents }) => contents)]) space.reset?.();
  }

  claim(transaction: Transaction): Claim | undefined {
    const { space, place } = transaction;
    if (space === 'configuration') return claim(this, place & 0xff, transaction);
    const io = space === 'io';
    if (!(this.read(AT.COMMAND) & (io ? COMMAND.IO : COMMAND.MEMORY))) return undefined;
    const bar = this.bars.find((each) => {
      const register = this.header.getUint32(registerOf(each.space), true);
      const enabled = each.space !== SPACE.ROM || register & BAR_FLAG.ROM_ENABLE;
      return enabled && isIo(each) === io && ((register ^ place) & -each.size) === 0;
    });
    if (!bar) return undefined;
    const offset = place % bar.size;
    const { events } = this.layout;
    const inEvents = events?.space === bar.space ? offset - events.offset : -1;
    if (inEvents >= 0 && inEvents < FunctionEvents.BYTES) return claim(this.events, inEvents, transaction);
    return claim(
      bar.contents,
      offset,
      transaction,
      bar.space === SPACE.ROM ? PCI_TIMING.expansionRomWait.ns : 0,
    );
  }

  private declare(offset: number, value: number, writable = 0): void {
    this.header.setUint32(offset, value, true);
    new DataView(this.writable.buffer).setUint32(offset, writable, true);
  }
}
