/**
 * A disk on flash that survives being pulled. A write that is cut short may leave any of its bits
 * unchanged, so each change is arranged to take effect in one last write that is safe half done.
 */
import {
  AT,
  blocksPerUnit,
  controlBlocks,
  decodeEntries,
  decodeHeader,
  ENTRY,
  encodeEntries,
  encodeHeader,
  type Geometry,
  HEADER_SIZE,
  type Header,
  SECTOR_SIZE,
  SIGNATURE,
  TRANSFER,
} from './layout.ts';

/** A flash region. Every method throws if it fails. */
export interface Flash {
  readonly size: number;
  readonly eraseBlockSize: number;
  read(offset: number, count: number): Uint8Array;
  /** Only clears bits. */
  program(offset: number, bytes: Uint8Array): void;
  /** Starts erasing in the background. An erase that is refused, as by the write-protect switch, may work later. */
  erase(offset: number, size: number, done: (outcome: 'erased' | 'worn' | 'refused') => void): void;
  /** Returns when no erase is left. */
  finishErases(): void;
}

export interface FormatOptions {
  /** How many erase units to use, from the start of the region. All of them if left out. */
  readonly units?: number;
  readonly transferUnits?: number;
  /** The share of the data units that is kept free, so that reclaiming gains something. */
  readonly reservePercent?: number;
  readonly serial?: number;
}

interface Unit {
  readonly offset: number;
  state: 'data' | 'spare' | 'dirty' | 'erasing' | 'worn';
  eraseCount: number;
  logicalUnit: number;
  /** The block allocation map; empty unless the unit holds data. */
  entries: Uint32Array;
}

interface Place {
  readonly unit: Unit;
  readonly block: number;
}

/** With no more than this, a LogicalEUN whose high byte is half written is never a real unit's. */
const MOST_UNITS = 256;
const MAP_OFFSET = 0x80;
const HEADER_SEARCH = 0x100000;
/** When erase counts differ by this much, the least worn unit's data is moved, however still it lies. */
const WEAR_SPREAD = 8;

const least = (units: readonly Unit[], measure: (unit: Unit) => number): Unit | undefined =>
  units.reduce<Unit | undefined>(
    (best, unit) => (best && measure(best) <= measure(unit) ? best : unit),
    undefined,
  );

export class Volume {
  reclaims = 0;
  private readonly units: Unit[];
  private readonly places = new Map<number, Place>();
  /** Second copies that a pull left behind. They go before the next write, or they might outlive it. */
  private stale: Place[] = [];

  private constructor(
    private readonly flash: Flash,
    readonly geometry: Geometry,
    private readonly readOnly: boolean,
  ) {
    this.units = Array.from({ length: geometry.units }, (_, index) => ({
      offset: (geometry.firstUnit + index) * geometry.unitSize,
      state: 'dirty',
      eraseCount: 0,
      logicalUnit: TRANSFER.ready,
      entries: new Uint32Array(),
    }));
  }

  /** Undefined if the region holds no volume. Writes nothing. */
  static mount(flash: Flash): Volume | undefined {
    let found: Header | undefined;
    for (let at = 0; !found && at < Math.min(flash.size, HEADER_SEARCH); at += flash.eraseBlockSize) {
      found = decodeHeader(flash.read(at, HEADER_SIZE));
    }
    if (!found) return undefined;
    if ((found.firstUnit + found.units) * found.unitSize > flash.size)
      throw new Error('the volume is larger than the flash that holds it');
    const volume = new Volume(flash, found, found.foreign || found.units > MOST_UNITS);
    volume.scan();
    return volume;
  }

  static format(flash: Flash, options: FormatOptions = {}): Volume {
    const unitSize = flash.eraseBlockSize;
    const most = Math.min(MOST_UNITS, Math.floor(flash.size / unitSize));
    const { units = most, transferUnits = 1, reservePercent = 5, serial = 0 } = options;
    if (units > most || transferUnits >= units) {
      throw new Error(
        `a volume here has up to ${most} units, at least one of them for data, not ${units} with ${transferUnits} for transfers`,
      );
    }
    const usable =
      (units - transferUnits) * (unitSize - controlBlocks({ unitSize, mapOffset: MAP_OFFSET }) * SECTOR_SIZE);
    const reserve = Math.max(1, Math.floor((usable * reservePercent) / 100 / 4096)) * 4096;
    const geometry = {
      unitSize,
      firstUnit: 0,
      units,
      transferUnits,
      sectors: (usable - reserve) / SECTOR_SIZE,
      mapOffset: MAP_OFFSET,
      serial,
    };
    const volume = new Volume(flash, geometry, false);
    for (const unit of volume.units) {
      unit.eraseCount = decodeHeader(flash.read(unit.offset, HEADER_SIZE))?.eraseCount ?? 0;
      volume.retire(unit);
    }
    flash.finishErases();
    const spares = volume.inState('spare');
    if (spares.length <= units - transferUnits)
      throw new Error(
        `only ${spares.length} of the ${units} units could be erased; format with more transfer units`,
      );
    for (const [logicalUnit, unit] of spares.slice(0, units - transferUnits).entries())
      volume.adopt(unit, logicalUnit, volume.emptyMap());
    return volume;
  }

  /** Each unit's state, wear and share of live, dead and free blocks. */
  survey(): { state: string; eraseCount: number; live: number; dead: number; free: number }[] {
    return this.units.map((unit) => {
      const [dead, free] = [
        this.deadBlocks(unit),
        unit.entries.filter((entry) => entry === ENTRY.free).length,
      ];
      const live =
        unit.state === 'data' ? unit.entries.length - controlBlocks(this.geometry) - dead - free : 0;
      return { state: unit.state, eraseCount: unit.eraseCount, live, dead, free };
    });
  }

  /** A sector that was never written reads as zeros. */
  read(sector: number): Uint8Array {
    const place = this.places.get(sector);
    return place
      ? this.flash.read(place.unit.offset + place.block * SECTOR_SIZE, SECTOR_SIZE)
      : new Uint8Array(SECTOR_SIZE);
  }

  /** The new copy is made live before the old one is deleted, so one of them is always there. */
  write(sector: number, data: Uint8Array): void {
    if (this.readOnly) throw new Error('the volume uses options of another FTL, so it can only be read');
    this.tidy();
    const place = this.freeBlock();
    const address = sector * SECTOR_SIZE;
    this.setEntry(place, ENTRY.begun);
    this.flash.program(place.unit.offset + place.block * SECTOR_SIZE, data);
    // The address goes first and the type last: half an address under a data type would name another sector.
    this.setEntry(place, address + (ENTRY.begun & 0xff));
    // If the last step fails, the copy may or may not be live, so the next write deletes it.
    this.stale.push(place);
    this.setEntry(place, address + ENTRY.data, 1);
    this.stale.pop();
    const old = this.places.get(sector);
    this.places.set(sector, place);
    if (old) this.stale.push(old);
    this.tidy();
  }

  private inState(state: Unit['state']): Unit[] {
    return this.units.filter((unit) => unit.state === state);
  }

  private scan(): void {
    const { flash, geometry } = this;
    const wanted = geometry.units - geometry.transferUnits;
    const seen = new Set<number>();
    const headers = this.units.map((unit) => decodeHeader(flash.read(unit.offset, HEADER_SIZE)));
    const highestCount = Math.max(...headers.map((header) => header?.eraseCount ?? 0));
    for (const [index, unit] of this.units.entries()) {
      const header = headers[index];
      unit.eraseCount = header?.eraseCount ?? highestCount;
      if (!header || header.serial !== geometry.serial) continue;
      if (header.logicalUnit === TRANSFER.ready) unit.state = 'spare';
      // Two units with one number are a finished copy and its original, and either will do.
      if (header.logicalUnit >= wanted || seen.has(header.logicalUnit)) continue;
      seen.add(header.logicalUnit);
      Object.assign(unit, { state: 'data', logicalUnit: header.logicalUnit });
      unit.entries = decodeEntries(flash.read(unit.offset + geometry.mapOffset, 4 * blocksPerUnit(geometry)));
      for (const [block, entry] of unit.entries.entries()) {
        const sector = this.sectorOf(entry);
        if (sector === undefined) continue;
        if (this.places.has(sector)) this.stale.push({ unit, block });
        else this.places.set(sector, { unit, block });
      }
    }
    if (seen.size < wanted)
      throw new Error(
        `only ${seen.size} of the volume's ${wanted} data units are there; it needs formatting`,
      );
  }

  private sectorOf(entry: number): number | undefined {
    const sector = Math.floor(entry / SECTOR_SIZE);
    return (entry & ENTRY.typeMask) === ENTRY.data && sector < this.geometry.sectors ? sector : undefined;
  }

  private deadBlocks({ entries }: Unit): number {
    return entries
      .subarray(controlBlocks(this.geometry))
      .filter((entry) => entry !== ENTRY.free && this.sectorOf(entry) === undefined).length;
  }

  /** Writes the first `count` bytes of a map entry. */
  private setEntry({ unit, block }: Place, entry: number, count = 4): void {
    const bytes = encodeEntries([entry]).subarray(0, count);
    // Noted first: if the write fails, the block is still no longer free.
    unit.entries[block] = entry;
    this.flash.program(unit.offset + this.geometry.mapOffset + 4 * block, bytes);
  }

  /** Deletes stale copies, and starts erasing units that hold nothing of use. */
  private tidy(): void {
    for (const place of this.stale) {
      // The type goes first, for the same reason that it is written last.
      this.setEntry(place, 0, 1);
      this.setEntry(place, 0);
    }
    this.stale = [];
    for (const unit of this.inState('dirty')) this.retire(unit);
  }

  private freeBlock(): Place {
    for (;;) {
      for (const unit of this.inState('data')) {
        const block = unit.entries.indexOf(ENTRY.free, controlBlocks(this.geometry));
        if (block >= 0) return { unit, block };
      }
      this.reclaim();
    }
  }

  /** Copies a unit's live blocks to the same places in a transfer unit, which takes over its number. */
  private reclaim(): void {
    const { flash } = this;
    if (this.inState('spare').length === 0) flash.finishErases();
    const target = least(this.inState('spare'), (unit) => unit.eraseCount);
    if (!target) throw new Error('no transfer unit can be erased any more, so the volume can only be read');
    const data = this.inState('data');
    const coldest = least(data, (unit) => unit.eraseCount) as Unit;
    const deadest = least(data, (unit) => -this.deadBlocks(unit)) as Unit;
    if (this.deadBlocks(deadest) === 0) throw new Error('the volume has no block to reclaim');
    const source = target.eraseCount - coldest.eraseCount >= WEAR_SPREAD ? coldest : deadest;

    target.state = 'dirty';
    this.setLogicalUnit(target, TRANSFER.copying);
    const entries = this.emptyMap();
    for (const [block, entry] of source.entries.entries()) {
      if (this.sectorOf(entry) === undefined) continue;
      entries[block] = entry;
      flash.program(
        target.offset + block * SECTOR_SIZE,
        flash.read(source.offset + block * SECTOR_SIZE, SECTOR_SIZE),
      );
    }
    flash.program(target.offset + this.geometry.mapOffset, encodeEntries(entries));
    this.adopt(target, source.logicalUnit, entries);
    this.reclaims++;
    this.retire(source);
  }

  private emptyMap(): Uint32Array {
    return new Uint32Array(blocksPerUnit(this.geometry))
      .fill(ENTRY.free)
      .fill(ENTRY.control, 0, controlBlocks(this.geometry));
  }

  /** Low byte first: until the high byte is whole, the number is out of range. */
  private setLogicalUnit(unit: Unit, value: number): void {
    this.flash.program(unit.offset + AT.logicalUnit, Uint8Array.of(value & 0xff));
    this.flash.program(unit.offset + AT.logicalUnit + 1, Uint8Array.of(value >> 8));
  }

  private adopt(unit: Unit, logicalUnit: number, entries: Uint32Array): void {
    this.setLogicalUnit(unit, logicalUnit);
    Object.assign(unit, { state: 'data', logicalUnit, entries });
    for (const [block, entry] of entries.entries()) {
      const sector = this.sectorOf(entry);
      if (sector !== undefined) this.places.set(sector, { unit, block });
    }
  }

  /** Erases a unit in the background and makes it a transfer unit. */
  private retire(unit: Unit): void {
    const { flash, geometry } = this;
    Object.assign(unit, { state: 'dirty', entries: new Uint32Array() });
    // A half-erased unit might pass for a good one if it kept its signature.
    if (decodeHeader(flash.read(unit.offset, HEADER_SIZE)))
      flash.program(unit.offset + AT.signature, new Uint8Array(SIGNATURE.length));
    unit.state = 'erasing';
    flash.erase(unit.offset, geometry.unitSize, (outcome) => {
      unit.state = outcome === 'worn' ? 'worn' : 'dirty';
      if (outcome !== 'erased') return;
      const header = encodeHeader(geometry, ++unit.eraseCount, TRANSFER.ready);
      flash.program(
        unit.offset + geometry.mapOffset,
        encodeEntries(this.emptyMap().subarray(0, controlBlocks(geometry))),
      );
      // The signature goes last, since it vouches for the rest.
      flash.program(
        unit.offset,
        Uint8Array.from(header).fill(0xff, AT.signature, AT.signature + SIGNATURE.length),
      );
      flash.program(unit.offset + AT.signature, SIGNATURE);
      unit.state = 'spare';
    });
  }
}
