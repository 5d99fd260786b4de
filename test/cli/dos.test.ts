import { expect, it } from 'vitest';
import { runCli } from '../support/cli.ts';
import { corpusPath, describeCorpus } from '../support/shared.ts';

const CARDINFO = 'examples/dos/CARDINFO.COM';

it('prints what a program prints, with the cards and level asked for', async () => {
  const run = await runCli([
    'dos',
    CARDINFO,
    '--card',
    'modem',
    '--card',
    'cards/modem.json',
    '--cs-level',
    '210',
  ]);
  const modem = 'Tern Telecom Pocket Modem';
  expect(run).toEqual({
    status: 0,
    stdout: `Card Services level 0210h\nSocket 0: ${modem}\nSocket 1: ${modem}\n`,
    stderr: '',
  });
});

it('exits as the program does', async () => {
  const run = await runCli(['dos', CARDINFO, '--no-card-services', '--', '-x']);
  expect(run).toEqual({ status: 1, stdout: 'Card Services is not installed.\n', stderr: '' });
});

it('names the call at which a program is stopped', async () => {
  // MOV AH, 4Bh; INT 21h
  const run = await runCli(['dos', '-'], { input: Buffer.of(0xb4, 0x4b, 0xcd, 0x21) });
  expect(run).toMatchObject({ status: 1, stderr: expect.stringContaining('INT 21h function 4Bh') });
});

it('saves a run that pccard run replays', async () => {
  const saved = await runCli(['dos', 'examples/dos/MODEM.COM', '--card', 'modem', '--save', '-']);
  const run = await runCli(['run', '-'], { input: saved.stdout });
  expect(run.stdout).toMatch(/MODEM.COM +The modem in socket 0 is COM2/);
});

it.each([
  [['missing.com'], 'Cannot read missing.com'],
  [[CARDINFO, '--card', 'toaster'], 'toaster'],
  [[CARDINFO, '--cs-level', '9'], 'such as 0210h'],
  [[CARDINFO, '--', 'x'.repeat(200)], 'room for 125'],
])('refuses %j', async (args, message) => {
  expect(await runCli(['dos', ...args])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});

describeCorpus('a real card', () => {
  it('is read from its dump', async () => {
    const { stdout } = await runCli(['dos', CARDINFO, '--card', corpusPath('ratoc-rex-5572.cis')]);
    expect(stdout).toContain('Socket 0: RATOC');
  });
});
