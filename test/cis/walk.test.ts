import { describe, expect, it } from 'vitest';
import { validateCis } from '../../src/cis/validate.ts';
import { packedSource, tuplesFor, WALK_LIMITS, walkCis } from '../../src/cis/walk.ts';
import { bytesOf, SERIAL, TARGET, walkOf } from './samples.ts';

const codes = (walk) => walk.chains.map((chain) => chain.tuples.map((tuple) => tuple.code));
const texts = (walk) => walk.defects.map((defect) => `${defect.severity}: ${defect.text}`);

describe('links', () => {
  it.each([
    ['NULL is one byte and END ends the chain', '00 00 21 02 01 00 FF 21', '', [[0, 0, 0x21, 0xff]]],
    ['the primary chain implies a link to common memory', 'FF', `${TARGET} FF`, [[0xff], [0x13, 0xff]]],
    ['blank common memory is no defect', 'FF', 'FF FF', [[0xff]]],
    ['NO_LINK cancels the implied link', '14 00 FF', `${TARGET} FF`, [[0x14, 0xff]]],
    [
      'a secondary chain implies none',
      `11 04 07000000 FF ${TARGET} FF`,
      `${TARGET} FF`,
      [
        [0x11, 0xff],
        [0x13, 0xff],
      ],
    ],
    [
      'a link is followed only when its chain ends',
      '12 04 01000000 20 00 FF',
      `00 ${TARGET} FF`,
      [
        [0x12, 0x20, 0xff],
        [0x13, 0xff],
      ],
    ],
    ['a link byte of FFh ends the chain', '80 FF 21 02', `${TARGET} FF`, [[0x80], [0x13, 0xff]]],
  ])('%s', (_rule, attribute, common, expected) => {
    const walk = walkOf(attribute, common);
    expect(codes(walk)).toEqual(expected);
    expect(walk.defects).toEqual([]);
  });

  it('follows the last of several links, and says so', () => {
    const walk = walkOf(`12 04 00000000 11 04 0D000000 FF ${TARGET} FF`, `${TARGET} FF`);
    expect(walk.chains[1].tuples[0]).toMatchObject({ space: 'attribute', offset: 13 });
    expect(texts(walk)).toEqual([
      expect.stringMatching(/LONGLINK_C at attribute offset 00h is not followed/),
    ]);
  });

  it('tries half of an attribute address', () => {
    const walk = walkOf(`11 04 0E000000 FF ${TARGET} FF 00 00 00`);
    expect(walk.chains[1].tuples[0].offset).toBe(7);
    expect(texts(walk)).toEqual([expect.stringMatching(/^note: .*bus address/)]);
  });

  it.each(['13 03 43 49 54', '13 02 43 49 53', '14 03 43 49 53'])('refuses the target %s', (target) => {
    const walk = walkOf(`11 04 07000000 FF ${target} FF`);
    expect(walk.chains).toHaveLength(1);
    expect(texts(walk)).toEqual([expect.stringMatching(/offset 07h, where there is no CISTPL_LINKTARGET/)]);
  });

  it('shows a function the global chain and then its own, with no implied link', () => {
    const walk = walkOf(
      `06 0B 02 00 0E000000 01 08000000 FF ${TARGET} 21 02 06 00 FF`,
      `${TARGET} FF 0000 ${TARGET} 20 00 FF`,
    );
    expect(walk).toMatchObject({ functions: 2, multifunction: true, defects: [] });
    expect(tuplesFor(walk, 0).map(({ code }) => code)).toEqual([0x06, 0xff, 0x13, 0x21, 0xff]);
    expect(tuplesFor(walk, 1).map(({ code }) => code)).toEqual([0x06, 0xff, 0x13, 0x20, 0xff]);
  });

  it('lets two functions share a chain, which is no loop', () => {
    const walk = walkOf(`06 0B 02 00 0E000000 00 0E000000 FF ${TARGET} 21 02 02 00 FF`);
    expect([walk.defects, tuplesFor(walk, 1).map(({ code }) => code)]).toEqual([
      [],
      [0x06, 0xff, 0x13, 0x21, 0xff],
    ]);
  });

  it('stays inside the indirect spaces after INDIRECT', () => {
    const indirect = packedSource(bytesOf(`${TARGET} 12 04 00000000 FF`), bytesOf(`${TARGET} 20 00 FF`));
    const walk = walkCis({ ...packedSource(bytesOf('03 00 FF')), readIndirect: indirect.read });
    expect(walk.chains[2].tuples[1]).toMatchObject({ code: 0x20, space: 'common', indirect: true });
  });
});

describe('a CIS that never ends', () => {
  it('of zeros gives one defect', () => {
    expect(texts(walkCis({ read: () => 0 }))).toEqual([
      expect.stringMatching(/not ended after 1024 zero bytes/),
    ]);
  });

  it('that links to itself gives one defect and no tuple twice', () => {
    const walk = walkOf(`${TARGET} 11 04 00000000 FF`);
    expect(codes(walk)).toEqual([[0x13, 0x11, 0xff]]);
    expect(texts(walk)).toEqual([expect.stringMatching(/is a loop/)]);
  });

  it('of one repeated byte stops at the tuple limit', () => {
    const walk = walkCis({ read: () => 0x01 });
    expect(walk.chains[0].tuples).toHaveLength(WALK_LIMITS.tuples);
    expect(texts(walk)).toEqual([expect.stringMatching(/more than 1024 tuples/)]);
  });
});

describe('the source', () => {
  it('is asked for each byte once, in order, and for none after END', () => {
    const reads = [];
    walkCis({ read: (space, offset) => (reads.push(`${space} ${offset}`) && SERIAL[offset]) ?? 0xff });
    expect(reads).toEqual([...SERIAL.keys()].map((offset) => `attribute ${offset}`));
  });

  it('is not asked for an address that no card has', () => {
    const bytes = bytesOf('12 04 00000004 FF');
    const walk = walkCis({
      read: (space, offset) => (space === 'common' ? expect.unreachable() : bytes[offset]),
    });
    expect(texts(walk)).toEqual([expect.stringMatching(/beyond the 64 MB/)]);
  });

  it('may throw', () => {
    expect(() => walkCis({ read: () => expect.unreachable('pulled') })).toThrow('pulled');
  });
});

describe('validateCis', () => {
  const [device, identity] = ['01 03 00 00 FF', '20 04 01 00 02 00'];

  it.each([
    ['both tests pass', `${device} ${identity} FF`, 1],
    ['one fails on a short CIS', `${device} FF`, 1],
    ['one fails on a CIS of 11 tuples', `${device} ${'80 00'.repeat(10)} FF`, 0],
    ['both fail', '21 02 01 00 FF', 0],
    ['five codes are reserved', `${device} ${identity} ${'30 00'.repeat(5)} FF`, 1],
    ['six codes are reserved', `${device} ${identity} ${'30 00'.repeat(6)} FF`, 0],
    ['six codes are below those that Linux counts', `${device} ${identity} ${'0A 00'.repeat(6)} FF`, 1],
    ['there are 200 tuples', `${device} ${identity} ${'80 00'.repeat(198)} FF`, 0],
    ['it is blank', 'FF', 0],
    ['a function has a chain', `${device} ${identity} 06 06 01 00 14000000 FF ${TARGET} FF`, 2],
  ])('when %s', (_case, attribute, chains) => {
    const validity = validateCis(walkOf(attribute), 0);
    expect(validity.chains).toBe(chains);
    expect(validity.reason === undefined).toBe(chains > 0);
  });
});
