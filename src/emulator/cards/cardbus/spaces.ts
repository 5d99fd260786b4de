/** What lies behind a CardBus function's base address registers. */
import { us } from '../../host.ts';
import type { CardLink, CardTimer } from '../device.ts';

export interface ByteSpace {
  read(offset: number): number;
  write(offset: number, value: number): void;
  reset?(): void;
}

/** Its contents repeat. */
export function memorySpace(bytes: Uint8Array, writable: boolean): ByteSpace {
  return {
    read: (offset) => bytes[offset % bytes.length] ?? 0xff,
    write(offset, value) {
      if (writable) bytes[offset % bytes.length] = value;
    },
  };
}

const byteOf = (value: number, offset: number): number => (value >>> (8 * (offset & 3))) & 0xff;

const STATUS_BITS = 0x001f;
export const INTERRUPT = 0x8000;
const MASK_BITS = 0xc07f;
/** Ready, with a good battery and no write protection. */
const HEALTHY = 0x000e;

/** The function event registers: event, mask, present state and force, a doubleword each. */
export class FunctionEvents implements ByteSpace {
  static readonly BYTES = 16;
  private events = 0;
  private mask = 0;

  constructor(private readonly changed: () => void) {}

  /** CINT# */
  get interrupting(): boolean {
    return (this.events & this.mask & INTERRUPT) !== 0;
  }

  /** CSTSCHG */
  get signalling(): boolean {
    return (this.events & this.mask & STATUS_BITS) !== 0;
  }

  raise(events: number): void {
    this.events |= events & (INTERRUPT | STATUS_BITS);
    this.changed();
  }

  read(offset: number): number {
    return byteOf([this.events, this.mask, HEALTHY | (this.events & INTERRUPT)][offset >> 2] ?? 0, offset);
  }

  write(offset: number, value: number): void {
    const shift = 8 * (offset & 3);
    const bits = value << shift;
    const register = offset >> 2;
    if (register === 0) this.events &= ~bits;
    else if (register === 1) this.mask = ((this.mask & ~(0xff << shift)) | bits) & MASK_BITS;
    this.raise(register === 3 ? bits : 0);
  }

  reset(): void {
    this.events = this.mask = 0;
  }
}

const TIMER = { INTERVAL: 0, CONTROL: 4, EXPIRIES: 8, PORTS: 16 } as const;

/** A one-shot timer of our own design: its interval in µs, a run bit, a count of expiries and a scratch doubleword. */
export class IntervalTimer implements ByteSpace {
  private readonly registers = new DataView(new ArrayBuffer(TIMER.PORTS));
  private readonly timer: CardTimer;

  constructor(link: CardLink, expired: () => void) {
    const { registers } = this;
    this.timer = link.timer(() => {
      registers.setUint32(TIMER.EXPIRIES, registers.getUint32(TIMER.EXPIRIES, true) + 1, true);
      const text = "The card's timer runs out and sets its function's interrupt event.";
      link.note({ kind: 'step', name: 'Timer expired', text }, expired);
    });
  }

  read(offset: number): number {
    const at = offset % TIMER.PORTS;
    return at === TIMER.CONTROL ? Number(this.timer.armed) : this.registers.getUint8(at);
  }

  write(offset: number, value: number): void {
    const at = offset % TIMER.PORTS;
    if (at < TIMER.CONTROL || at >= TIMER.EXPIRIES) this.registers.setUint8(at, value);
    if (at !== TIMER.CONTROL) return;
    if (value & 1) this.timer.start(us(this.registers.getUint32(TIMER.INTERVAL, true)));
    else this.timer.stop();
  }

  reset(): void {
    this.timer.stop();
    new Uint8Array(this.registers.buffer).fill(0);
  }
}
