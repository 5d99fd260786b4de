// After a change to a card kind or an input, `npx vitest run test/lab/schemas -u` writes the files anew.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { CARD_KINDS } from '../../src/lab/cards/kinds/index.ts';
import { scenarioSchema } from '../../src/lab/scenario.ts';
import { ROOT } from '../support/process.ts';

const BIOME = join(ROOT, 'node_modules/@biomejs/biome/bin/biome');

const SCHEMAS = {
  card: z.discriminatedUnion(
    'kind',
    CARD_KINDS.map((kind) => kind.schema),
  ),
  scenario: scenarioSchema,
};

it.each(Object.entries(SCHEMAS))(
  'publishes the %s schema that the code checks with',
  async (name, schema) => {
    const path = `schemas/${name}.schema.json`;
    const input = JSON.stringify(z.toJSONSchema(schema, { io: 'input' }));
    const command = [BIOME, 'format', `--stdin-file-path=${path}`];
    const formatted = execFileSync(process.execPath, command, { input, cwd: ROOT, encoding: 'utf8' });
    await expect(formatted).toMatchFileSnapshot(join(ROOT, path));
  },
);
