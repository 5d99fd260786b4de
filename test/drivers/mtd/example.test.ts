import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import * as api from '../../../src/cardservices/client-api.ts';
import { must } from '../../../src/drivers/driver.ts';
import { KB, opened } from '../../cardservices/bulk/support.ts';
import { ok } from '../../cardservices/support.ts';

it('runs the MTD that docs/writing-an-mtd.md shows', () => {
  const page = readFileSync(new URL('../../../docs/writing-an-mtd.md', import.meta.url), 'utf8');
  const [, source] = /const erasableSram: Driver = (.*?)```/s.exec(page);
  const scope = { ...api, must };
  const driver = new Function(...Object.keys(scope), `return ${source}`)(...Object.values(scope));
  const { write, erase, read } = opened('sram-1m', { drivers: [driver] });
  ok(write(KB - 1, [1, 2]));
  const state = erase(KB, KB);
  expect([...read(KB - 1, 2), ...read(2 * KB - 1, 2), state()]).toEqual([1, 0xff, 0xff, 0, 'ERASE_PASSED']);
});
