// The page's side of the worker. The page holds the scenario so far, so a worker can be lost at any time.
import { batch, signal } from '@preact/signals';
import type { MachineSetup, Scenario } from '../../lab/scenario.ts';
import type { Input } from '../../lab/views.ts';
import type { Look } from '../worker.ts';
import { failure, messageOf, notice, remark } from './notices.ts';
import { playback, present, timeline } from './store.ts';
import { type Machine, Thread } from './thread.ts';

/** How long the machine may work before the user is offered a way to stop it. */
const PATIENCE_MS = 2000;

function blank(machine: MachineSetup = {}): Scenario {
  return { format: 'pccard-scenario', version: 1, machine, inputs: [] };
}

/** Everything up to the last finished command. */
export const scenario = signal(blank());

/** A new object each time the session is replaced, with the scenario that was asked for. */
export const opened = signal({ from: scenario.peek() });

/** Whether the machine has been at one job for a long time. */
export const overdue = signal(false);

let current: Thread | undefined;
/** The worker that the running job waits for: the current one, or the one that will replace it. */
let working: Thread | undefined;
let queue: Promise<unknown> = Promise.resolve();

function enqueue<T>(job: () => Promise<T>): Promise<T> {
  const result = queue.then(() => {
    const timer = setTimeout(() => {
      overdue.value = true;
    }, PATIENCE_MS);
    return job().finally(() => {
      clearTimeout(timer);
      overdue.value = false;
      working = undefined;
    });
  });
  queue = result.catch(() => undefined);
  return result;
}

function absorb({ present: now, news, added }: Look): void {
  present.value = now;
  timeline.absorb(news);
  if (!added) return;
  const { cards, inputs } = scenario.value;
  scenario.value = {
    ...scenario.value,
    cards: { ...cards, ...added.cards },
    inputs: inputs.concat(added.inputs),
  };
}

/** Replays in a new worker, which takes over only if that succeeds. `then` runs as the screen changes. */
async function replace(source: Scenario, until: number | undefined, then: () => void): Promise<Thread> {
  const worker = new Worker(new URL('../worker.ts', import.meta.url), { type: 'module' });
  const next = new Thread(worker, (reason) => {
    if (current === next) failure.value = reason;
  });
  working = next;
  try {
    const [played, look] = await next.run(
      async (machine) => [await machine.open(source, until), await machine.look()] as const,
    );
    current?.end();
    current = next;
    batch(() => {
      failure.value = undefined;
      scenario.value = played;
      timeline.clear();
      absorb(look);
      playback.reset();
      then();
    });
    return next;
  } catch (error) {
    next.end();
    throw error;
  }
}

/** The current worker. One that has died or been stopped is first brought back from the scenario so far. */
async function revived(): Promise<Thread> {
  if (current?.alive) return current;
  const kept = scenario.peek();
  try {
    return await replace(kept, undefined, () => {
      scenario.value = kept;
    });
  } catch (error) {
    failure.value = messageOf(error);
    throw error;
  }
}

/** Asks the machine something that does not change it, once earlier commands have finished. */
export function ask<T>(body: (machine: Machine) => Promise<T>): Promise<T> {
  return enqueue(async () => {
    working = await revived();
    return working.run(body);
  });
}

/**
 * Runs `body` once earlier commands have finished, then plays what it did, wherever the cursor was.
 * If it throws, the user is told why and the result is undefined.
 */
export function command<T>(body: (machine: Machine) => Promise<T>): Promise<T | undefined> {
  return ask(async (machine) => {
    notice.value = undefined;
    remark.value = undefined;
    try {
      return await body(machine);
    } finally {
      const look = await machine.look();
      batch(() => {
        absorb(look);
        if (look.news.records[0]) playback.playFrom(look.news.records[0].id);
      });
    }
  }).catch((error: unknown) => {
    if (failure.peek() === undefined) notice.value = messageOf(error);
    return undefined;
  });
}

export function give(input: Input): Promise<unknown> {
  return command((machine) => machine.apply(input));
}

interface OpenOptions {
  /** Replays only the inputs that are due by this time, in nanoseconds. */
  readonly until?: number;
  /** Plays the trace from the first input. Otherwise the cursor rests at the end. */
  readonly play?: boolean;
}

/** Replaces the whole session. If the scenario cannot be played, this rejects and nothing has changed. */
export async function openScenario(source: Scenario, { until, play }: OpenOptions = {}): Promise<void> {
  await enqueue(() =>
    replace(source, until, () => {
      opened.value = { from: source };
      notice.value = undefined;
      remark.value = undefined;
      const first = play ? playback.rows.find((id) => timeline.get(id)?.kind === 'input') : undefined;
      if (first !== undefined) playback.playFrom(first);
    }),
  );
}

export function newMachine(setup?: MachineSetup): Promise<void> {
  return openScenario(blank(setup));
}

/** Starts the machine if it is not running. A failure shows in `failure`. */
export async function start(): Promise<void> {
  await enqueue(revived).catch(() => undefined);
}

/** Gives up the running job, and goes back to where things stood before it. */
export function stop(): void {
  if (!working) return;
  const wasCurrent = working === current;
  working.end('You stopped it. Everything done before is kept.');
  if (wasCurrent) void start();
}
