import { formatSize } from '../../trace/format.ts';
import type { BatteryLevel } from '../../trace/state.ts';
import { randomBytes } from '../random.ts';
import { Card, type CardOptions } from './card.ts';
import { Eeprom, Sram } from './memory.ts';
import { CARD_SPACE } from './spaces.ts';

const EEPROM_SIZE = 2048;

export interface SramCardOptions extends CardOptions {
  readonly size: number;
  readonly speedNs?: number;
  /** How long after the strobe falls it holds WAIT# low. */
  readonly waitNs?: number;
  /** The start of common memory; the rest is 00h. */
  readonly image?: Uint8Array;
  /** The start of the attribute EEPROM, packed. Left out, the card has no attribute memory. */
  readonly cis?: Uint8Array;
  readonly writeProtect?: boolean;
  readonly battery?: BatteryLevel;
  /** Decides what the cells hold after a dead battery. */
  readonly seed?: number;
}

function eepromWith(cis: Uint8Array): Eeprom {
  const bytes = new Uint8Array(Math.max(EEPROM_SIZE, cis.length)).fill(0xff);
  bytes.set(cis);
  return new Eeprom(bytes);
}

/** Battery-backed static RAM. Out of a socket, a dead battery loses it. */
export class SramCard extends Card {
  private readonly cells: Uint8Array;
  private readonly noise: () => number;

  constructor({ size, speedNs, waitNs, image, cis, seed = 1, ...options }: SramCardOptions) {
    if (!Number.isInteger(size) || size < 1 || size > CARD_SPACE) {
      throw new RangeError(`An SRAM card holds from 1 byte to ${formatSize(CARD_SPACE)}, not ${size} bytes.`);
    }
    if (image && image.length > size) {
      throw new RangeError(`An image of ${formatSize(image.length)} does not fit in ${formatSize(size)}.`);
    }
    const cells = new Uint8Array(size);
    if (image) cells.set(image);
    super({
      ...options,
      kind: 'sram',
      attribute: cis && eepromWith(cis),
      common: [{ offset: 0, device: new Sram(cells, speedNs, waitNs) }],
      writeProtect: options.writeProtect ?? false,
      battery: options.battery ?? 'good',
    });
    this.cells = cells;
    this.noise = randomBytes(seed);
  }

  override setBattery(level: BatteryLevel): void {
    super.setBattery(level);
    if (level === 'dead' && !this.inserted) this.forget();
  }

  override disconnect(): void {
    if (this.battery === 'dead') {
      const text = 'With a dead battery and no socket to power it, the SRAM loses its contents.';
      this.wiring.note({ kind: 'fault', name: 'Data lost', text });
      this.forget();
    }
    super.disconnect();
  }

  private forget(): void {
    const { cells, noise } = this;
    for (let offset = 0; offset < cells.length; offset++) cells[offset] = noise();
  }
}
