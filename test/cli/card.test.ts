import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { runCli } from '../support/cli.ts';

const folder = mkdtempSync(join(tmpdir(), 'pccard-'));
const file = (name) => join(folder, name);
afterAll(() => rmSync(folder, { recursive: true }));

describe('pccard card', () => {
  it('lists the stock cards', async () => {
    expect((await runCli(['card'])).stdout).toMatch(/^sram-fat +No CIS at all/m);
  });

  it('names the option for an unclear image, and makes a card file that gives the image back', async () => {
    const image = Buffer.alloc(128 * 1024, '\x80\x01data', 'latin1');
    writeFileSync(file('old.bin'), image);
    const unclear = await runCli(['card', file('old.bin')]);
    expect(unclear).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('add --kind sram, --kind flash'),
    });

    await runCli(['card', 'sram-1m', '--attribute', file('sram.cis')]);
    await runCli(['card', file('old.bin'), '--cis', file('sram.cis'), '--definition', file('old.json')]);
    await runCli(['card', file('old.json'), '--common', file('back.bin'), '--attribute', file('back.cis')]);
    expect(readFileSync(file('back.bin')).equals(image)).toBe(true);
    expect(readFileSync(file('back.cis'))).toEqual(readFileSync(file('sram.cis')));
  });

  it('exports a card as a scenario leaves it', async () => {
    const { stdout } = await runCli([
      'card',
      'own',
      '--scenario',
      'test/fixtures/scenario-v1.json',
      '--common',
      '-',
    ]);
    expect(stdout.slice(0, 6)).toBe('Jello\0');
  });

  it('writes nothing if one of its outputs cannot be made', async () => {
    const { stderr } = await runCli([
      'card',
      'sram-fat',
      '--common',
      file('a.bin'),
      '--attribute',
      file('b.bin'),
    ]);
    expect([stderr, existsSync(file('a.bin'))]).toEqual([
      'pccard: SRAM 512 KB, FAT has no attribute memory\n',
      false,
    ]);
  });
});
