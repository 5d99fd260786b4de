import { expect, it } from 'vitest';
import { checkCis } from '../../src/cis/check.ts';
import { packedSource, walkCis } from '../../src/cis/walk.ts';
import { corpusCards, describeCorpus } from '../support/shared.ts';
import { bytesOf, SERIAL } from './samples.ts';

const defectsOf = (bytes) => checkCis(walkCis(packedSource(bytes)), packedSource(bytes));

/** Eleven bytes that add up to 2Ah. */
const HEAD = '01 03 00 00 FF 20 04 01 00 02 00';

it('finds nothing wrong with a sound CIS, or a right checksum', () => {
  expect(defectsOf(SERIAL)).toEqual([]);
  expect(defectsOf(bytesOf(`${HEAD} 10 05 F5FF 0B00 2A FF`))).toEqual([]);
});

it.each([
  ['', /ends at attribute offset 0Bh with no CISTPL_END/],
  ['15 09 04 01', /ends inside CISTPL_VERS_1 .* after 2 of its 9 body bytes/],
  ['11 04 00000000 FF', /no CISTPL_LINKTARGET/],
  ['10 05 F5FF 0B00 2B FF', /checksum 2Bh, but the bytes add up to 2Ah/],
  ['10 05 00FF 0B00 2B FF', /cannot be checked/],
  ['05 03 01 10 30 FF', /truncated: .* "IRQs"/],
  ['1B 02 01 00 FF', /no CISTPL_CONFIG/],
  ['1A 04 00 00 11 01 FF', /odd address 11h/],
  ['17 03 61 07 FF FF', /size unit 7/],
  ['18 04 01 02 03 04 FF', /2 devices, but CISTPL_DEVICE lists 1/],
  ['15 04 04 01 41 00 FF', /lacks the FFh/],
  ['30 00 FF', /^Reserved tuple 30h/],
  ['06 01 00 FF', /lists 0 functions/],
])('explains %s in one sentence with its offset', (tail, sentence) => {
  const defects = defectsOf(bytesOf(`${HEAD} ${tail}`));
  expect(defects).toMatchObject([{ offset: 11, text: expect.stringMatching(sentence) }]);
  expect(defects[0].text).toContain('offset 0Bh');
});

it('has one thing to say about endless zeros', () => {
  expect(defectsOf(new Uint8Array(4096))).toHaveLength(1);
});

describeCorpus('real cards', () => {
  it('have errors only where they are known to be broken', () => {
    const broken = corpusCards().filter(({ bytes }) =>
      defectsOf(bytes).some(({ severity }) => severity === 'error'),
    );
    expect(broken.map(({ name }) => name)).toEqual(['sakura-sram-disk-mode', 'telmex-atapi']);
  });
});
