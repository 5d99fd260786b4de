/** `pccard dos`: runs a DOS program against the machine, and prints its output. */
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { type Command, Option } from 'commander';
import { printable } from '../cis/text.ts';
import { readCardFile } from '../lab/cards/read-card.ts';
import { dosInput, isFromDos } from '../lab/dos-program.ts';
import { LIMITS } from '../lab/files/limits.ts';
import { type CardSource, type MachineSetup, writeScenario } from '../lab/scenario.ts';
import { Session } from '../lab/session.ts';
import { DETAILS, type Detail } from '../trace/record.ts';
import { inputName, readInput, writeOutput } from './files.ts';
import { checkOutputs } from './outputs.ts';
import { HEADING, row, shown } from './run.ts';
import { loadV86 } from './v86.ts';

const EXIT_STOPPED = 1;
/** No driver that would take a card before the program can. */
const DRIVERS = ['intel-mtd', 'amd-mtd'];

interface DosOptions {
  readonly card?: readonly string[];
  readonly csLevel?: string;
  readonly cardServices: boolean;
  readonly socketServices: boolean;
  readonly trace?: Detail;
  readonly save?: string;
}

function setupFor({ csLevel, cardServices, socketServices }: DosOptions): MachineSetup {
  if (!cardServices || !socketServices) return { software: false };
  if (csLevel === undefined) return { drivers: DRIVERS };
  const digits = /^(?:0x)?0?([1-7]\d\d)h?$/i.exec(csLevel)?.[1];
  if (!digits || digits > '700')
    throw new Error(`--cs-level takes a level up to 0700h, such as 0210h, not ${csLevel}`);
  return { drivers: DRIVERS, csLevel: `0${digits}h` };
}

/** A bare word that is no file was meant as an id. */
function cardFrom(source: string): CardSource {
  if (/^\w[\w-]*$/.test(source) && !existsSync(source)) return source;
  return readCardFile(readInput(source, LIMITS.fileBytes), inputName(source));
}

function runDos(path: string, args: readonly string[], options: DosOptions): void {
  const { card: cards = [], socketServices, save, trace: detail } = options;
  checkOutputs([path, ...cards], [save]);
  const input = dosInput(basename(path), readInput(path, LIMITS.programBytes), args.join(' '));
  const session = new Session(setupFor(options), detail === 'story' || !detail ? 'calls' : 'cycles');
  for (const [socket, source] of cards.entries())
    session.apply({ do: 'insert', socket, card: session.addCard(cardFrom(source)) });
  loadV86();
  // With `--save -`, standard output is the scenario's.
  session.dos.onLine = (text) => (save === '-' ? process.stderr : process.stdout).write(`${text}\n`);
  const { code = EXIT_STOPPED } = session.apply(socketServices ? input : { ...input, socketServices }) as {
    code?: number;
  };
  const { trace } = session.hardware;
  const remarks = trace.records.filter(
    (record) => isFromDos(record) && (record.kind === 'skip' || record.kind === 'fault'),
  );
  const lines = detail
    ? [HEADING, ...shown(trace, detail).map(row)]
    : remarks.map(({ text }) => `pccard: ${printable(text)}`);
  process.stderr.write(lines.map((line) => `${line}\n`).join(''));
  if (save !== undefined) writeOutput(save, writeScenario(session.scenario()));
  process.exitCode = remarks.some(({ name }) => name === 'Program stopped') ? EXIT_STOPPED : code;
}

export function addDosCommand(program: Command): void {
  const level = 'the CSLevel that Card Services reports, such as 0210h';
  program
    .command('dos')
    .description('run a DOS program against the machine and print its output')
    .argument('<program>', 'a .COM or .EXE file')
    .argument('[args...]', 'its arguments, after --')
    .option(
      '--card <id-or-file>',
      'a card for socket 0; give it again for socket 1',
      (card: string, earlier: string[] = []) => [...earlier, card],
    )
    .addOption(new Option('--cs-level <level>', level).conflicts(['cardServices', 'socketServices']))
    .option('--no-card-services', 'start only Socket Services')
    .option('--no-socket-services', 'start neither, for a program that drives the 82365 itself')
    .addOption(new Option('--trace <level>', 'print the trace on standard error').choices(DETAILS))
    .option('--save <file>', 'write the run as a scenario, for the lab or pccard run')
    .action(runDos);
}
