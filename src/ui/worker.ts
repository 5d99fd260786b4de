// The machine's side of the lab. It runs here so that no input can freeze the page.
// It uses no network and no storage: the page owns both.
import { expose } from 'comlink';
import { editCis } from '../cis/edit.ts';
import type { CardFile } from '../lab/cards/card-file.ts';
import { STOCK_IDS, stockCardFile } from '../lab/cards/stock.ts';
import { DRIVER_LIST } from '../lab/driver-list.ts';
import { checkExpectations, type Outcome } from '../lab/expectations.ts';
import { writeLink } from '../lab/link.ts';
import type { Scenario } from '../lab/scenario.ts';
import { type News, Session, type SessionCard } from '../lab/session.ts';
import type { Input } from '../lab/views.ts';
import { type CisForm, cisFile, examineCis, reinsertWith } from './cis/examine.ts';
import { type CardPart, cardFile, type TraceFormat, traceFile } from './files/exports.ts';
import { carryOn } from './memory/carry-on.ts';
import { type PeekRequest, peek } from './memory/peek.ts';

/** A card that the tray offers. */
export type TrayCard = Pick<SessionCard, 'name' | 'kind' | 'title' | 'description'>;

/** The machine as it stands now, whatever the cursor shows. */
export interface Present {
  readonly sockets: number;
  readonly tray: readonly TrayCard[];
  readonly cards: readonly SessionCard[];
  /** How the scenario's expectations stand. */
  readonly outcomes: readonly Outcome[];
}

export interface Look {
  readonly present: Present;
  readonly news: News;
  /** What the scenario has gained since the last look, if anything. A card may be large, so it is sent once. */
  readonly added: Pick<Scenario, 'cards' | 'inputs'> | undefined;
}

const STOCK = STOCK_IDS.map((name): TrayCard => {
  const { kind, title, description = '' } = stockCardFile(name);
  return { name, kind, title, description };
});

/** A worker serves one session, and `open` is the first call that it gets. */
let session: Session;
/** The scenario as the page knows it. */
let told: Scenario;

function takeAdded(): Look['added'] {
  const before = told;
  told = session.scenario();
  const cards = Object.entries(told.cards ?? {}).filter(([name]) => !Object.hasOwn(before.cards ?? {}, name));
  const inputs = told.inputs.slice(before.inputs.length);
  return cards.length + inputs.length > 0 ? { cards: Object.fromEntries(cards), inputs } : undefined;
}

const api = {
  /** Returns the scenario as it was played. */
  open(scenario: Scenario, until?: number): Scenario {
    session = Session.replay(scenario, { until });
    told = session.scenario();
    return told;
  },

  look(): Look {
    const outcomes = checkExpectations(session, told.expect);
    const cards = session.cards();
    const tray = [...STOCK, ...cards.filter(({ stockId }) => stockId === undefined)];
    const present = { sockets: session.hardware.sockets, tray, cards, outcomes };
    return { present, news: session.takeNews(), added: takeAdded() };
  },

  apply(input: Input): unknown {
    return session.apply(input);
  },

  drivers: () => DRIVER_LIST,
  carryOn: (socket: number) => carryOn(session, socket),
  peek: (request: PeekRequest) => peek(session, request),

  addCard: (file: CardFile) => session.addCard(file),
  link: () => writeLink(session.scenario()),
  traceFile: (format: TraceFormat) => traceFile(session, format),
  cardFile: (name: string, part: CardPart) => cardFile(session, name, part),

  editCis,
  examineCis: (name: string, draft?: Uint8Array) => examineCis(session.card(name), draft),
  cisFile: (name: string, form: CisForm, draft?: Uint8Array) => cisFile(session.card(name), form, draft),
  reinsertWith: (name: string, cis: Uint8Array) => reinsertWith(session, name, cis),

  /** The name of a card that is free to insert. A stock card that is in use gets a twin. */
  spare(name: string): string {
    const copies = session.cards().filter(({ stockId }) => stockId === name);
    if (copies.length === 0) return name;
    return copies.find(({ socket }) => socket === undefined)?.name ?? session.addCard(name);
  },
};

export type WorkerApi = typeof api;

expose(api);
