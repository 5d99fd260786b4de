// The machine's side of the lab. It runs here so that no input can freeze the page.
// It uses no network and no storage: the page owns both.
import { expose } from 'comlink';
import { editCis } from '../cis/edit.ts';
import type { CardFile } from '../lab/cards/card-file.ts';
import type { Compiler } from '../lab/code/code.ts';
import { hasV86, provideV86 } from '../lab/dos.ts';
import { DRIVER_LIST } from '../lab/driver-list.ts';
import { grade } from '../lab/lessons/grade.ts';
import type { Lesson } from '../lab/lessons/lesson.ts';
import { writeLink } from '../lab/link.ts';
import type { Scenario } from '../lab/scenario.ts';
import { Session } from '../lab/session.ts';
import type { Input } from '../lab/views.ts';
import { type CisForm, cisFile, examineCis, reinsertWith } from './cis/examine.ts';
import { type CardPart, cardFile, type TraceFormat, traceFile } from './files/exports.ts';
import { carryOn } from './memory/carry-on.ts';
import { type PeekRequest, peek } from './memory/peek.ts';
import { type Look, lookAt } from './present.ts';

/** A worker serves one session, and `open` is the first call that it gets. */
let session: Session;
/** The scenario as the page knows it. */
let told: Scenario;
/** Only the sealed worker has one. */
let compiler: Compiler | undefined;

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
    session = Session.replay(scenario, { until, compiler });
    told = session.scenario();
    return told;
  },

  look: (): Look => ({ ...lookAt(session, told.expect), added: takeAdded() }),

  apply(input: Input): unknown {
    return session.apply(input);
  },

  grade: (lesson: Lesson, answer: string) => grade(lesson, session, answer),
  hasV86,
  provideV86,
  drivers: () => DRIVER_LIST,
  carryOn: (socket: number) => carryOn(session, socket),
  peek: (request: PeekRequest) => peek(session, request, compiler),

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

export function serveWithCode(compile: Compiler, port: MessagePort): void {
  compiler = compile;
  expose(api, port);
}
