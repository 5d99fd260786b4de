/** How a Flash Translation Layer volume lies on the card: a header and a block allocation map at the start of each erase unit. */

export const SECTOR_SIZE = 512;
export const HEADER_SIZE = 66;

/** Offsets in an erase unit's header. */
export const AT = { signature: 8, logicalUnit: 20 } as const;
export const SIGNATURE: Uint8Array = Uint8Array.from('FTL100', (letter) => letter.charCodeAt(0));

/** Values of LogicalEUN for a unit that holds no data. */
export const TRANSFER = { ready: 0xffff, copying: 0x7fff } as const;

/** Entries of the block allocation map. A data entry holds its sector's address above the type. */
export const ENTRY = {
  free: 0xffffffff,
  begun: 0xfffffffe,
  control: 0x30,
  data: 0x40,
  typeMask: 0x7f,
} as const;

/** What every header of a volume repeats. */
export interface Geometry {
  readonly unitSize: number;
  /** Units before the volume, kept for a boot image or a CIS. */
  readonly firstUnit: number;
  readonly units: number;
  readonly transferUnits: number;
  readonly sectors: number;
  readonly mapOffset: number;
  readonly serial: number;
}

export interface Header extends Geometry {
  readonly eraseCount: number;
  readonly logicalUnit: number;
  /** Options that another FTL may have used and this one lacks. */
  readonly foreign: boolean;
}

export const blocksPerUnit = ({ unitSize }: Pick<Geometry, 'unitSize'>): number => unitSize / SECTOR_SIZE;

/** The blocks that the header and the map take up. */
export const controlBlocks = (geometry: Pick<Geometry, 'unitSize' | 'mapOffset'>): number =>
  Math.ceil((geometry.mapOffset + 4 * blocksPerUnit(geometry)) / SECTOR_SIZE);

export function encodeHeader(geometry: Geometry, eraseCount: number, logicalUnit: number): Uint8Array {
  const bytes = new Uint8Array(HEADER_SIZE).fill(0xff);
  const view = new DataView(bytes.buffer);
  // A LINKTARGET tuple, then an ORG tuple that reaches to the END at 64: the header is a CIS chain.
  bytes.set([0x13, 0x03, 0x43, 0x49, 0x53, 0x46, 0x39, 0x00, ...SIGNATURE, 0x00, geometry.transferUnits]);
  view.setUint32(16, eraseCount, true);
  view.setUint16(AT.logicalUnit, logicalUnit, true);
  bytes.set([Math.log2(SECTOR_SIZE), Math.log2(geometry.unitSize)], 22);
  view.setUint16(24, geometry.firstUnit, true);
  view.setUint16(26, geometry.units, true);
  view.setUint32(28, geometry.sectors * SECTOR_SIZE, true);
  // No map pages on the media, and no flags.
  bytes.fill(0, 36, 39);
  view.setUint32(40, geometry.serial, true);
  view.setUint32(48, geometry.mapOffset, true);
  return bytes;
}

/** Undefined unless the bytes are a header whose figures make sense. */
export function decodeHeader(bytes: Uint8Array): Header | undefined {
  if (SIGNATURE.some((byte, index) => bytes[AT.signature + index] !== byte)) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const header: Header = {
    transferUnits: view.getUint8(15),
    eraseCount: view.getUint32(16, true),
    logicalUnit: view.getUint16(AT.logicalUnit, true),
    unitSize: 2 ** view.getUint8(23),
    firstUnit: view.getUint16(24, true),
    units: view.getUint16(26, true),
    sectors: Math.floor(view.getUint32(28, true) / SECTOR_SIZE),
    foreign: view.getUint16(36, true) !== 0 || view.getUint8(38) !== 0,
    serial: view.getUint32(40, true),
    mapOffset: view.getUint32(48, true),
  };
  const sane =
    header.unitSize > SECTOR_SIZE &&
    2 ** view.getUint8(22) === SECTOR_SIZE &&
    header.transferUnits < header.units &&
    header.mapOffset >= HEADER_SIZE - 2 &&
    header.sectors <= (header.units - header.transferUnits) * (blocksPerUnit(header) - controlBlocks(header));
  return sane ? header : undefined;
}

export function encodeEntries(entries: ArrayLike<number>): Uint8Array {
  const view = new DataView(new ArrayBuffer(4 * entries.length));
  for (let index = 0; index < entries.length; index++) view.setUint32(4 * index, entries[index] ?? 0, true);
  return new Uint8Array(view.buffer);
}

export function decodeEntries(bytes: Uint8Array): Uint32Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  return Uint32Array.from({ length: bytes.length / 4 }, (_, index) => view.getUint32(4 * index, true));
}
