import { describe, expect, it } from 'vitest';
import { writeLink } from '../../src/lab/link.ts';
import { scenarioOf } from '../lab/scenarios.ts';
import { runCli } from '../support/cli.ts';

const BATTERY = 'scenarios/02-battery.json';
const linkTo = (...inputs) => writeLink(scenarioOf(inputs, { machine: { drivers: ['monitor'] } }));

describe('pccard diff', () => {
  it('finds a scenario and its saved trace the same', async () => {
    const { stdout: input } = await runCli(['run', '--json', BATTERY]);
    expect(await runCli(['diff', BATTERY, '-'], { input })).toMatchObject({
      status: 0,
      stdout: 'The runs agree.\n',
    });
  });

  it('shows the first records that differ', async () => {
    const other = linkTo({ do: 'insert', card: 'sram-fat' }, { do: 'battery', level: 'dead' });
    const { status, stdout } = await runCli(['diff', BATTERY, other]);
    expect(status).toBe(1);
    expect(stdout).toMatch(/^A .* is now low\.\nB .* is now dead\.$/m);
  });

  it('names the damaged record of a trace', async () => {
    const input = '{"format":"pccard-trace","version":1,"dropped":0}\n{"id":1,"ti';
    const { status, stderr } = await runCli(['diff', '-', BATTERY], { input });
    expect([status, stderr]).toEqual([2, expect.stringContaining('standard input, record 1: ')]);
  });
});

describe("a scenario's code", () => {
  const source = `export default { id: 'mine', load({ cs, log }) {
    log('It ran.');
    const { handle } = cs.RegisterClient({ attributes: { ioClient: true }, callback() {} });
    cs.RequestSocketMask({ handle });
  } };`;
  const link = linkTo(
    { do: 'insert', card: 'sram-1m' },
    { do: 'load-code', files: [{ name: 'mine.ts', source }] },
    { do: 'eject' },
  );

  it('is not run without the flag', async () => {
    const { status, stdout, stderr } = await runCli(['run', link]);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(/holds code \(mine.ts\).*your rights.*--run-code/);
  });

  it('runs with it, and its findings are printed', async () => {
    const { status, stdout } = await runCli(['run', '--run-code', link]);
    expect(status).toBe(0);
    expect(stdout).toContain('It ran.');
    expect(stdout).toMatch(
      /^1 finding\n#\d+ at .*mine still holds .*\n +not-released \(3.5.6\): On CARD_REMOVAL/m,
    );
  });
});
