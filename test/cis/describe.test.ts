import { expect, it } from 'vitest';
import { describeCis } from '../../src/cis/describe.ts';
import { packedSource, walkCis } from '../../src/cis/walk.ts';
import { corpusBytes, describeCorpus } from '../support/shared.ts';
import { bytesOf, SERIAL, walkOf } from './samples.ts';

const described = (hex) => describeCis(walkOf(`${hex} FF`));
const entries = (hex) => described(hex).functions[0].entries;

it('gives the identity, registers and configurations of a card', () => {
  const card = describeCis(walkCis(packedSource(SERIAL)));
  expect(card).toMatchObject({
    strings: ['Orbit', 'AB CD'],
    version: { major: 5, minor: 0 },
    manfid: { manufacturer: 0x1234, card: 0x5678 },
    firstDeviceType: 0,
    regions: [],
    functions: [
      { funcid: 2, sysinit: 1, config: { base: 0x100, lastIndex: 0x21, maskBytes: bytesOf('03') } },
    ],
  });
  const [first, second] = card.functions[0].entries;
  expect(first.written).toEqual({
    interface: { type: 1, ready: true },
    vcc: { nominalV: 3.3, averageMa: 45 },
    io: { lines: 10, bits8: true, bits16: false, listed: true, ranges: [{ base: 0x3e8, length: 8 }] },
    irq: { level: true, mask: 0x38, bytes: bytesOf('30 38 00') },
  });
  expect(second.defaultEntry).toBe(first);
  expect(second.inherited).toEqual(['interface', 'vcc', 'irq']);
  expect(second.resolved).toEqual({
    ...first.written,
    io: { ...first.written.io, ranges: [{ base: 0x2e8, length: 8 }] },
  });
});

it('inherits from the latest default, power value by value, and never into a new default', () => {
  const list = entries(
    '1B 06 41 11 11 55 4D 25  1B 05 02 11 10 06 27  1B 02 03 00  1B 03 44 08 23  1B 02 05 00',
  );
  expect(list[1].resolved.vcc).toEqual({ nominalV: 5, averageMa: 100 });
  expect(list[2].resolved.irq.number).toBe(5);
  expect(Object.keys(list[3].resolved)).toEqual(['io']);
  expect(list[4].resolved).toEqual(list[3].written);
});

it('starts each CONFIG with no default', () => {
  expect(entries('1B 03 41 10 25  1A 04 00 02 10 01  1B 02 02 00')[1].resolved).toEqual({});
});

it.each([
  ['one Vpp for both', '1B 06 01 02 01 55 01 0E', { vpp1: { nominalV: 12 }, vpp2: { nominalV: 12 } }],
  ['a supply that must float', '1B 07 01 02 01 55 01 80 7F', { vpp1: { disconnect: 'required' } }],
  ['scaled times', '1B 05 01 04 E9 22 0B', { timing: { waitNs: 1500, readyNs: 100_000 } }],
  ['ports at any base', '1B 03 01 08 65', { io: { listed: false, ranges: [{ base: 0, length: 32 }] } }],
  [
    'four-byte ports',
    '1B 09 01 08 80 70 00 00 01 00 0F',
    { io: { ranges: [{ base: 0x10000, length: 16 }] } },
  ],
  ['memory form 1', '1B 04 01 20 10 00', { memory: [{ length: 4096, cardAddress: 0 }] }],
  [
    'memory form 2',
    '1B 06 01 40 10 00 00 0D',
    { memory: [{ length: 4096, cardAddress: 0xd0000, hostAddress: 0xd0000 }] },
  ],
  [
    'memory form 3',
    '1B 08 01 60 C8 40 02 00 00 0C',
    { memory: [{ length: 0x4000, cardAddress: 0x200, hostAddress: 0xc0000 }] },
  ],
  ['DMA', '1B 04 01 80 88 18', { misc: { audio: true, dma: { request: 2, bits16: true } } }],
])('reads %s', (_what, hex, expected) => {
  expect(entries(hex)[0]).toMatchObject({ damaged: false, written: expected });
});

it('keeps the fields before the end of a truncated entry', () => {
  const [entry] = entries('1B 07 01 19 01 55 AA 60 F8');
  expect(entry.damaged).toBe(true);
  expect(entry.written).toEqual({ vcc: { nominalV: 5 } });
});

it('tiles regions past holes, with their chips and geometry', () => {
  const geometry = '1E 12 020101010101 020101010101 02 10 01 01 02 02';
  const { regions } = described(
    `01 08 6F 22 04 00 0C 53 0E FF  18 06 0000 0000 01 A4 ${geometry} 17 03 41 01 FF`,
  );
  expect(regions).toMatchObject([
    { space: 'common', offset: 0, size: 128 * 1024, type: 6, speedNs: 150, wps: true },
    {
      offset: 384 * 1024,
      size: 4 * 2 ** 20,
      type: 5,
      jedec: [1, 0xa4],
      eraseBlockSize: 128 * 1024,
      partitionMultiple: 2,
    },
    { space: 'attribute', offset: 0, size: 2048, type: 4, speedNs: 250, wps: false },
  ]);
});

it('pairs each FORMAT with the ORG after it', () => {
  const { partitions } = described(
    '41 0A 00 00 00020000 00000100  41 0A 01 00 00000200 00100000  46 05 00 444F53 00',
  );
  expect(partitions.map(({ offset, size, org }) => [offset, size, org])).toEqual([
    [0x200, 0x10000, undefined],
    [0x20000, 0x1000, { type: 0, name: 'DOS' }],
  ]);
});

it('reads a node ID only after a LAN FUNCID', () => {
  const funce = '22 08 04 06 02 00 00 00 00 01';
  expect(described(`21 02 06 00 ${funce}`).functions[0].lanNodeId).toEqual(bytesOf('02 00 00 00 00 01'));
  expect(described(`21 02 04 00 ${funce}`).functions[0].lanNodeId).toBeUndefined();
});

describeCorpus('real cards', () => {
  it('follows a link into common memory', () => {
    const source = packedSource(
      corpusBytes('motorola-newscard.cis'),
      corpusBytes('motorola-newscard.common.bin'),
    );
    const { strings, regions } = describeCis(walkCis(source));
    expect(strings[0]).toMatch(/^Motorola/);
    expect(regions.at(-1)).toMatchObject({ type: 5, offset: 32 * 2 ** 20, size: 128 * 1024 });
  });

  it('finds the DVB custom interface', () => {
    const { functions } = describeCis(walkCis(packedSource(corpusBytes('scm-dvb-cam.cis'))));
    expect(functions[0].config.customInterfaces[0]).toBe(0x241);
  });
});
