import { hex } from './text.ts';

export const CISTPL = {
  NULL: 0x00,
  DEVICE: 0x01,
  LONGLINK_CB: 0x02,
  INDIRECT: 0x03,
  CONFIG_CB: 0x04,
  CFTABLE_ENTRY_CB: 0x05,
  LONGLINK_MFC: 0x06,
  BAR: 0x07,
  PWR_MGMNT: 0x08,
  EXTDEVICE: 0x09,
  CHECKSUM: 0x10,
  LONGLINK_A: 0x11,
  LONGLINK_C: 0x12,
  LINKTARGET: 0x13,
  NO_LINK: 0x14,
  VERS_1: 0x15,
  ALTSTR: 0x16,
  DEVICE_A: 0x17,
  JEDEC_C: 0x18,
  JEDEC_A: 0x19,
  CONFIG: 0x1a,
  CFTABLE_ENTRY: 0x1b,
  DEVICE_OC: 0x1c,
  DEVICE_OA: 0x1d,
  DEVICEGEO: 0x1e,
  DEVICEGEO_A: 0x1f,
  MANFID: 0x20,
  FUNCID: 0x21,
  FUNCE: 0x22,
  SWIL: 0x23,
  VERS_2: 0x40,
  FORMAT: 0x41,
  GEOMETRY: 0x42,
  BYTEORDER: 0x43,
  DATE: 0x44,
  BATTERY: 0x45,
  ORG: 0x46,
  FORMAT_A: 0x47,
  SPCL: 0x90,
  END: 0xff,
} as const;

/** The function codes of CISTPL_FUNCID. */
export const FUNCID = {
  multifunction: 0,
  memory: 1,
  serial: 2,
  parallel: 3,
  disk: 4,
  video: 5,
  lan: 6,
  aims: 7,
  scsi: 8,
  security: 9,
  instrument: 10,
  vendor: 0xfe,
} as const;

/** The type codes of a device list; `none` is a hole in the address space. */
export const DEVICE_TYPE = {
  none: 0,
  ROM: 1,
  OTPROM: 2,
  EPROM: 3,
  EEPROM: 4,
  flash: 5,
  SRAM: 6,
  DRAM: 7,
  'function-specific': 13,
  extended: 14,
} as const;

/** A link byte that makes its tuple the last of the chain. */
export const LAST_LINK = 0xff;

/** The body that every linked chain begins with: "CIS". */
export const LINK_SIGNATURE: readonly number[] = [0x43, 0x49, 0x53];

const LINKS: ReadonlySet<number> = new Set([
  CISTPL.NULL,
  CISTPL.LONGLINK_CB,
  CISTPL.INDIRECT,
  CISTPL.LONGLINK_MFC,
  CISTPL.LONGLINK_A,
  CISTPL.LONGLINK_C,
  CISTPL.LINKTARGET,
  CISTPL.NO_LINK,
  CISTPL.END,
]);

/** The name that a table of codes gives to a value. */
export function nameIn(table: Readonly<Record<string, number>>, code: number): string | undefined {
  return Object.keys(table).find((name) => table[name] === code);
}

/** The tuples that Card Services returns only to a client that asks for links (5.17), NULL and END too. */
export function isLinkTuple(code: number): boolean {
  return LINKS.has(code);
}

/** NULL and END are one byte long. */
export function hasLinkByte(code: number): boolean {
  return code !== CISTPL.NULL && code !== CISTPL.END;
}

export function isVendorCode(code: number): boolean {
  return code >= 0x80 && code <= 0x8f;
}

/** "CISTPL_VERS_1", "vendor tuple 80h" or "reserved tuple 30h". */
export function tupleName(code: number): string {
  const name = nameIn(CISTPL, code);
  if (name) return `CISTPL_${name}`;
  return `${isVendorCode(code) ? 'vendor' : 'reserved'} tuple ${hex(code)}`;
}
