/** `pccard diff`: shows where two runs part. */
import { type Command, Option } from 'commander';
import { printable } from '../cis/text.ts';
import { LIMITS } from '../lab/files/limits.ts';
import { readLink } from '../lab/link.ts';
import { readScenario } from '../lab/scenario.ts';
import { isTraceFile, readTraceFile } from '../lab/trace-file.ts';
import { type Difference, type DiffOptions, firstDifference } from '../trace/diff.ts';
import { plural } from '../trace/format.ts';
import { DETAILS, type TraceRecord } from '../trace/record.ts';
import { inputName, readInput } from './files.ts';
import { type CodeOption, codeOption, HEADING, play, row } from './run.ts';

const EXIT_DIFFERENT = 1;
const VALUE_SHOWN = 200;

interface Run {
  readonly records: readonly TraceRecord[];
  readonly dropped: number;
}

async function runOf(source: string, options: CodeOption): Promise<Run> {
  const linked = readLink(source);
  if (linked) return (await play(linked, 'the link', options)).hardware.trace;
  const [bytes, name] = [readInput(source, LIMITS.fileBytes), inputName(source)];
  if (isTraceFile(bytes)) return readTraceFile(bytes, name);
  return (await play(readScenario(bytes, name), name, options)).hardware.trace;
}

/** Two long values, cut to the part where they begin to differ. */
function excerpts(a: string, b: string): string[] {
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  const from = Math.max(a.length, b.length) > VALUE_SHOWN ? Math.max(0, same - VALUE_SHOWN / 4) : 0;
  const end = from + VALUE_SHOWN;
  return [a, b].map(
    (text) => `${from ? '...' : ''}${text.slice(from, end)}${text.length > end ? '...' : ''}`,
  );
}

function describe({ a, b, agreed, changes }: Difference): string[] {
  const side = (record: TraceRecord | undefined): string => (record ? row(record) : '(has ended)');
  return [
    `The runs agree for ${plural(agreed, 'record')}, then differ:`,
    `  ${HEADING}`,
    `A ${side(a)}`,
    `B ${side(b)}`,
    ...changes
      .filter(({ what }) => what !== 'text')
      .map((change) => printable(`${change.what}: ${excerpts(change.a, change.b).join(' in A, ')} in B`)),
  ];
}

async function diff(first: string, second: string, options: DiffOptions & CodeOption): Promise<void> {
  if (first === '-' && second === '-') throw new Error('only one run can come from standard input');
  const [a, b] = [await runOf(first, options), await runOf(second, options)];
  const dropped = Math.max(a.dropped, b.dropped);
  const kept = ({ records }: Run): TraceRecord[] => records.filter(({ id }) => id > dropped);
  const difference = firstDifference(kept(a), kept(b), options);
  const lines = difference ? describe(difference) : ['The runs agree.'];
  if (dropped) lines.unshift(`The first ${dropped} records were dropped, and are not compared.`);
  process.stdout.write(`${lines.join('\n')}\n`);
  if (difference) process.exitCode = EXIT_DIFFERENT;
}

export function addDiffCommand(program: Command): void {
  const run = 'a scenario file, a share link, or a trace from `run --json`';
  program
    .command('diff')
    .description('show the first difference between two runs')
    .argument('<a>', run)
    .argument('<b>', 'another')
    .addOption(new Option('--detail <level>', 'how much to compare (default: everything)').choices(DETAILS))
    .option('--ignore-times', 'compare what happens and in which order, but not when')
    .addOption(codeOption())
    .action(diff);
}
