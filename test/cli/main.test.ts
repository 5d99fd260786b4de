import { describe, expect, it } from 'vitest';
import manifest from '../../package.json';
import { runCli, startCli } from '../support/cli.ts';

describe('pccard', () => {
  it('prints the version of the package', async () => {
    expect(await runCli(['--version'])).toEqual({ status: 0, stdout: `${manifest.version}\n`, stderr: '' });
  });

  it('lists its commands', async () => {
    const { status, stdout } = await runCli(['--help']);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^ {2}lab /m);
  });

  it('shows the help and fails when no command is given', async () => {
    expect(await runCli([])).toMatchObject({ status: 2, stderr: expect.stringContaining('Usage: pccard') });
  });

  it.each([
    [['labs'], "pccard: unknown command 'labs' (Did you mean lab?)\n"],
    [['lab', '--colour'], "pccard: unknown option '--colour'\n"],
    [['\x1b[2Jone\ntwo'], "pccard: unknown command '\\x1B[2Jone\\x0Atwo'\n"],
  ])('answers %j with one line of plain text', async (args, stderr) => {
    expect(await runCli(args)).toEqual({ status: 2, stdout: '', stderr });
  });

  it('is quiet when the reader of its output has gone', async () => {
    const { child, done } = await startCli(['--help']);
    child.stdout.destroy();
    expect(await done).toMatchObject({ status: 0, stderr: '' });
  });
});
