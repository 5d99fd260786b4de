// The machine's side of the lab. It runs here so that no input can freeze the page.
import { expose } from 'comlink';
import { STOCK_IDS, stockCardFile } from '../lab/cards/stock.ts';
import { type News, Session, type SessionCard } from '../lab/session.ts';
import type { Input } from '../lab/views.ts';

/** A card that the tray offers. */
export type TrayCard = Pick<SessionCard, 'name' | 'kind' | 'title' | 'description'>;

/** The machine as it stands now, whatever the cursor shows. */
export interface Present {
  readonly sockets: number;
  readonly tray: readonly TrayCard[];
  readonly cards: readonly SessionCard[];
}

const STOCK = STOCK_IDS.map((name): TrayCard => {
  const { kind, title, description = '' } = stockCardFile(name);
  return { name, kind, title, description };
});

const session = new Session();

const api = {
  look(): { present: Present; news: News } {
    const cards = session.cards();
    const tray = [...STOCK, ...cards.filter(({ stockId }) => stockId === undefined)];
    return { present: { sockets: session.hardware.sockets, tray, cards }, news: session.takeNews() };
  },

  apply(input: Input): unknown {
    return session.apply(input);
  },

  addFile(bytes: Uint8Array, fileName: string): string {
    return session.addFile(bytes, fileName);
  },

  /** The name of a card that is free to insert. A stock card that is in use gets a twin. */
  spare(name: string): string {
    const copies = session.cards().filter(({ stockId }) => stockId === name);
    if (copies.length === 0) return name;
    return copies.find(({ socket }) => socket === undefined)?.name ?? session.addCard(name);
  },
};

export type WorkerApi = typeof api;

expose(api);
