import { CARD_SPACE, type CardServices } from '../../cardservices/client-api.ts';
import { must } from '../driver.ts';

const SMALLEST = 0x1000;
const SAMPLE = 512;

/**
 * The size of plain memory that no CIS describes, open at offset 0 as `handle`. A card ignores the
 * address lines that it has no use for, so it repeats at its size. Nothing is written where the data
 * already differs, and a byte that is changed is put back at once.
 */
export function measure(cs: CardServices, handle: number): number {
  function read(cardOffset: number, count: number): Uint8Array {
    const buffer = new Uint8Array(count);
    must(cs.ReadMemory({ handle, cardOffset, buffer }));
    return buffer;
  }

  function write(cardOffset: number, byte: number): void {
    must(cs.WriteMemory({ handle, cardOffset, buffer: Uint8Array.of(byte) }));
  }

  const start = read(0, SAMPLE);

  function endsAt(size: number): boolean {
    const sample = read(size, SAMPLE);
    const repeats = sample.every((byte, index) => byte === start[index]);
    if (!repeats && sample.some((byte) => byte !== 0xff)) return false;
    const [old = 0] = sample;
    write(size, old ^ 0xff);
    const [here, atStart] = [read(size, 1)[0], read(0, 1)[0]];
    write(size, old);
    if (here === old && size === SMALLEST)
      throw new Error('The card has no CIS and takes no writes, so its size cannot be found.');
    return here === old || atStart !== start[0];
  }

  let size = SMALLEST;
  while (size < CARD_SPACE && !endsAt(size)) size *= 2;
  return size;
}
