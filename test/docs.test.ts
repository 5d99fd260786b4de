// Runs each example in the manual that imports the library. A comment after console.log is what it must print.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { format } from 'node:util';
import { expect, it } from 'vitest';
import * as library from '../src/index.ts';

const root = new URL('../', import.meta.url);
const pages = ['README.md', ...readdirSync(new URL('docs', root)).map((file) => `docs/${file}`)].filter(
  (file) => file.endsWith('.md'),
);
const read = (page) => readFileSync(new URL(page, root), 'utf8');
const IMPORT = /^import (\{.*\}) from 'pccard-lab';$/m;

const examples = pages.flatMap((page) =>
  [...read(page).matchAll(/^```js\n(.*?)^```$/gms)]
    .map(([, code], index) => ({ page, number: index + 1, code }))
    .filter(({ code }) => IMPORT.test(code) && !/^import .* from '(?!pccard-lab')/m.test(code)),
);

it.each(examples)('example $number of $page prints what it says', ({ code }) => {
  const printed = [];
  new Function('library', 'console', code.replace(IMPORT, 'const $1 = library;'))(library, {
    log: (...values) => printed.push(format(...values)),
  });
  expect(printed).toEqual([...code.matchAll(/^console\.log\(.*\); \/\/ (.*)$/gm)].map(([, line]) => line));
});

it.each(pages)('%s links only to files that exist', (page) => {
  const links = [...read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => target);
  expect(links.filter((target) => !existsSync(new URL(target, new URL(page, root))))).toEqual([]);
});
