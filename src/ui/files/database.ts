// Sessions in IndexedDB. A session's cards are stored apart, so that a large image is written only once.
import { type DBSchema, type IDBPDatabase, openDB } from 'idb';
import type { CardSource, Scenario } from '../../lab/scenario.ts';

const NAME = 'pccard-lab';
const VERSION = 1;
/** An open waits in silence for as long as another tab holds up an upgrade. */
const OPEN_LIMIT_MS = 8000;
/** Sessions that were only opened and watched have their own allowance, so they never push out work. */
export const KEPT = { edited: 20, untouched: 5 } as const;

interface Entry {
  readonly version: number;
  readonly id: string;
  /** Counts the writes, by which a tab sees that another has written since it did. */
  readonly revision: number;
  readonly savedAt: number;
  readonly edited: boolean;
  readonly label: string;
  readonly scenario: Omit<Scenario, 'cards'>;
  readonly cards: readonly string[];
}

interface Schema extends DBSchema {
  sessions: { key: string; value: Entry };
  cards: { key: [session: string, card: string]; value: CardSource };
}

/** A tab's knowledge of the entry that it writes to. */
export interface Slot {
  id: string;
  /** Zero until it is first written. */
  revision: number;
  cards: readonly string[];
  edited: boolean;
}

export interface Summary {
  readonly id: string;
  readonly label: string;
  readonly savedAt: number;
  /** Why it cannot be opened. */
  readonly fault?: string;
}

export function newSlot(): Slot {
  return { id: crypto.getRandomValues(new Uint32Array(2)).join('-'), revision: 0, cards: [], edited: false };
}

/** The connection lasts for one job, so this tab never stands in the way of a newer one. */
async function withDatabase<T>(job: (database: IDBPDatabase<Schema>) => Promise<T>): Promise<T> {
  const opening = openDB<Schema>(NAME, VERSION, {
    upgrade(database) {
      database.createObjectStore('sessions', { keyPath: 'id' });
      database.createObjectStore('cards');
    },
  });
  const limit = new Promise<never>((_, reject) => {
    setTimeout(() => reject(new Error('another tab is holding it up')), OPEN_LIMIT_MS);
  });
  try {
    return await job(await Promise.race([opening, limit]));
  } finally {
    opening.then((database) => database.close()).catch(() => undefined);
  }
}

/** Only the wrapping is checked here. The machine checks the scenario as it does any file. */
function faultOf({ version, revision, savedAt, label, scenario, cards }: Entry): string | undefined {
  if (version > VERSION) return `it is version ${version}, from a newer PC Card Lab`;
  const whole =
    version === VERSION &&
    [revision, savedAt].every(Number.isFinite) &&
    typeof label === 'string' &&
    Array.isArray(scenario?.inputs) &&
    Array.isArray(cards) &&
    cards.every((name) => typeof name === 'string');
  return whole ? undefined : 'its entry in the store is damaged';
}

const cardsOf = (id: string): IDBKeyRange => IDBKeyRange.bound([id], [id, []]);
const newestFirst = (a: { savedAt: number }, b: { savedAt: number }): number => b.savedAt - a.savedAt;

export async function listSessions(): Promise<Summary[]> {
  const entries = await withDatabase((database) => database.getAll('sessions'));
  return entries
    .map((entry) => ({
      id: entry.id,
      label: typeof entry.label === 'string' ? entry.label : 'A session',
      savedAt: Number(entry.savedAt) || 0,
      fault: faultOf(entry),
    }))
    .sort(newestFirst);
}

export function readSession(id: string): Promise<{ slot: Slot; scenario: Scenario }> {
  return withDatabase(async (database) => {
    const transaction = database.transaction(['sessions', 'cards']);
    const entry = await transaction.objectStore('sessions').get(id);
    if (!entry) throw new Error('it is no longer in the store');
    const fault = faultOf(entry);
    if (fault) throw new Error(fault);
    const cards = entry.cards.map(async (name) => {
      const card = await transaction.objectStore('cards').get([id, name]);
      if (card === undefined) throw new Error(`its card “${name}” is missing from the store`);
      return [name, card] as const;
    });
    return {
      slot: { id, revision: entry.revision, cards: entry.cards, edited: entry.edited },
      scenario: { ...entry.scenario, cards: Object.fromEntries(await Promise.all(cards)) },
    };
  });
}

/** What to drop to make room for one more. An entry that this version cannot read is never among them. */
function surplus(entries: readonly Entry[], edited: boolean): Entry[] {
  const peers = entries.filter((entry) => !faultOf(entry) && entry.edited === edited).sort(newestFirst);
  return peers.slice((edited ? KEPT.edited : KEPT.untouched) - 1);
}

/**
 * Writes all or nothing, and brings `slot` up to date. If another tab has written to the entry meanwhile,
 * that entry is left alone, the slot moves to a new one, and the result is "forked".
 */
export function writeSession(slot: Slot, label: string, whole: Scenario): Promise<'written' | 'forked'> {
  const { cards = {}, ...scenario } = whole;
  return withDatabase(async (database) => {
    const transaction = database.transaction(['sessions', 'cards'], 'readwrite');
    const [sessions, cardStore] = [transaction.objectStore('sessions'), transaction.objectStore('cards')];

    async function write(): Promise<Entry> {
      const found = await sessions.get(slot.id);
      const ours = found?.revision === slot.revision && !faultOf(found);
      const { edited } = slot;
      const id = found && !ours ? newSlot().id : slot.id;
      if (!ours || found.edited !== edited) {
        for (const old of surplus(await sessions.getAll(), edited)) {
          await sessions.delete(old.id);
          await cardStore.delete(cardsOf(old.id));
        }
      }
      for (const [name, card] of Object.entries(cards)) {
        if (!ours || !slot.cards.includes(name)) await cardStore.put(card, [id, name]);
      }
      const stamp = { version: VERSION, id, revision: slot.revision + 1, savedAt: Date.now() };
      const entry = { ...stamp, edited, label, scenario, cards: Object.keys(cards) };
      await sessions.put(entry);
      return entry;
    }

    const writing = write().catch((error: unknown) => {
      if (!transaction.error) transaction.abort();
      throw error;
    });
    const [entry] = await Promise.all([writing, transaction.done]);
    const forked = entry.id !== slot.id;
    Object.assign(slot, { id: entry.id, revision: entry.revision, cards: entry.cards });
    return forked ? 'forked' : 'written';
  });
}

export function deleteSession(id: string): Promise<void> {
  return withDatabase(async (database) => {
    const transaction = database.transaction(['sessions', 'cards'], 'readwrite');
    await Promise.all([
      transaction.objectStore('sessions').delete(id),
      transaction.objectStore('cards').delete(cardsOf(id)),
      transaction.done,
    ]);
  });
}
