// Keeps every session in the browser's store as it changes, and finds it again.
import { effect } from '@preact/signals';
import type { Scenario } from '../../lab/scenario.ts';
import { plural } from '../../trace/format.ts';
import { withStorage } from '../state/appearance.ts';
import { opened, openScenario, scenario } from '../state/machine.ts';
import { messageOf, remark, storeNotice } from '../state/notices.ts';
import { present } from '../state/store.ts';
import {
  deleteSession,
  listSessions,
  newSlot,
  readSession,
  type Slot,
  type Summary,
  writeSession,
} from './database.ts';

/** In sessionStorage, so that each tab comes back to its own session. */
const TAB_KEY = 'pccard-lab.session';

const STORE_FAULTS: Readonly<Record<string, string>> = {
  QuotaExceededError: 'it is full. Forgetting old sessions under Open makes room',
  VersionError: 'it belongs to a newer PC Card Lab, and has been left as it is',
  SecurityError: 'the browser has blocked it',
};

export interface Recent extends Summary {
  /** Whether it is the session on the bench. */
  readonly current: boolean;
  /** Whether only this tab has its latest state. */
  readonly unkept: boolean;
}

let slot = newSlot();
/** What the store lacks. A session stays here for as long as its write fails, even after it is replaced. */
const unkept = new Map<Slot, { scenario: Scenario; label: string; savedAt: number }>();
/** A scenario that came from a slot goes on in that slot. */
const homes = new WeakMap<Scenario, Slot>();
let writing = Promise.resolve();
let trouble: string | undefined;

function rememberInTab(): void {
  withStorage(() => sessionStorage.setItem(TAB_KEY, slot.id));
}

/** The same trouble is told once, not after every action. */
function complain(error: unknown): void {
  const reason = STORE_FAULTS[Object(error).name] ?? messageOf(error).replace(/\.$/, '');
  const text = `This browser's store cannot keep your work: ${reason}. Your work is safe while this tab is open; use Save to keep it longer.`;
  if (text !== trouble) storeNotice.value = text;
  trouble = text;
}

async function flush(): Promise<void> {
  for (const [each, work] of [...unkept]) {
    try {
      if ((await writeSession(each, work.label, work.scenario)) === 'forked') {
        storeNotice.value =
          'Another tab has changed this session, so this tab goes on with a copy. Both are under Open.';
      }
      if (unkept.get(each) === work) unkept.delete(each);
      rememberInTab();
    } catch (error) {
      complain(error);
    }
  }
  if (unkept.size > 0) return;
  if (storeNotice.value === trouble) storeNotice.value = undefined;
  trouble = undefined;
}

function keep(now: Scenario): void {
  const cards = [...new Set(present.peek().cards.map(({ title }) => title))];
  if (cards.length + now.inputs.length + Object.keys(now.machine ?? {}).length === 0) return;
  const subject = now.title ?? (cards.join(' + ') || 'No cards');
  const label = `${subject} (${plural(now.inputs.length, 'action')})`;
  unkept.set(slot, { scenario: now, label, savedAt: Date.now() });
  writing = writing.then(flush);
}

export function startKeeping(): void {
  let seen = { opening: opened.peek(), now: scenario.peek() };
  effect(() => {
    const before = seen;
    seen = { opening: opened.value, now: scenario.value };
    if (seen.opening !== before.opening) {
      const home = homes.get(seen.opening.from);
      slot = home ?? newSlot();
      rememberInTab();
      if (!home) keep(seen.now);
    } else if (seen.now !== before.now) {
      slot.edited = true;
      keep(seen.now);
    }
  });
  addEventListener('beforeunload', (event) => {
    if ([...unkept.keys()].some(({ edited }) => edited)) event.preventDefault();
  });
}

/** Newest first. */
export async function recentSessions(): Promise<Recent[]> {
  await writing;
  const stored = await listSessions().catch((error: unknown) => {
    complain(error);
    return [];
  });
  const here = [...unkept].map(([{ id }, { label, savedAt }]) => ({ id, label, savedAt })).reverse();
  const isHere = (id: string): boolean => here.some((each) => each.id === id);
  return [...here, ...stored.filter(({ id }) => !isHere(id))].map((summary) => ({
    ...summary,
    current: summary.id === slot.id,
    unkept: isHere(summary.id),
  }));
}

function unkeptSlot(id: string): Slot | undefined {
  return [...unkept.keys()].find((each) => each.id === id);
}

export async function recall(id: string): Promise<{ slot: Slot; scenario: Scenario }> {
  const here = unkeptSlot(id);
  const work = here && unkept.get(here);
  return work ? { slot: here, scenario: work.scenario } : readSession(id);
}

export async function reopen(id: string): Promise<void> {
  const found = await recall(id);
  const source = { ...found.scenario };
  homes.set(source, found.slot);
  await openScenario(source, { trusted: true });
}

export async function forget(id: string): Promise<void> {
  const here = unkeptSlot(id);
  if (here) unkept.delete(here);
  if (here?.revision !== 0) await deleteSession(id);
  // There may be room now for what did not fit.
  writing = writing.then(flush);
}

/** Reopens this tab's session, or in a new tab the latest of all. */
export async function resume(): Promise<void> {
  const own = withStorage(() => sessionStorage.getItem(TAB_KEY));
  const last = (await recentSessions()).find(({ id }) => id === (own ?? id));
  if (!last) return;
  try {
    await reopen(last.id);
    if (!own) remark.value = 'This is where you left off. New starts afresh, and keeps this under Open.';
  } catch (error) {
    const reason = messageOf(error).replace(/\.$/, '');
    storeNotice.value = `Your last session cannot be reopened: ${reason}. It is untouched, under Open.`;
  }
}
