// What the page is told of a session.
import { STOCK_IDS, stockCardFile } from '../lab/cards/stock.ts';
import { checkExpectations, type Outcome } from '../lab/expectations.ts';
import type { Scenario } from '../lab/scenario.ts';
import type { News, Session, SessionCard } from '../lab/session.ts';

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
  readonly added?: Pick<Scenario, 'cards' | 'inputs'>;
}

const STOCK = STOCK_IDS.map((name): TrayCard => {
  const { kind, title, description = '' } = stockCardFile(name);
  return { name, kind, title, description };
});

export function lookAt(session: Session, expect?: Scenario['expect']): Look {
  const outcomes = checkExpectations(session, expect);
  const cards = session.cards();
  const tray = [...STOCK, ...cards.filter(({ stockId }) => stockId === undefined)];
  return { present: { sockets: session.hardware.sockets, tray, cards, outcomes }, news: session.takeNews() };
}
