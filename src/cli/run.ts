/** `pccard run`: replays a scenario, prints or exports its trace, and checks its expectations. */

import { type Command, Option } from 'commander';
import { printable } from '../cis/text.ts';
import { ConsentError } from '../lab/code/code.ts';
import { checkExpectations, type Outcome } from '../lab/expectations.ts';
import { within } from '../lab/files/errors.ts';
import { LIMITS } from '../lab/files/limits.ts';
import { readLink } from '../lab/link.ts';
import { readScenario, type Scenario } from '../lab/scenario.ts';
import { Session } from '../lab/session.ts';
import { jsonLines } from '../trace/export/json-lines.ts';
import { perfetto } from '../trace/export/perfetto.ts';
import { vcd } from '../trace/export/vcd.ts';
import { findingsIn } from '../trace/findings.ts';
import { formatDuration, plural } from '../trace/format.ts';
import { DETAILS, type Detail, LAYER_NAMES, type TraceRecord } from '../trace/record.ts';
import type { Trace } from '../trace/trace.ts';
import { inputName, readInput, writeOutput } from './files.ts';
import { checkOutputs, STDOUT } from './outputs.ts';
import { loadV86 } from './v86.ts';

const EXIT_EXPECTATION_FAILED = 1;
const BATCH_CHARACTERS = 1 << 16;

export const HEADING = '     #     time (ms) socket  who              what';

export interface CodeOption {
  readonly runCode?: boolean;
}

export function codeOption(): Option {
  const warning =
    'it is not sandboxed, and can do all that you can: read and change your files, use the network';
  return new Option('--run-code', `run the driver code in a scenario; ${warning}`);
}

interface RunOptions extends CodeOption {
  readonly detail?: Detail;
  readonly json?: boolean;
  readonly vcd?: string;
  readonly perfetto?: string;
}

export async function play(scenario: Scenario, name: string, { runCode }: CodeOption): Promise<Session> {
  const compiler = runCode ? (await import('../lab/code/compiler.ts')).compile : undefined;
  if (scenario.inputs.some((input) => input.do === 'dos')) loadV86();
  try {
    return within(name, () => Session.replay(scenario, { compiler }));
  } catch (error) {
    if (error instanceof ConsentError)
      error.message += '. It would run with your rights: read it, and add --run-code if you trust it';
    throw error;
  }
}

/** Replays a scenario file, standard input or a share link. */
export async function replay(
  source: string,
  options: CodeOption,
): Promise<{ scenario: Scenario; session: Session; name: string }> {
  const linked = readLink(source);
  const name = linked ? 'the link' : inputName(source);
  const scenario = linked ?? readScenario(readInput(source, LIMITS.fileBytes), name);
  return { scenario, name, session: await play(scenario, name, options) };
}

/** Exports come a line at a time, and a system call for each would be slow. */
function* batched(pieces: Iterable<string>): Generator<string> {
  let batch = '';
  for (const piece of pieces) {
    batch += piece;
    if (batch.length < BATCH_CHARACTERS) continue;
    yield batch;
    batch = '';
  }
  yield batch;
}

export function shown(trace: Trace, detail: Detail): TraceRecord[] {
  return trace.records.filter((record) => DETAILS.indexOf(record.detail) <= DETAILS.indexOf(detail));
}

export function row({
  id,
  time,
  layer,
  kind,
  name,
  text,
  socket,
  client,
  status,
  section,
}: TraceRecord): string {
  const who = layer === 'client' && client ? client : LAYER_NAMES[layer];
  const label = kind === 'call' || kind === 'callback' ? `${name}: ` : kind === 'fault' ? 'FAULT: ' : '';
  const outcome = status && status !== 'SUCCESS' && !text.includes(status) ? ` [${status}]` : '';
  const rule = section && (kind !== 'call' || status !== 'SUCCESS') ? ` (${section})` : '';
  const columns = [
    String(id).padStart(6),
    (time / 1e6).toFixed(6).padStart(13),
    String(socket ?? '').padStart(6),
  ];
  return printable(`${columns.join(' ')}  ${who.padEnd(15)}  ${label}${text}${outcome}${rule}`);
}

function* listing({ title }: Scenario, trace: Trace, detail: Detail): Generator<string> {
  if (title) yield `${printable(title)}\n\n`;
  if (trace.dropped) yield `The first ${trace.dropped} records were dropped, to bound memory.\n`;
  yield `${HEADING}\n`;
  for (const record of shown(trace, detail)) yield `${row(record)}\n`;
}

function* findings(trace: Trace): Generator<string> {
  const found = findingsIn(trace.breaches);
  if (found.length > 0) yield `\n${plural(found.length, 'finding')}\n`;
  for (const { rule, record } of found) {
    yield `#${record.id} at ${formatDuration(record.time)}: ${printable(record.text)}\n`;
    yield `    ${record.rule} (${rule.section}): ${rule.statement}\n`;
  }
}

/** Failures go to standard error, so that they are seen wherever the trace is sent. */
function report(outcomes: readonly Outcome[], verbose: boolean): void {
  if (outcomes.length === 0) return;
  const failed = outcomes.filter(({ passed }) => !passed).length;
  const total = plural(outcomes.length, 'expectation');
  if (verbose) process.stdout.write('\n');
  for (const { passed, title, text } of outcomes) {
    if (!passed) process.stderr.write(`FAILED  ${printable(title)}\n        ${printable(text)}\n`);
    else if (verbose) process.stdout.write(`ok      ${printable(title)}\n`);
  }
  if (failed) {
    process.stderr.write(`${failed} of ${total} failed\n`);
    process.exitCode = EXIT_EXPECTATION_FAILED;
  } else if (verbose) process.stdout.write(`${total} held\n`);
}

async function run(source: string, options: RunOptions): Promise<void> {
  const outputs = [options.vcd, options.perfetto, options.json ? STDOUT : undefined];
  checkOutputs([source], outputs);
  const { scenario, session, name } = await replay(source, options);
  const { trace } = session.hardware;
  const outcomes = within(name, () => checkExpectations(session, scenario.expect));
  if (options.vcd !== undefined) writeOutput(options.vcd, batched(vcd(trace)));
  if (options.perfetto !== undefined) writeOutput(options.perfetto, batched(perfetto(trace)));
  if (options.json) writeOutput(STDOUT, batched(jsonLines(trace, shown(trace, options.detail ?? 'pins'))));
  const readable = !outputs.includes(STDOUT);
  if (readable) writeOutput(STDOUT, batched(listing(scenario, trace, options.detail ?? 'story')));
  (readable ? process.stdout : process.stderr).write([...findings(trace)].join(''));
  report(outcomes, readable);
}

export function addRunCommand(program: Command): void {
  const detail = 'how much to print (default: story, or with --json everything)';
  program
    .command('run')
    .description('replay a scenario, print its trace and findings, and check its expectations')
    .argument('<scenario>', 'a scenario file, a share link, or - for standard input')
    .addOption(new Option('--detail <level>', detail).choices(DETAILS))
    .option('--json', 'print the trace as JSON lines')
    .option('--vcd <file>', 'write pins and buses as a Value Change Dump')
    .option('--perfetto <file>', "write the trace in Perfetto's JSON format")
    .addOption(codeOption())
    .action(run);
}
