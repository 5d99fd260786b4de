import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CISTPL } from '../../src/cis/codes.ts';
import { cisFieldsSchema, decodeCis, encodeCis } from '../../src/cis/fields.ts';
import { KIND_NAMES } from '../../src/cis/tuples/kinds.ts';
import { corpusCards, describeCorpus } from '../support/shared.ts';
import { bytesOf, SERIAL, TARGET, tuplesOf } from './samples.ts';

const throughJson = (bytes) => encodeCis(JSON.parse(JSON.stringify(decodeCis(bytes))));

const ram = { devices: [{ type: 'SRAM', speedNs: 120, size: 2 ** 20 }] };
const geometry = { devices: [{ busBytes: 2, eraseWords: 32768 }] };
const date = { year: 1996, month: 2, day: 29 };
const partition = { type: 'disk', offset: 512, size: 1024, disk: { blockSize: 512, blocks: 2 } };

/** The kind, its fields, its bytes worked out by hand, and the FUNCID that it needs before it. */
const EXAMPLES = [
  ['DEVICE', ram, '01 04 67 12 0D FF'],
  ['DEVICE_A', { devices: [] }, '17 01 FF'],
  ['DEVICE_OC', { vcc: '3.3 V', ...ram }, '1C 05 02 67 12 0D FF'],
  ['DEVICE_OA', { wait: true }, '1D 02 01 FF'],
  ['JEDEC_C', { ids: [{ maker: '0x01', device: 'ADh' }] }, '18 02 01 AD'],
  ['JEDEC_A', { ids: [] }, '19 00'],
  ['DEVICEGEO', geometry, '1E 06 02 10 01 01 01 01'],
  ['DEVICEGEO_A', geometry, '1F 06 02 10 01 01 01 01'],
  ['EXTDEVICE', { extra: '01 02' }, '09 02 01 02'],
  ['VERS_1', { major: 4, minor: 1, strings: ['é', ''] }, '15 06 04 01 E9 00 00 FF'],
  ['ALTSTR', { strings: ['A'] }, '16 03 41 00 FF'],
  ['MANFID', { manufacturer: '0x1234', card: 1 }, '20 04 34 12 01 00'],
  ['FUNCID', { function: 'lan', rom: true }, '21 02 06 02'],
  ['FUNCE_SERIAL_PORT', { uart: 'ns16550', parity: 15, framing: 0x1c }, '22 04 00 02 0F 1C', 2],
  [
    'FUNCE_MODEM',
    { flowControl: 3, commandBuffer: 40, receiveBuffer: 256, transmitBuffer: 16 },
    '22 09 01 03 09 000100 100000',
    2,
  ],
  [
    'FUNCE_DATA_MODEM',
    { topRate: 57600, modulations: 0x1000, commands: 1, escapes: 2, countries: [0xb4] },
    '22 0D 02 0300 0010 00 00 01 02 00 00 B4 FF',
    2,
  ],
  [
    'FUNCE_FAX_MODEM',
    { subtype: 0x13, topRate: 9600, modulations: 7, features: 2 },
    '22 08 13 0080 07 00 0200 FF',
    2,
  ],
  [
    'FUNCE_VOICE_MODEM',
    { topRate: 75, sampleRates: [8], sampleSizes: [], compression: [1] },
    '22 09 04 0001 0800 00 00 01 00',
    2,
  ],
  [
    'FUNCE_LAN_SUMMARY',
    { technology: 2, speedMantissa: 1, speedShift: 7, medium: 'UTP', connector: 'open', nodeId: '0A' },
    '22 08 00 02 01 07 01 00 01 0A',
    6,
  ],
  ['FUNCE_LAN_TECHNOLOGY', { technology: 'Ethernet' }, '22 02 01 02', 6],
  ['FUNCE_LAN_SPEED', { bitsPerSecond: 10_000_000 }, '22 05 02 80 96 98 00', 6],
  ['FUNCE_LAN_MEDIUM', { medium: 'thin coax' }, '22 02 03 03', 6],
  ['FUNCE_LAN_NODE_ID', { nodeId: '02 00 00 00 00 01' }, '22 08 04 06 02 00 00 00 00 01', 6],
  ['FUNCE_LAN_CONNECTOR', { connector: 'closed' }, '22 02 05 01', 6],
  ['FUNCE_DISK_INTERFACE', {}, '22 02 01 01', 4],
  ['FUNCE_ATA_FEATURES', { solidState: true, modes: 7 }, '22 03 02 04 07', 4],
  ['FUNCE', { subtype: 9, extra: 'AA' }, '22 02 09 AA'],
  [
    'CONFIG',
    { lastIndex: 1, base: 0x10000, mask: 0x263, subtuples: [{ code: 0xc0, interfaceId: 0x141, text: 'Z' }] },
    '1A 0D 06 01 000001 6302 C0 04 4101 5A 00',
  ],
  [
    'CFTABLE_ENTRY',
    { index: 1, vcc: { minV: 4.75, peakMa: 0 }, irq: { number: 5, pulse: true } },
    '1B 08 01 11 22 C5 4B 80 7E 45',
  ],
  ['CONFIG_CB', { lastIndex: 1, status: { space: 'BAR 2', offset: 0x100 } }, '04 06 03 01 02 01 00 00'],
  [
    'CFTABLE_ENTRY_CB',
    { index: 1, memoryBars: 4, misc: { busMaster: true, audio: { pwm: true } } },
    '05 05 01 A0 04 81 02',
  ],
  ['BAR', { bar: 'BAR 2', prefetchable: true, size: 4096 }, '07 06 22 00 00100000'],
  ['PWR_MGMNT', {}, '08 00'],
  ['VERS_2', { dataAddress: 0x200, strings: ['A', 'B'] }, '40 0D 00 00 0002 0000 0000 01 4100 4200'],
  ['FORMAT', partition, '41 10 00 00 00020000 00040000 0002 02000000'],
  [
    'FORMAT_A',
    { type: 'memory', errorCode: 'CRC-16', errorCodeBytes: 2, offset: 0, size: 1 },
    '47 0A 01 12 00000000 01000000',
  ],
  ['ORG', { type: 'file system', name: 'DOS' }, '46 05 00 444F53 00'],
  ['GEOMETRY', { sectors: 17, tracks: 2, cylinders: 300 }, '42 04 11 02 2C01'],
  ['BYTEORDER', { order: 'big-endian', mapping: 'low' }, '43 02 01 00'],
  ['DATE', { time: { hour: 12, minute: 1, second: 30 }, date }, '44 04 2F60 5D20'],
  ['BATTERY', { replaced: date, due: date }, '45 04 5D20 5D20'],
  ['SWIL', { factor: 2 }, '23 01 02'],
  ['SPCL', { id: 1, last: true }, '90 05 01000000 80'],
  ['CHECKSUM', { start: -2, length: 2, sum: 9 }, '10 05 FEFF 0200 09'],
  ['LINKTARGET', {}, TARGET],
  ['LONGLINK_A', { address: 0x100 }, '11 04 00010000'],
  ['LONGLINK_C', { address: 0x100 }, '12 04 00010000'],
  ['LONGLINK_CB', { space: 'expansion ROM', offset: 0x40, image: 1 }, '02 04 47000010'],
  ['LONGLINK_MFC', { links: [{ space: 'common', address: 2 }] }, '06 06 01 01 02000000'],
  ['INDIRECT', {}, '03 00'],
  ['NO_LINK', {}, '14 00'],
];

describe('encodeCis', () => {
  it('has an example for every kind of tuple', () => {
    expect(EXAMPLES.map(([kind]) => kind)).toEqual(KIND_NAMES);
  });

  it.each(EXAMPLES.map((row) => [row[0], row]))(
    'writes and recognises %s',
    (_name, [tuple, fields, hex, funcid]) => {
      expect(encodeCis([{ tuple, ...fields }])).toEqual(bytesOf(`${hex} FF`));
      const bytes = bytesOf(`21 02 0${funcid ?? 1} 00 ${hex} FF`);
      expect(decodeCis(bytes)[1].tuple).toBe(tuple);
      expect(throughJson(bytes)).toEqual(bytes);
    },
  );

  it('lays out the chains of a multifunction card', () => {
    const chains = [[{ tuple: 'FUNCID', function: 'lan' }], [{ tuple: 'RAW', code: '0x80', bytes: 'AA' }]];
    expect(encodeCis([{ tuple: 'FUNCTIONS', chains }])).toEqual(
      bytesOf(`06 0B 02 00 0E000000 00 18000000 FF  ${TARGET} 21 02 06 00 FF  ${TARGET} 80 01 AA FF`),
    );
  });

  it.each([
    [
      { tuple: 'MANFID', manufacturer: 0x10000, card: 0 },
      /^\[0\]\.manufacturer: 65536 does not fit in 16 bits/,
    ],
    [{ tuple: 'MANFID', manufacturer: 1, card: 0, vendor: 1 }, /vendor/],
    [{ tuple: 'FUNCID', function: 'modem' }, /function: expected a number or one of .*serial/],
    [
      { tuple: 'DEVICE', devices: [{ type: 6, speedNs: 110, size: 512 }] },
      /devices\[0\]\.speedNs: .*nearest .* 100 ns/,
    ],
    [{ tuple: 'DEVICE', devices: [{ type: 6, size: 33 * 512 }] }, /size: a device is 1 to 32 units/],
    [{ tuple: 'DEVICE', devices: [{ type: 6 }, { type: 6 }] }, /only the last device/],
    [{ tuple: 'VERS_1', major: 4, minor: 1, strings: ['€'] }, /strings\[0\]: .*cannot hold "€"/],
    [{ tuple: 'VERS_1', major: 4, minor: 1, strings: ['x'.repeat(251)] }, /255 bytes long/],
    [
      { tuple: 'CFTABLE_ENTRY', index: 1, vcc: { nominalV: 3.333 } },
      /vcc\.nominalV: .*three significant digits/,
    ],
    [{ tuple: 'CFTABLE_ENTRY', index: 1, vpp1: { nominalV: 12 } }, /vcc: this field is needed/],
    [{ tuple: 'CFTABLE_ENTRY', index: 1, irq: { number: 3, mask: 8 } }, /irq\.number: .*does not go with/],
    [{ tuple: 'CFTABLE_ENTRY', index: 1, memory: [{ length: 100 }] }, /length: 100 is not a multiple of 256/],
    [{ tuple: 'MANFLD' }, /^\[0\]\.tuple: .*MANFID/],
  ])('refuses %j, naming the place', (tuple, message) => {
    expect(() => encodeCis([tuple])).toThrow(message);
    expect(cisFieldsSchema.safeParse([tuple]).success).toBe(false);
  });
});

describe('decodeCis', () => {
  it('ties each field to its bytes', () => {
    const entry = tuplesOf(SERIAL)[5];
    const find = (nodes, [key, ...rest]) => {
      const node = nodes.find(({ path }) => path.at(-1) === key);
      return rest.length > 0 ? find(node.children, rest) : node;
    };
    expect(find(entry.tree, ['index'])).toMatchObject({ text: '20h', start: 2, end: 3, value: '0x20' });
    expect(find(entry.tree, ['vcc', 'nominalV'])).toMatchObject({
      text: '3.3 V',
      start: 6,
      end: 8,
      value: 3.3,
    });
    expect(find(entry.tree, ['io', 'ranges', 0])).toMatchObject({ text: '3E8h-3EFh', start: 11, end: 14 });
  });

  it('gives back any tuples byte for byte, with every field inside its tuple', () => {
    const code = fc.constantFrom(...Object.values(CISTPL), 0x1b, 0x1b, 0x1b, 0x80);
    const tuple = fc
      .tuple(code, fc.uint8Array({ maxLength: 40, size: 'max' }))
      .map(([first, body]) => [first, body.length, ...body]);
    const inside = (nodes, size) =>
      nodes.every(
        ({ start, end, children }) => start >= 1 && start < end && end <= size && inside(children, size),
      );
    fc.assert(
      fc.property(fc.array(tuple, { maxLength: 6 }), fc.uint8Array(), (tuples, tail) => {
        const bytes = Uint8Array.from([...tuples.flat(), ...tail]);
        expect(throughJson(bytes)).toEqual(bytes);
        expect(tuplesOf(bytes).every(({ raw, tree }) => inside(tree, raw.body.length + 2))).toBe(true);
      }),
      { seed: 5, numRuns: 400 },
    );
  });
});

describeCorpus('real cards', () => {
  it('come back byte for byte, with named fields for all but vendor tuples', () => {
    for (const { name, bytes } of corpusCards()) {
      expect(throughJson(bytes), name).toEqual(bytes);
      expect(
        decodeCis(bytes).filter(({ tuple, code }) => tuple === 'RAW' && code !== 0x80),
        name,
      ).toEqual([]);
    }
  });
});
