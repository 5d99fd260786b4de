// Works out what a dropped file or a pasted text is. It has a worker of its own, so that the readers of
// all the dump forms load on first use, and a large image holds up neither the page nor the machine.
import { expose } from 'comlink';
import { type Layout, NAME_THE_LAYOUT, readCisDump } from '../../cis/dump.ts';
import { textLines } from '../../cis/forms/lines.ts';
import type { CardFile } from '../../lab/cards/card-file.ts';
import { AmbiguousCardError, type ReadCardOptions, readCardFile } from '../../lab/cards/read-card.ts';
import { LabError, within } from '../../lab/files/errors.ts';
import { looksLikeJson, readJson, SCENARIO_FORMAT } from '../../lab/files/json.ts';
import { LIMITS } from '../../lab/files/limits.ts';
import { readLink } from '../../lab/link.ts';
import { checkScenario, type Scenario } from '../../lab/scenario.ts';

export interface FoundCard {
  readonly is: 'card file' | 'dump' | 'image';
  readonly card: CardFile;
  /** How it was read, and whatever had to be assumed. */
  readonly notes: readonly string[];
}

/** The bytes could be several things. The answer goes into the option that `about` names. */
export interface Doubt {
  readonly is: 'doubt';
  readonly about: 'kind' | 'layout';
  readonly choices: readonly string[];
}

export type Found = { readonly is: 'scenario'; readonly scenario: Scenario } | FoundCard | Doubt;

const SAMPLE_BYTES = 4096;
const LAYOUTS: readonly Layout[] = ['packed', 'attribute'];

/** A link may come in a sentence or a shortcut file. One that lies in a disk image is only data. */
function linkIn(bytes: Uint8Array): Scenario | undefined {
  if (!textLines(bytes.subarray(0, SAMPLE_BYTES))) return undefined;
  const text = new TextDecoder().decode(bytes.subarray(0, 2 * LIMITS.linkBytes));
  return readLink(/#scenario\d+=[\w-]*/.exec(text)?.[0] ?? '');
}

function scenarioIn(bytes: Uint8Array, name: string): Scenario | undefined {
  return within(name, () => {
    const value = readJson(bytes);
    return Object(value).format === SCENARIO_FORMAT.name ? checkScenario(value) : undefined;
  });
}

function dumpNotes(dump: Uint8Array, layout: Layout | undefined): string[] {
  // The name only tells the reader that these bytes have been accepted as a CIS.
  const { form, notes } = readCisDump(dump, 'dump.cis', layout);
  return [`CIS form: ${form}.`, ...notes];
}

function cardIn(bytes: Uint8Array, name: string, options: ReadCardOptions): FoundCard {
  const card = readCardFile(bytes, name, options);
  if (looksLikeJson(bytes)) return { is: 'card file', card, notes: [] };
  if (options.cis) return { is: 'image', card, notes: dumpNotes(options.cis, options.layout) };
  if (card.kind === 'dump') return { is: 'dump', card, notes: dumpNotes(bytes, options.layout) };
  return { is: 'image', card, notes: [] };
}

function identify(bytes: Uint8Array, name: string, options: ReadCardOptions): Found {
  const scenario = looksLikeJson(bytes) ? scenarioIn(bytes, name) : linkIn(bytes);
  if (scenario) return { is: 'scenario', scenario };
  try {
    return cardIn(bytes, name, options);
  } catch (error) {
    if (error instanceof AmbiguousCardError) return { is: 'doubt', about: 'kind', choices: error.choices };
    if (error instanceof LabError && error.message.includes(NAME_THE_LAYOUT)) {
      return { is: 'doubt', about: 'layout', choices: LAYOUTS };
    }
    throw error;
  }
}

const api = { identify };

export type ReaderApi = typeof api;

expose(api);
