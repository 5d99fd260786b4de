/** `pccard card`: lists the stock cards, and exports a card's memory or its whole definition. */
import { existsSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { printable } from '../cis/text.ts';
import { exportCard } from '../lab/cards/card-file.ts';
import { AmbiguousCardError, IMAGE_KINDS, type ReadCardOptions, readCard } from '../lab/cards/read-card.ts';
import { STOCK_IDS, stockCard, stockCardFile } from '../lab/cards/stock.ts';
import { either, within } from '../lab/files/errors.ts';
import { writeJson } from '../lab/files/json.ts';
import { LIMITS } from '../lab/files/limits.ts';
import { formatSize } from '../trace/format.ts';
import { inputName, readInput, writeOutput } from './files.ts';
import { checkOutputs, STDOUT } from './outputs.ts';
import { type CodeOption, codeOption, replay } from './run.ts';

type Card = ReturnType<typeof readCard>;

interface CardOptions extends Omit<ReadCardOptions, 'cis'>, CodeOption {
  readonly cis?: string;
  readonly scenario?: string;
  readonly common?: string;
  readonly attribute?: string;
  readonly definition?: string;
}

async function openCard(
  source: string,
  { kind, cis, layout, scenario, runCode }: CardOptions,
): Promise<Card> {
  if (scenario !== undefined) {
    const { session, name } = await replay(scenario, { runCode });
    return within(name, () => session.card(source));
  }
  // A bare word that is no file was meant as an id, and the refusal should list the ids.
  if (/^\w[\w-]*$/.test(source) && !existsSync(source) && kind === undefined && cis === undefined) {
    return stockCard(source);
  }
  try {
    const options = { kind, layout, cis: cis === undefined ? undefined : readInput(cis, LIMITS.fileBytes) };
    return readCard(readInput(source, LIMITS.fileBytes), inputName(source), options);
  } catch (error) {
    if (!(error instanceof AmbiguousCardError)) throw error;
    const choices = either(error.choices.map((choice) => `--kind ${choice}`));
    throw new Error(`${inputName(source)}: cannot tell what kind of card this is from; add ${choices}`);
  }
}

function stockList(): string {
  const width = Math.max(...STOCK_IDS.map((id) => id.length));
  return STOCK_IDS.map((id) => `${id.padEnd(width)}  ${stockCardFile(id).description ?? ''}\n`).join('');
}

function summary(card: Card): string {
  const amount = ({ length }: Uint8Array): string => (length ? formatSize(length) : 'none');
  const lines = [
    printable(card.name),
    `  kind       ${card.kind}`,
    `  contents   ${amount(card.image())}`,
    `  attribute  ${amount(card.attributeImage())}`,
  ];
  return `${lines.join('\n')}\n`;
}

function present(card: Card, what: string, bytes: Uint8Array): Uint8Array {
  if (bytes.length === 0) throw new Error(`${card.name} has no ${what} memory`);
  return bytes;
}

async function showCard(source: string | undefined, options: CardOptions): Promise<void> {
  if (source === undefined) {
    if (Object.keys(options).length > 0) throw new Error('name a card: a stock id or a file');
    writeOutput(STDOUT, stockList());
    return;
  }
  const { common, attribute, definition, cis, scenario } = options;
  checkOutputs([source, cis, scenario], [common, attribute, definition]);
  const card = await openCard(source, options);
  // Everything is made before anything is written, so that a refusal leaves no file behind.
  const files: [path: string, data: string | Uint8Array][] = [];
  if (common !== undefined) files.push([common, present(card, 'common', card.image())]);
  if (attribute !== undefined) files.push([attribute, present(card, 'attribute', card.attributeImage())]);
  if (definition !== undefined) files.push([definition, writeJson(exportCard(card))]);
  if (files.length === 0) files.push([STDOUT, summary(card)]);
  for (const [path, data] of files) writeOutput(path, data);
}

export function addCardCommand(program: Command): void {
  const after = 'take the card of that name as this scenario leaves it';
  program
    .command('card')
    .description('list the stock cards, or check a card and export its memory or definition')
    .argument('[card]', 'a stock id, or a card file, CIS dump or image; - for standard input')
    .addOption(new Option('--kind <kind>', 'what a raw file is').choices(IMAGE_KINDS))
    .option('--cis <file>', 'a CIS dump to go with an image')
    .addOption(
      new Option('--layout <layout>', 'how a dump that reads both ways lies').choices([
        'packed',
        'attribute',
      ]),
    )
    .addOption(new Option('--scenario <file>', after).conflicts(['kind', 'cis', 'layout']))
    .addOption(codeOption())
    .option('--common <file>', 'write its common memory, or its disk')
    .option('--attribute <file>', 'write its attribute memory, packed')
    .option('--definition <file>', 'write a card file with its contents')
    .action(showCard);
}
