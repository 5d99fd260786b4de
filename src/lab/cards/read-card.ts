// Opens whatever people bring: a card file, a CIS dump or a raw image.
import { describeCis } from '../../cis/describe.ts';
import { hexBytes } from '../../cis/text.ts';
import { validateCis } from '../../cis/validate.ts';
import { packedSource, walkCis } from '../../cis/walk.ts';
import type { Card } from '../../emulator/cards/card.ts';
import { formatSize } from '../../trace/format.ts';
import { quote } from '../files/check.ts';
import { either, LabError, within } from '../files/errors.ts';
import { CARD_FORMAT, checkFileSize, looksLikeJson, readJson } from '../files/json.ts';
import { LIMITS } from '../files/limits.ts';
import { pack } from '../files/packing.ts';
import { buildCard, type CardFile, checkCardFile } from './card-file.ts';
import { kindByCis, kindByContent, kindByExtension } from './images.ts';
import { CARD_KINDS } from './kinds/index.ts';

export interface ReadCardOptions {
  /** What the bytes are: "dump" for a CIS, or the kind of card that an image came from. */
  readonly kind?: string;
  /** A CIS dump, in any form, for the card that an image goes on. */
  readonly cis?: Uint8Array;
}

/** The file could be several things. Ask, then read it again with one of `choices` as the `kind`. */
export class AmbiguousCardError extends LabError {
  override name = 'AmbiguousCardError';

  constructor(readonly choices: readonly string[]) {
    super(`cannot tell what kind of card this is from; give its kind as ${either(choices.map(quote))}`);
  }
}

/** The kinds that a raw file can be opened as. */
export const IMAGE_KINDS: readonly string[] = CARD_KINDS.filter((kind) => kind.fromImage).map(
  ({ name }) => name,
);

const DUMP = 'dump';
/** No memory card is this small, and no attribute memory is larger. */
const LARGEST_DUMP = 64 * 1024;

function fileOf(kind: string, title: string, fields: object): CardFile {
  return { format: CARD_FORMAT.name, version: CARD_FORMAT.version, kind, title, ...fields };
}

function dumpFile(cis: Uint8Array, name: string | undefined): CardFile {
  const { strings } = describeCis(walkCis(packedSource(cis)));
  const product = strings.slice(0, 2).join(' ').replace(/\s+/g, ' ').trim();
  const description = `Made from ${name ?? 'a CIS dump'}.`;
  return fileOf(DUMP, (product || name || 'Unnamed card').slice(0, 200), { description, cis: hexBytes(cis) });
}

function imageFile(
  image: Uint8Array,
  kind: string,
  cis: Uint8Array | undefined,
  name: string | undefined,
): CardFile {
  if (image.length > LIMITS.contentsBytes) {
    throw new LabError(
      `the image is ${formatSize(image.length)}, and the limit is ${formatSize(LIMITS.contentsBytes)}`,
    );
  }
  return fileOf(kind, name ?? 'Memory image', {
    description: `Made from an image of ${formatSize(image.length)}.`,
    ...CARD_KINDS.find((each) => each.name === kind)?.fromImage?.(image),
    ...(cis && { cis: hexBytes(cis) }),
    contents: pack(image),
  });
}

function recognise(bytes: Uint8Array, fileName: string | undefined, options: ReadCardOptions): CardFile {
  const name = fileName?.split(/[/\\]/).at(-1)?.slice(0, 200) || undefined;
  const extension = /\.([^.]+)$/.exec(name ?? '')?.[1]?.toLowerCase() ?? '';
  if (options.kind !== undefined && !IMAGE_KINDS.includes(options.kind)) {
    throw new LabError(`expected the kind ${either(IMAGE_KINDS.map(quote))}, found ${quote(options.kind)}`);
  }
  if (extension === 'json' || looksLikeJson(bytes)) return checkCardFile(readJson(bytes));
  const { cis } = options;
  const isCis = bytes.length <= LARGEST_DUMP && validateCis(walkCis(packedSource(bytes)), 0).chains > 0;
  const kind =
    options.kind ??
    kindByExtension(extension) ??
    (cis ? kindByCis(cis, bytes) : extension === 'cis' || isCis ? DUMP : undefined) ??
    kindByContent(bytes);
  if (kind === undefined) throw new AmbiguousCardError(IMAGE_KINDS);
  return kind === DUMP && !cis ? dumpFile(bytes, name) : imageFile(bytes, kind, cis, name);
}

/** The card file that stands for these bytes. */
export function readCardFile(bytes: Uint8Array, fileName?: string, options: ReadCardOptions = {}): CardFile {
  return within(fileName ?? 'the file', () => {
    checkFileSize(bytes.length);
    if (bytes.length === 0) throw new LabError('it is empty');
    return recognise(bytes, fileName, options);
  });
}

/** Makes a card from a card file, a CIS dump in any form, or a memory or disk image. */
export function readCard(bytes: Uint8Array, fileName?: string, options?: ReadCardOptions): Card {
  const file = readCardFile(bytes, fileName, options);
  return within(fileName ?? 'the file', () => buildCard(file));
}
