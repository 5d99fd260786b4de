import { join } from 'node:path';
import { build } from 'vite';
import { expect, inject, it } from 'vitest';
import { describeBrowser } from '../support/browser.ts';
import { ROOT } from '../support/process.ts';
import { play } from './script.ts';

async function buildPage() {
  const outDir = join(inject('buildFolder'), 'determinism');
  const root = join(ROOT, 'test/determinism');
  await build({ configFile: false, root, base: './', logLevel: 'error', build: { outDir } });
  return outDir;
}

/** Compares line by line, so that a failure shows the first difference and not megabytes. */
function expectSame(actual, expected) {
  const first = expected.findIndex((line, index) => line !== actual[index]);
  expect(actual[first]).toBe(expected[first]);
  expect(actual).toHaveLength(expected.length);
}

it('a second machine in one process gives the same trace', () => {
  expectSame(play(), play());
});

describeBrowser(
  'Chromium',
  ({ open }) => {
    it('gives the same trace as Node, minified and in another locale', async () => {
      const { page, errors } = await open('', { locale: 'tr-TR', timezoneId: 'Asia/Kathmandu' });
      const lines = play();
      expect(lines.some((line) => line.includes('CARD_INSERTION'))).toBe(true);
      expectSame(JSON.parse(await page.evaluate('JSON.stringify(play())')), lines);
      expect(errors).toEqual([]);
    });
  },
  buildPage,
);
