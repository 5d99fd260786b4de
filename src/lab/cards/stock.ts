// The stock cards: every file in cards/, by its name.
import type { Card } from '../../emulator/cards/card.ts';
import { quote } from '../files/check.ts';
import { either, LabError, within } from '../files/errors.ts';
import { buildCard, type CardFile } from './card-file.ts';

const FILES = new Map(
  Object.entries(import.meta.glob<CardFile>('../../../cards/*.json', { eager: true, import: 'default' })).map(
    ([path, file]) => [path.slice(path.lastIndexOf('/') + 1, -'.json'.length), file],
  ),
);

export const STOCK_IDS: readonly string[] = [...FILES.keys()];

export function stockCardFile(id: string): CardFile {
  const file = FILES.get(id);
  if (file) return structuredClone(file);
  throw new LabError(`there is no stock card ${quote(id)}; expected ${either(STOCK_IDS.map(quote))}`);
}

/** A fresh copy of cards/<id>.json. */
export function stockCard(id: string): Card {
  const file = stockCardFile(id);
  return within(`cards/${id}.json`, () => buildCard(file));
}
