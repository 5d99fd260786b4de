// A scenario is the saved state: a machine, its cards and what was done to them when.
import { z } from 'zod';
import { type CardFile, checkCardFile } from './cards/card-file.ts';
import { stockCardFile } from './cards/stock.ts';
import { expectationSchema } from './expectations.ts';
import { check } from './files/check.ts';
import { LabError, within } from './files/errors.ts';
import { checkHeader, header, readJson, SCENARIO_FORMAT, writeJson } from './files/json.ts';
import { LIMITS } from './files/limits.ts';
import { integer, itemName } from './files/values.ts';
import { inputSchema } from './inputs/index.ts';

export const machineSchema = z.strictObject({
  adapters: z
    .array(z.string())
    .min(1)
    .max(LIMITS.adapters)
    .optional()
    .describe('Adapter ids; one "i82365" if left out.'),
  drivers: z.array(z.string()).optional().describe('Driver ids; all the standard ones if left out.'),
  weakVpp: z.array(z.int().min(0)).optional().describe('Faulty sockets, whose Vpp never reaches 12 V.'),
  csLevel: integer(0x700).optional().describe('The CSLevel that Card Services reports; "0700h" if left out.'),
  software: z.boolean().optional().describe('False for bare hardware, with no Socket or Card Services.'),
});

// An inline card is checked apart, because it carries a version of its own.
const inlineCard = z.looseObject({}).meta({ $ref: 'card.schema.json' });

export const scenarioSchema = z.strictObject({
  ...header(SCENARIO_FORMAT),
  title: z.string().max(LIMITS.title).optional(),
  description: z
    .string()
    .max(10 * LIMITS.description)
    .optional(),
  machine: machineSchema.optional(),
  cards: z
    .record(itemName, z.union([z.string(), inlineCard], 'expected a stock id or a card file'))
    .optional()
    .describe('Cards by name: each a stock id or a whole card file.'),
  inputs: z.array(inputSchema).max(LIMITS.inputs),
  expect: z.array(expectationSchema).max(LIMITS.expectations).optional(),
});

export type MachineSetup = z.input<typeof machineSchema>;

/** A stock id, or a whole card file. */
export type CardSource = string | CardFile;

/** A scenario as its file spells it: plain JSON. */
export type Scenario = Omit<z.input<typeof scenarioSchema>, 'cards'> & { cards?: Record<string, CardSource> };

export function cardFileOf(source: unknown): CardFile {
  return typeof source === 'string' ? stockCardFile(source) : checkCardFile(source);
}

export function checkScenario(value: unknown): Scenario {
  checkHeader(value, SCENARIO_FORMAT);
  const { cards = {}, inputs, machine } = check(scenarioSchema, value);
  if (machine?.software === false && machine.drivers?.length) {
    throw new LabError('machine.drivers: a machine with no software cannot load drivers');
  }
  if (Object.keys(cards).length > LIMITS.cards) throw new LabError(`cards: the limit is ${LIMITS.cards}`);
  for (const [name, source] of Object.entries(cards)) within(`cards.${name}`, () => cardFileOf(source));
  const both = inputs.findIndex(({ at, after }) => at !== undefined && after !== undefined);
  if (both >= 0) throw new LabError(`inputs[${both}]: give "at" or "after", not both`);
  return value as Scenario;
}

/** Throws a `LabError` that names the file, the path within it and what was expected. */
export function readScenario(source: Uint8Array | string, fileName = 'the scenario'): Scenario {
  return within(fileName, () => checkScenario(readJson(source)));
}

export function writeScenario(scenario: Scenario): string {
  return writeJson(scenario);
}
