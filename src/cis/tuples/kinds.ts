/** Every kind of tuple that has named fields, under the name that the JSON form gives it. */
import { CISTPL, FUNCID, LINK_SIGNATURE } from '../codes.ts';
import { counted, hexBytes } from '../text.ts';
import * as cardbus from './cardbus.ts';
import type { Codec } from './codec.ts';
import * as configuration from './configuration.ts';
import * as funce from './funce.ts';
import * as memory from './memory.ts';
import {
  control,
  extra,
  field,
  flag,
  list,
  type Members,
  type RecordCodec,
  record,
  terminator,
  until,
  type Values,
} from './record.ts';
import { choice, countedBytes, hexUint, nulString, uint } from './values.ts';

export interface Kind<T> {
  readonly code: number;
  readonly title: string;
  readonly layout: RecordCodec<T>;
  /** For FUNCE, whose meaning depends on its subtype and on the FUNCID before it. */
  readonly applies?: (subtype: number, funcid: number | undefined) => boolean;
}

function kind<M extends Members>(code: number, title: string, members: M): Kind<Values<M>> {
  return { code, title, layout: record<M>({ ...members, extra }) };
}

function extension<M extends Members>(
  funcid: number,
  subtypes: readonly number[],
  title: string,
  members: M,
): Kind<Values<M>> {
  // A serial function keeps a class in the high nibble.
  const mask = funcid === FUNCID.serial ? 0x0f : 0xff;
  const subtype = field('Subtype', hexUint(8), subtypes[0]);
  return {
    ...kind<M>(CISTPL.FUNCE, title, { subtype, ...members }),
    applies: (first, owner) => owner === funcid && subtypes.includes(first & mask),
  };
}

const STRINGS = {
  strings: field('Strings', list('String', nulString, until(0xff))),
  unterminated: terminator(0xff),
};

const LONGLINK = { address: field('Address', hexUint(32)) };

const FUNCTION_LINK = record({ space: field('Space', choice(8, ['attribute', 'common']), 0), ...LONGLINK });

const signed16: Codec<number> = {
  ...uint(16),
  read: (reader) => (reader.bits(16) << 16) >> 16,
  write(writer, value) {
    if (value < -0x8000 || value > 0x7fff) writer.fail(`${value} does not fit in 16 bits with a sign`);
    writer.bits(16, value & 0xffff);
  },
};

export const KINDS = {
  DEVICE: kind(CISTPL.DEVICE, 'common memory', memory.DEVICES),
  DEVICE_A: kind(CISTPL.DEVICE_A, 'attribute memory', memory.DEVICES),
  DEVICE_OC: kind(CISTPL.DEVICE_OC, 'common memory under other conditions', memory.DEVICES_UNDER_CONDITIONS),
  DEVICE_OA: kind(
    CISTPL.DEVICE_OA,
    'attribute memory under other conditions',
    memory.DEVICES_UNDER_CONDITIONS,
  ),
  JEDEC_C: kind(CISTPL.JEDEC_C, 'chips of common memory', memory.JEDEC),
  JEDEC_A: kind(CISTPL.JEDEC_A, 'chips of attribute memory', memory.JEDEC),
  DEVICEGEO: kind(CISTPL.DEVICEGEO, 'geometry of common memory', memory.DEVICEGEO),
  DEVICEGEO_A: kind(CISTPL.DEVICEGEO_A, 'geometry of attribute memory', memory.DEVICEGEO),
  EXTDEVICE: kind(CISTPL.EXTDEVICE, 'paged memory', {}),

  VERS_1: kind(CISTPL.VERS_1, 'version and product', {
    major: field('Major version', uint(8)),
    minor: field('Minor version', uint(8)),
    ...STRINGS,
  }),
  ALTSTR: kind(CISTPL.ALTSTR, 'strings in another language', STRINGS),
  MANFID: kind(CISTPL.MANFID, 'manufacturer and card', {
    manufacturer: field('Manufacturer', hexUint(16)),
    card: field('Card', hexUint(16)),
  }),
  FUNCID: kind(CISTPL.FUNCID, 'function', {
    function: field('Function', choice(8, FUNCID)),
    post: flag('Configure at power-on self test'),
    rom: flag('Has an expansion ROM'),
    reserved: control('Reserved', 6, () => 0),
  }),
  FUNCE_SERIAL_PORT: extension(FUNCID.serial, [0, 8, 9, 10], 'serial port', funce.SERIAL_PORT),
  FUNCE_MODEM: extension(FUNCID.serial, [1, 5, 6, 7], 'modem interface', funce.MODEM),
  FUNCE_DATA_MODEM: extension(FUNCID.serial, [2], 'data modem services', funce.DATA_MODEM),
  FUNCE_FAX_MODEM: extension(FUNCID.serial, [3], 'fax services', funce.FAX_MODEM),
  FUNCE_VOICE_MODEM: extension(FUNCID.serial, [4], 'voice services', funce.VOICE_MODEM),
  FUNCE_LAN_SUMMARY: extension(FUNCID.lan, [0], 'network, in the older form', funce.LAN_SUMMARY),
  FUNCE_LAN_TECHNOLOGY: extension(FUNCID.lan, [1], 'network technology', funce.LAN_TECHNOLOGY),
  FUNCE_LAN_SPEED: extension(FUNCID.lan, [2], 'network speed', funce.LAN_SPEED),
  FUNCE_LAN_MEDIUM: extension(FUNCID.lan, [3], 'network medium', funce.LAN_MEDIUM),
  FUNCE_LAN_NODE_ID: extension(FUNCID.lan, [4], 'network address', funce.LAN_NODE_ID),
  FUNCE_LAN_CONNECTOR: extension(FUNCID.lan, [5], 'network connector', funce.LAN_CONNECTOR),
  FUNCE_DISK_INTERFACE: extension(FUNCID.disk, [1], 'disk interface', funce.DISK_INTERFACE),
  FUNCE_ATA_FEATURES: extension(FUNCID.disk, [2, 3], 'ATA features', funce.ATA_FEATURES),
  FUNCE: kind(CISTPL.FUNCE, 'function extension', { subtype: field('Subtype', hexUint(8)) }),

  CONFIG: kind(CISTPL.CONFIG, 'configuration registers', configuration.CONFIG),
  CFTABLE_ENTRY: kind(CISTPL.CFTABLE_ENTRY, 'a configuration', configuration.CFTABLE_ENTRY),
  CONFIG_CB: kind(CISTPL.CONFIG_CB, 'CardBus status registers', cardbus.CONFIG_CB),
  CFTABLE_ENTRY_CB: kind(CISTPL.CFTABLE_ENTRY_CB, 'a CardBus configuration', cardbus.CFTABLE_ENTRY_CB),
  BAR: kind(CISTPL.BAR, 'base address register', cardbus.BAR),
  PWR_MGMNT: kind(CISTPL.PWR_MGMNT, 'power management', {}),

  VERS_2: kind(CISTPL.VERS_2, 'recording format', memory.VERS_2),
  FORMAT: kind(CISTPL.FORMAT, 'a partition of common memory', memory.FORMAT),
  FORMAT_A: kind(CISTPL.FORMAT_A, 'a partition of attribute memory', memory.FORMAT),
  ORG: kind(CISTPL.ORG, 'contents of the partition', memory.ORG),
  GEOMETRY: kind(CISTPL.GEOMETRY, 'disk geometry', memory.GEOMETRY),
  BYTEORDER: kind(CISTPL.BYTEORDER, 'byte order', memory.BYTEORDER),
  DATE: kind(CISTPL.DATE, 'when the card was formatted', memory.DATE),
  BATTERY: kind(CISTPL.BATTERY, 'battery dates', memory.BATTERY),
  SWIL: kind(CISTPL.SWIL, 'software interleave', { factor: field('Factor', uint(8)) }),
  SPCL: kind(CISTPL.SPCL, 'special purpose', {
    id: field('Identifier', hexUint(32)),
    sequence: field('Sequence number', uint(7), 0),
    last: flag('Last of its sequence'),
  }),

  CHECKSUM: kind(CISTPL.CHECKSUM, 'checksum', {
    start: field('Start, from this tuple', signed16),
    length: field(
      'Length',
      uint(16, (bytes) => counted(bytes, 'byte')),
    ),
    sum: field('Sum', hexUint(8)),
  }),
  LINKTARGET: kind(CISTPL.LINKTARGET, 'start of a linked chain', {
    signature: field(
      'Signature',
      countedBytes(() => LINK_SIGNATURE.length),
      hexBytes(LINK_SIGNATURE),
    ),
  }),
  LONGLINK_A: kind(CISTPL.LONGLINK_A, 'link into attribute memory', LONGLINK),
  LONGLINK_C: kind(CISTPL.LONGLINK_C, 'link into common memory', LONGLINK),
  LONGLINK_CB: kind(CISTPL.LONGLINK_CB, 'link into a CardBus space', cardbus.CARDBUS_POINTER),
  LONGLINK_MFC: kind(CISTPL.LONGLINK_MFC, 'a chain for each function', {
    $count: control('Functions', 8, ({ links }: { links: readonly unknown[] }) => links.length),
    links: field(
      'Links',
      list('Link', FUNCTION_LINK, (reader, index) => index < reader.seen('$count')),
    ),
  }),
  INDIRECT: kind(CISTPL.INDIRECT, 'link into the indirect spaces', {}),
  NO_LINK: kind(CISTPL.NO_LINK, 'no further chain', {}),
} as const;

export type KindName = keyof typeof KINDS;

export type FieldsOf<K extends KindName> = (typeof KINDS)[K] extends Kind<infer T> ? T : never;

export const KIND_NAMES = Object.keys(KINDS) as KindName[];

export const kindNamed = (name: KindName): Kind<object> => KINDS[name] as Kind<object>;
