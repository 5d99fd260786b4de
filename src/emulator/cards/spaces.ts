/** A card's two memory spaces. */
import { hex } from '../../trace/format.ts';
import { type AttributeRegisters, BYTE, type MemoryDevice, type Tile } from './device.ts';

/** A25-A0 reach this far. */
export const CARD_SPACE = 1 << 26;

/** Cards leave their upper address lines unconnected, so contents repeat at the next power of two. */
function addressMask(size: number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(size, 2))) - 1;
}

export class CommonMemory {
  readonly size: number;
  readonly mask: number;
  // Cycles come in streaks to one device.
  private last: Tile | undefined = undefined;
  private lastStart = 0;
  private lastEnd = 0;

  constructor(readonly tiles: readonly Tile[]) {
    let end = 0;
    for (const { offset, device } of tiles.toSorted((a, b) => a.offset - b.offset)) {
      if (offset < end) throw new RangeError(`Two memory devices overlap at ${hex(offset)}.`);
      end = offset + device.size;
    }
    if (end > CARD_SPACE) throw new RangeError(`Common memory ends at ${hex(end)}, past the 64 MB limit.`);
    this.size = end;
    this.mask = addressMask(end);
  }

  /** `address` is already masked. */
  tileAt(address: number): Tile | undefined {
    if (address >= this.lastStart && address < this.lastEnd) return this.last;
    const tile = this.tiles.find(({ offset, device }) => address >= offset && address < offset + device.size);
    this.last = tile;
    this.lastStart = tile?.offset ?? 0;
    this.lastEnd = tile ? tile.offset + tile.device.size : 0;
    return tile;
  }

  peek(address: number): number {
    const tile = this.tileAt(address & this.mask);
    return tile ? tile.device.peek((address & this.mask) - tile.offset) : 0xff;
  }

  image(): Uint8Array {
    const image = new Uint8Array(this.size).fill(0xff);
    for (const { offset, device } of this.tiles) image.set(contents(device), offset);
    return image;
  }
}

function contents(device: MemoryDevice): Uint8Array {
  if (device.plain) return device.plain;
  const bytes = new Uint8Array(device.size);
  for (let offset = 0; offset < bytes.length; offset++) bytes[offset] = device.peek(offset);
  return bytes;
}

/** Where a CIS ends once a dump's padding is left out. Two bytes of it stay, since they may be terminators. */
function unpaddedLength(cis: Uint8Array): number {
  const padding = cis.at(-1);
  return Math.min(cis.length, cis.findLastIndex((byte) => byte !== padding) + 3);
}

/** Even addresses only: a fixed CIS or a memory chip, with registers over it. */
export class AttributeSpace {
  private readonly cisEnd: number;
  private readonly mask: number;

  constructor(
    private readonly cis: Uint8Array,
    private readonly memory: MemoryDevice | undefined,
    private readonly registers: readonly AttributeRegisters[],
  ) {
    this.cisEnd = unpaddedLength(cis) * 2;
    this.mask = addressMask(memory?.size ?? 0);
  }

  peek(address: number): number {
    return this.fixed(address) ?? this.memory?.peek((address >> 1) & this.mask) ?? 0xff;
  }

  read(address: number): number {
    return this.fixed(address) ?? this.memory?.read((address >> 1) & this.mask, BYTE) ?? 0xff;
  }

  /** Registers take a write even where the CIS hides them from reads. */
  write(address: number, value: number, writeProtected: boolean): void {
    const block = this.registersAt(address);
    if (block) block.write(address - block.base, value);
    else if (!writeProtected) this.memory?.write((address >> 1) & this.mask, value, BYTE);
  }

  image(): Uint8Array {
    return (this.memory ? contents(this.memory) : this.cis).slice();
  }

  /** Some real cards put their registers inside their CIS, which must still read right. */
  private fixed(address: number): number | undefined {
    const block = address < this.cisEnd ? undefined : this.registersAt(address);
    return block ? block.peek(address - block.base) : this.cis[address >> 1];
  }

  private registersAt(address: number): AttributeRegisters | undefined {
    for (const block of this.registers) {
      const offset = address - block.base;
      if (offset >= 0 && offset < block.size && block.peek(offset) !== undefined) return block;
    }
    return undefined;
  }
}
