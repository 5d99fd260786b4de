// The NE2000 board: a DP8390, 16 KB of buffer, the address PROM, a data port and a reset port.
import type { ChipWiring } from '../wiring.ts';
import type { Cable } from './cable.ts';
import { type Board, Dp8390 } from './dp8390.ts';

export const NE2000_PORTS = 32;
const DATA_PORT = 0x10;
const RESET_PORT = 0x18;
/** A14 picks the buffer or the PROM; A15 is not decoded. */
const BUFFER_BYTES = 0x4000;
const PROM_BYTES = 16;
/** "WW" ends the PROM of a 16-bit board. */
const WORD_WIDE = 0x57;

export class Ne2000 implements Board {
  cable: Cable | undefined = undefined;
  private readonly chip: Dp8390;
  private readonly prom = new Uint8Array(PROM_BYTES);
  private readonly buffer = new Uint8Array(BUFFER_BYTES);

  constructor(wiring: ChipWiring, address: Uint8Array) {
    this.chip = new Dp8390(wiring, this);
    this.prom.set(address);
    this.prom.fill(WORD_WIDE, PROM_BYTES - 2);
  }

  plug(cable: Cable | undefined): void {
    this.cable?.leave(this.chip);
    this.cable = cable;
    cable?.join(this.chip);
  }

  stop(): void {
    this.plug(undefined);
    this.chip.stop();
  }

  /** IOIS16#: only the data port is ever a word wide. A word there is two bytes, low one first. */
  isWide(offset: number): boolean {
    return this.chip.wide && offset >= DATA_PORT && offset < RESET_PORT;
  }

  read(offset: number): number {
    if (offset < DATA_PORT) return this.chip.read(offset);
    if (offset < RESET_PORT) return this.chip.readRemote();
    this.chip.reset();
    return 0;
  }

  write(offset: number, value: number): void {
    if (offset < DATA_PORT) this.chip.write(offset, value);
    else if (offset < RESET_PORT) this.chip.writeRemote(value);
  }

  load(address: number): number {
    // The PROM has no A0, so each of its bytes appears twice.
    const byte =
      address & BUFFER_BYTES ? this.buffer[address % BUFFER_BYTES] : this.prom[(address >> 1) % PROM_BYTES];
    return byte ?? 0xff;
  }

  store(address: number, value: number): void {
    if (address & BUFFER_BYTES) this.buffer[address % BUFFER_BYTES] = value;
  }
}
