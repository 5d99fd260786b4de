import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { bytesOf, SERIAL, summaryOf } from '../cis/samples.ts';
import { runCli } from '../support/cli.ts';
import { corpusCards, corpusPath, describeCorpus } from '../support/shared.ts';

function folderWithCard() {
  const cwd = mkdtempSync(join(tmpdir(), 'pccard-cis-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  writeFileSync(join(cwd, 'card.cis'), SERIAL);
  return cwd;
}

it('lists a dump from standard input, with its defects', async () => {
  const input = Buffer.from(SERIAL.slice(0, -1)).toString('hex');
  const { status, stdout } = await runCli(['cis', '-'], { input });
  expect(status).toBe(0);
  expect(stdout).toContain('"Orbit" "AB CD"');
  expect(stdout).toContain('3E8h-3EFh');
  expect(stdout).toMatch(/warning: .*offset 43h with no CISTPL_END/);
});

it('shows terminal escapes as text, in the listing and in JSON', async () => {
  const input = bytesOf('01 03 00 00 FF 15 09 04 01 1B 5B 32 4A 9B 00 FF FF');
  const [listing, json] = await Promise.all([
    runCli(['cis', '-'], { input }),
    runCli(['cis', '-', '--json'], { input }),
  ]);
  expect(listing.stdout).toContain('"\\x1B[2J\\x9B"');
  expect(JSON.parse(json.stdout).strings).toEqual(['\u001b[2J\u009b']);
  expect(listing.stdout + json.stdout).not.toMatch(/[^\P{Cc}\n]/u);
});

it('writes each form, and reads the text forms back', async () => {
  const cwd = folderWithCard();
  const outputs = ['--packed', 'p', '--attribute', 'a', '--pack-cis', 't', '--fields', 'f'];
  expect(await runCli(['cis', 'card.cis', ...outputs], { cwd })).toMatchObject({ status: 0, stdout: '' });
  expect([...readFileSync(join(cwd, 'p'))]).toEqual([...SERIAL]);
  expect([...readFileSync(join(cwd, 'a'))]).toEqual([...SERIAL].flatMap((byte) => [byte, 0xff]));
  for (const file of ['t', 'f']) {
    const { stdout } = await runCli(['cis', file, '--json'], { cwd });
    expect(JSON.parse(stdout).manfid).toEqual({ manufacturer: 0x1234, card: 0x5678 });
  }
  expect(readdirSync(cwd).sort()).toEqual(['a', 'card.cis', 'f', 'p', 't']);
});

it.each(['modem', 'cards/modem.json'])('reads the card %s', async (source) => {
  const { stdout } = await runCli(['cis', source, '--json']);
  expect(JSON.parse(stdout).functions).toMatchObject([{ funcid: 2 }]);
});

it.each([
  [['missing.cis'], /Cannot read missing.cis: no such file/],
  [['.'], /it is a folder/],
  [['-', '--packed', 'card.cis'], /standard input is not a CIS dump/],
  [['card.cis', '--pack-cis', 'card.cis'], /is an input/],
  [['card.cis', '--packed', 'no/such/folder'], /Cannot write no\/such\/folder/],
])('refuses %j in one line and changes nothing', async (args, message) => {
  const cwd = folderWithCard();
  const { status, stderr } = await runCli(['cis', ...args], { cwd, input: 'Nothing to see here.' });
  expect(status).toBe(2);
  expect(stderr).toMatch(message);
  expect(stderr.trimEnd().split('\n')).toHaveLength(1);
  expect(readdirSync(cwd)).toEqual(['card.cis']);
  expect([...readFileSync(join(cwd, 'card.cis'))]).toEqual([...SERIAL]);
});

describeCorpus('real cards', () => {
  it.each(['elan-sl432-quad-serial', 'telmex-atapi'])('%s matches an independent parser', async (name) => {
    const { status, stdout } = await runCli(['cis', corpusPath(`${name}.cis`), '--json']);
    expect(status).toBe(0);
    expect(summaryOf(JSON.parse(stdout))).toEqual(corpusCards().find((card) => card.name === name).expected);
  });
});
