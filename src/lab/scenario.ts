// A scenario is the saved state: a machine, its cards and what was done to them when.
import { z } from 'zod';
import { type CardFile, checkCardFile } from './cards/card-file.ts';
import { stockCardFile } from './cards/stock.ts';
import { expectationSchema } from './expectations.ts';
import { check } from './files/check.ts';
import { LabError, within } from './files/errors.ts';
import { checkHeader, header, readJson, SCENARIO_FORMAT, writeJson } from './files/json.ts';
import { LIMITS } from './files/limits.ts';
import { inputSchema } from './inputs/index.ts';

const machineSchema = z.strictObject({
  adapters: z.array(z.string()).min(1).optional().describe('Adapter ids; one "i82365" if left out.'),
  drivers: z.array(z.string()).optional().describe('Driver ids; all the standard ones if left out.'),
  software: z.boolean().optional().describe('False for bare hardware, with no Socket or Card Services.'),
});

export const cardName = z
  .string()
  .regex(/^[A-Za-z0-9][\w.-]{0,63}$/, 'expected a name of up to 64 letters, digits, "-", "_" and "."');

/** `card` is the schema of an inline card file. */
export function scenarioSchemaWith<Card extends z.ZodType>(card: Card) {
  return z.strictObject({
    ...header(SCENARIO_FORMAT),
    title: z.string().max(200).optional(),
    description: z.string().max(4000).optional(),
    machine: machineSchema.optional(),
    cards: z
      .record(cardName, z.union([z.string(), card], 'expected a stock id or a card file'))
      .optional()
      .describe('Cards by name: each a stock id or a whole card file.'),
    inputs: z.array(inputSchema).max(LIMITS.inputs),
    expect: z.array(expectationSchema).max(LIMITS.expectations).optional(),
  });
}

// Inline cards are checked one by one, so that each can be of its own version.
const scenarioSchema = scenarioSchemaWith(z.looseObject({}));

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
