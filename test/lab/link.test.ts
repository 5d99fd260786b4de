import { readFileSync } from 'node:fs';
import { deflateRawSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { EXAMPLES } from '../../src/lab/examples.ts';
import { readLink, writeLink } from '../../src/lab/link.ts';
import { scenarioOf } from './scenarios.ts';

const LINK = readFileSync(new URL('../fixtures/link-v1.txt', import.meta.url), 'utf8').trim();

describe('a link', () => {
  it('of version 1 opens', () => {
    const scenario = scenarioOf([{ at: '1 ms', do: 'insert', card: 'sram-1m' }], { title: 'Linked ü?>' });
    expect(readLink(`https://example.org/lab/?x=1${LINK}`)).toEqual(scenario);
  });

  it('carries each example through a URL unchanged', () => {
    for (const { scenario } of EXAMPLES) {
      const fragment = writeLink(scenario);
      expect(fragment).toMatch(/^#scenario1=[\w-]+$/);
      expect(readLink(new URL(fragment, 'https://example.org/').hash)).toEqual(scenario);
    }
  });

  it('is not confused with another fragment', () => {
    expect([readLink(''), readLink('https://example.org/#top')]).toEqual([undefined, undefined]);
  });

  it.each([
    ['the link: it is damaged or cut short', LINK.slice(0, -8)],
    ['the link: it is empty', '#scenario1='],
    ['the link: it is version 2, from a newer PC Card Lab', '#scenario2=AAAA'],
    [
      'the link: it unpacks to more than 16 MB',
      `#scenario1=${deflateRawSync(Buffer.alloc(17 * 2 ** 20, ' ')).toString('base64url')}`,
    ],
  ])('is refused: %s', (message, link) => expect(() => readLink(link)).toThrow(message));

  it('is not made if it could not be opened', () => {
    const scenario = scenarioOf([{ do: 'eject', note: ' '.repeat(17 * 2 ** 20) }]);
    expect(() => writeLink(scenario)).toThrow('a link holds 16 MB; save it as a file instead');
  });
});
