import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, it } from 'vitest';

const CORPUS = fileURLToPath(new URL('../../../shared/cis', import.meta.url));

/** A suite that needs something outside the checkout: skipped with a reason, or failed when CI=true. */
export function describeNeeding(what, available, title, body) {
  if (available) return describe(title, body);
  if (process.env.CI === 'true') {
    return it(title, () => {
      throw new Error(`${what} is missing, and CI may not skip`);
    });
  }
  console.warn(`Skipping "${title}": ${what} is missing.`);
  return it.skip(`${title} (${what} is missing)`, () => {});
}

export const describeCorpus = (title, body) =>
  describeNeeding('the corpus of real cards in ../shared/cis', existsSync(CORPUS), title, body);

export const corpusPath = (name) => join(CORPUS, name);
export const corpusBytes = (name) => new Uint8Array(readFileSync(corpusPath(name)));

/** Each real card: its packed CIS, and an independent parser's reading of it. */
export const corpusCards = () =>
  readdirSync(CORPUS)
    .filter((file) => file.endsWith('.cis'))
    .map((file) => file.slice(0, -4))
    .map((name) => ({
      name,
      bytes: corpusBytes(`${name}.cis`),
      expected: JSON.parse(readFileSync(corpusPath(`${name}.json`), 'utf8')),
      cardbus: name.includes('cardbus'),
    }));
