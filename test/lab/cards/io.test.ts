import { describe, expect, it } from 'vitest';
import { describeCis } from '../../../src/cis/describe.ts';
import { packedSource, walkCis } from '../../../src/cis/walk.ts';
import { buildCard, exportCard } from '../../../src/lab/cards/card-file.ts';
import { readCard } from '../../../src/lab/cards/read-card.ts';
import { stockCard, stockCardFile } from '../../../src/lab/cards/stock.ts';
import { rig } from '../../drivers/devices.ts';

const changed = (id, changes) => buildCard({ ...stockCardFile(id), ...changes });

describe('files of I/O cards', () => {
  it('gives the modem COM1 to COM4, and then any 8 ports', () => {
    const [{ entries }] = describeCis(walkCis(packedSource(stockCard('modem').attributeImage()))).functions;
    expect(entries.map(({ resolved }) => resolved.io.ranges)).toEqual(
      [0x3f8, 0x2f8, 0x3e8, 0x2e8, 0].map((base) => [{ base, length: 8 }]),
    );
  });

  it('gives an Ethernet card the address in its file', () => {
    const { devices } = rig(changed('ethernet', { address: '0a:1b:2c:3d:4e:5f' }));
    expect(devices('ethernet')[0].address).toBe('0A:1B:2C:3D:4E:5F');
  });

  it('makes a disk of a raw image, and saves what is written to it', () => {
    const image = Uint8Array.from({ length: 1300 }, (_, index) => index % 251);
    const { act, devices, machine } = rig(readCard(image, 'tiny.hdd'));
    expect(devices('ata')[0].sectors).toBe(3);
    expect(act('ata', 'read', { socket: 0, lba: 2 }).bytes).toEqual([
      ...image.subarray(1024),
      ...Array(236).fill(0),
    ]);
    act('ata', 'write', { socket: 0, lba: 1, data: [9, 8] });
    expect([
      ...buildCard(exportCard(machine.card(0)))
        .image()
        .subarray(511, 515),
    ]).toEqual([511 % 251, 9, 8, 0]);
  });

  it.each([
    ['modem', { cis: undefined }, 'cis: this kind of card needs one'],
    ['modem', { cis: '01 01 FF FF' }, 'function 0 needs a CONFIG tuple'],
    ['modem', { contents: stockCardFile('ata').contents }, 'no memory to hold them'],
    ['combo', { cis: stockCardFile('ethernet').cis }, 'function 1 needs a CONFIG tuple'],
    ['ethernet', { address: '01:00:5E:00:00:01' }, 'even first byte'],
    ['ata', { size: '1000 bytes' }, 'whole 512-byte sectors'],
    ['ata', { size: '1 GB' }, 'up to 256 MB'],
    ['ata', { size: '1 KB' }, 'do not fit on a disk of 1 KB'],
  ])('refuses a bad %s file (%#)', (id, changes, message) => {
    expect(() => changed(id, changes)).toThrow(message);
  });
});
