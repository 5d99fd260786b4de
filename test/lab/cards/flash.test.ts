import { describe, expect, it } from 'vitest';
import { describeCis } from '../../../src/cis/describe.ts';
import { packedSource, walkCis } from '../../../src/cis/walk.ts';
import { buildCard, exportCard } from '../../../src/lab/cards/card-file.ts';
import { readCard } from '../../../src/lab/cards/read-card.ts';
import { stockCard, stockCardFile } from '../../../src/lab/cards/stock.ts';

const MB = 1 << 20;
const regionsOf = (card) => describeCis(walkCis(packedSource(card.attributeImage()))).regions;
const intelWith = (fields) => buildCard({ ...stockCardFile('flash-intel-4m'), ...fields });

describe('flash card files', () => {
  it.each([
    ['flash-intel-4m', [0x89, 0xa2]],
    ['flash-amd-4m', [0x01, 0xad]],
  ])('%s is blank, and its CIS gives its chips and 128 KB blocks', (id, jedec) => {
    const card = stockCard(id);
    expect(regionsOf(card)).toMatchObject([{ size: 4 * MB, type: 5, jedec, eraseBlockSize: 0x20000 }]);
    expect(Buffer.alloc(4 * MB, 0xff).equals(card.image())).toBe(true);
  });

  it('lays the mixed card out as ROM, SRAM and flash', () => {
    const card = stockCard('mixed');
    expect(regionsOf(card).map(({ type, offset }) => [type, offset / MB])).toEqual([
      [1, 0],
      [6, 1],
      [5, 2],
    ]);
    expect([0, MB - 1, MB, 2 * MB].map((at) => card.peek('common', at))).toEqual([0x4c, 0xff, 0, 0xff]);
  });

  it('opens a raw image as whole pairs of chips, and saves it again', () => {
    const image = Uint8Array.from({ length: 3001 }, (_, index) => index * 7);
    const card = buildCard(exportCard(readCard(image, 'dump.img', { kind: 'flash' })));
    expect(regionsOf(card)).toMatchObject([{ size: 2 * MB, jedec: [0x89, 0xa2] }]);
    expect(card.image().subarray(0, 3002)).toEqual(Uint8Array.of(...image, 0xff));
    expect(card.blocks.states).toBe(`p${'e'.repeat(15)}`);
  });

  it('takes faults', () => {
    const card = intelWith({
      faults: [
        { kind: 'worn-block', offset: '40000h' },
        { kind: 'stuck-bit', offset: 1, bit: 3, level: 0 },
      ],
    });
    expect(card.blocks.states.slice(0, 4)).toBe('wewe');
    expect(card.peek('common', 1)).toBe(0xf7);
  });

  it('says why a file makes no card', () => {
    expect(() => intelWith({ size: '3 MB' })).toThrow('a multiple of 2 MB up to 20 MB, not 3 MB');
    expect(() => intelWith({ faults: [{ kind: 'hung-chip', offset: 4 * MB }] })).toThrow(
      'outside the flash memory',
    );
  });
});
