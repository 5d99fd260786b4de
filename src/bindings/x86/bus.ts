/** Where the processor's accesses go once they leave its RAM: the host's bus, the board, or a lent buffer. */
import { readUint, writeUint } from '../../cardservices/packet/field.ts';
import type { Host } from '../../emulator/host.ts';
import { type Outside, RAM_SIZE, type Size } from './v86.ts';

/** Where a lent buffer appears: the video and option ROM area, which no window of Card Services' uses. */
export const LOAN = { base: RAM_SIZE, size: 0x3_0000 } as const;

const CYCLES = {
  1: { in: 'in8', out: 'out8', read: 'read8', write: 'write8' },
  2: { in: 'in16', out: 'out16', read: 'read16', write: 'write16' },
  4: { in: 'in32', out: 'out32', read: 'read32', write: 'write32' },
} as const;

/** What is on the board beside the host's bus. */
export interface Board {
  /** Called whenever the guest's time has been brought up to date. */
  sync(): void;
  /** May replace what the bus returned. */
  in(port: number): number | undefined;
  out(port: number, value: number): void;
  /** The board's own ROM. */
  read(address: number, size: Size): number | undefined;
  write(address: number, size: Size, value: number): void;
}

export class GuestBus implements Outside {
  board: Board | undefined;
  loan: Uint8Array = new Uint8Array();

  constructor(
    private readonly host: Host,
    /** Lets the time of the instructions so far pass, so that a cycle starts when it should. */
    private readonly catchUp: () => void,
    /** Whether a port write is one of the processor's own traps, and so no cycle at all. */
    private readonly takeTrap: () => boolean,
  ) {}

  in(port: number, size: Size): number {
    this.catchUp();
    const value = this.host[CYCLES[size].in](port & 0xffff);
    return this.board?.in(port) ?? value;
  }

  out(port: number, size: Size, value: number): void {
    if (this.takeTrap()) return;
    this.catchUp();
    this.host[CYCLES[size].out](port & 0xffff, value);
    this.board?.out(port, value);
  }

  read(address: number, size: Size): number {
    if (address - LOAN.base < this.loan.length) return readUint(this.loan, address - LOAN.base, size);
    this.catchUp();
    const value = this.host[CYCLES[size].read](address);
    return this.board?.read(address, size) ?? value;
  }

  write(address: number, size: Size, value: number): void {
    if (address - LOAN.base < this.loan.length) {
      writeUint(this.loan, address - LOAN.base, size, (value >>> 0) % 256 ** size);
      return;
    }
    this.catchUp();
    this.host[CYCLES[size].write](address, value);
    this.board?.write(address, size, value);
  }
}
