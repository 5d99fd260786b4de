// A card file describes one card: cards/*.json, a user's own, or one inside a scenario.
import { z } from 'zod';
import type { Card } from '../../emulator/cards/card.ts';
import { check } from '../files/check.ts';
import { LabError } from '../files/errors.ts';
import { CARD_FORMAT, checkHeader } from '../files/json.ts';
import { pack } from '../files/packing.ts';
import { writeCis } from './cis-field.ts';
import type { CardKind } from './define.ts';
import { CARD_KINDS } from './kinds/index.ts';

/** A card file as it is written: plain JSON. Its other keys depend on its kind. */
export interface CardFile {
  readonly format: typeof CARD_FORMAT.name;
  readonly version: number;
  readonly kind: string;
  readonly title: string;
  readonly description?: string;
  readonly [key: string]: unknown;
}

const kindSchema = z.looseObject({ kind: z.enum(CARD_KINDS.map(({ name }) => name)) });

/** Cards do not know how they were described, so that is remembered beside them. */
const origins = new WeakMap<Card, { file: CardFile; bytes: number }>();

function kindOf(value: unknown): CardKind {
  checkHeader(value, CARD_FORMAT);
  const { kind } = check(kindSchema, value);
  return CARD_KINDS.find(({ name }) => name === kind) as CardKind;
}

export function checkCardFile(value: unknown): CardFile {
  check(kindOf(value).schema, value);
  return value as CardFile;
}

export function buildCard(file: CardFile): Card {
  const { card, bytes } = kindOf(file).build(file);
  origins.set(card, { file, bytes });
  return card;
}

/** Roughly how many bytes of memory a card takes. */
export function footprint(card: Card): number {
  return origins.get(card)?.bytes ?? 0;
}

/** A card's whole definition, with its contents, CIS, switch and battery as they now stand. */
export function exportCard(card: Card): CardFile {
  const origin = origins.get(card)?.file;
  if (!origin) throw new LabError(`${card.name} was not made from a file or a stock card`);
  const { $schema: _schema, ...file } = origin;
  const { shape } = kindOf(origin).schema;
  const fresh = buildCard(origin);
  const [image, attribute] = [card.image(), card.attributeImage()];
  // What has not changed keeps its spelling, so a CIS given as fields stays so.
  return {
    ...file,
    ...('writeProtect' in shape &&
      card.writeProtect !== fresh.writeProtect && { writeProtect: card.writeProtect }),
    ...('battery' in shape && card.battery !== fresh.battery && { battery: card.battery }),
    ...(differ(attribute, fresh.attributeImage()) && { cis: writeCis(attribute) }),
    ...(differ(image, fresh.image()) && { contents: pack(image) }),
  };
}

function differ(one: Uint8Array, other: Uint8Array): boolean {
  for (let offset = 0; offset < one.length; offset++) if (one[offset] !== other[offset]) return true;
  return one.length !== other.length;
}
