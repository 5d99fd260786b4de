import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { scenarioOf } from '../lab/scenarios.ts';
import { runCli } from '../support/cli.ts';

const EXAMPLE = 'scenarios/01-insertion.json';
const folder = mkdtempSync(join(tmpdir(), 'pccard-'));
afterAll(() => rmSync(folder, { recursive: true }));

const runText = (scenario, ...args) => runCli(['run', '-', ...args], { input: JSON.stringify(scenario) });
const INSERT = [{ do: 'insert', card: 'sram-1m' }];

describe('pccard run', () => {
  it('tells the story, and more when asked', async () => {
    const [story, calls] = await Promise.all([
      runCli(['run', EXAMPLE]),
      runCli(['run', EXAMPLE, '--detail', 'calls']),
    ]);
    expect(story).toMatchObject({ status: 0, stderr: '' });
    expect(story.stdout).toMatch(
      / 1\.000000 +0 +You +You push SRAM 1 MB.*monitor +CARD_INSERTION: .*3 expectations held\n$/s,
    );
    expect([story, calls].map(({ stdout }) => stdout.includes('RequestSocketMask'))).toEqual([false, true]);
  });

  it('exits 1 on a failed expectation, says what it found, and keeps --json clean', async () => {
    const expectation = { title: 'Socket 1 hears', occurs: { name: 'CARD_INSERTION', socket: 1 } };
    const { status, stdout, stderr } = await runText(scenarioOf(INSERT, { expect: [expectation] }), '--json');
    expect(status).toBe(1);
    expect(stderr).toMatch(/^FAILED {2}Socket 1 hears\n.*the nearest is .*CARD_INSERTION \(socket 0\)/);
    const [header, ...records] = stdout
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(header.format).toBe('pccard-trace');
    expect(records.map(({ id }) => id)).toEqual(records.map((_, index) => index + 1));
  });

  it('writes both exports, from a link', async () => {
    const link = readFileSync(new URL('../fixtures/link-v1.txt', import.meta.url), 'utf8').trim();
    const [vcd, perfetto] = [join(folder, 'a.vcd'), join(folder, 'a.json')];
    expect(
      (await runCli(['run', `https://example.org/${link}`, '--vcd', vcd, '--perfetto', perfetto])).status,
    ).toBe(0);
    expect(readFileSync(vcd, 'utf8')).toContain('$scope module socket1 $end');
    expect(JSON.parse(readFileSync(perfetto, 'utf8')).traceEvents).toContainEqual(
      expect.objectContaining({ name: 'CARD_INSERTION' }),
    );
  });

  it('shows terminal escapes as text', async () => {
    const title = '\u001b[2J\u009b\nowned';
    const cards = { a: { format: 'pccard-card', version: 1, kind: 'sram', title, size: '4 KB' } };
    const expectations = [{ title, never: { kind: 'input' } }];
    const { stdout, stderr } = await runText(
      scenarioOf([{ do: 'insert', card: 'a' }], { title, cards, expect: expectations }),
    );
    expect(stdout).toContain('You push \\x1B[2J\\x9B\\x0Aowned');
    expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
  });

  it('refuses bad input in one line, and writes nothing', async () => {
    const own = mkdtempSync(join(folder, 'refused-'));
    const [bad, out] = [join(own, 'bad.json'), join(own, 'out.vcd')];
    const text = JSON.stringify(scenarioOf([{ do: 'eject' }]));
    writeFileSync(bad, text);
    const refusals = [
      [[bad, '--vcd', out], `${bad}: inputs[0]: socket 0 is empty`],
      [[bad, '--vcd', `${own}/./bad.json`], 'is an input, and writing to it would lose it'],
      [[EXAMPLE, '--vcd', '-', '--json'], 'two outputs would go to standard output'],
      [[EXAMPLE, '--vcd', join(own, 'no/such.vcd')], 'Cannot write'],
      [['cards/sram-1m.json'], 'this is a card file, not a scenario'],
    ];
    for (const [args, message] of refusals) {
      const result = await runCli(['run', ...args]);
      expect(result).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(/^pccard: .*\n$/) });
      expect(result.stderr).toContain(message);
    }
    expect([readdirSync(own), readFileSync(bad, 'utf8')]).toEqual([['bad.json'], text]);
  });
});
