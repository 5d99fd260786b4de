// The page's side of the worker.
import { batch } from '@preact/signals';
import { type Remote, wrap } from 'comlink';
import type { Input } from '../../lab/views.ts';
import type { WorkerApi } from '../worker.ts';
import { failure, messageOf, notice } from './notices.ts';
import { playback, present, timeline } from './store.ts';

const worker = new Worker(new URL('../worker.ts', import.meta.url), { type: 'module' });
const remote = wrap<WorkerApi>(worker);

worker.addEventListener('error', (event) => {
  failure.value = event.message || 'Its code could not be loaded.';
});

let queue: Promise<unknown> = Promise.resolve();

/** Takes in what has happened and plays it, wherever the cursor was: an input always acts on the present. */
async function catchUp(): Promise<void> {
  const { present: now, news } = await remote.look();
  batch(() => {
    present.value = now;
    timeline.absorb(news);
    if (news.records[0]) playback.playFrom(news.records[0].id);
  });
}

/**
 * Runs `body` once earlier commands have finished, then shows what it did.
 * If it throws, the user is told why and the result is undefined.
 */
export function command<T>(body: (machine: Remote<WorkerApi>) => Promise<T>): Promise<T | undefined> {
  const result = queue.then(async () => {
    notice.value = undefined;
    const outcome = await body(remote).catch((error: unknown) => {
      notice.value = messageOf(error);
      return undefined;
    });
    await catchUp().catch((error: unknown) => {
      failure.value = messageOf(error);
    });
    return outcome;
  });
  queue = result;
  return result;
}

export function give(input: Input): Promise<unknown> {
  return command((machine) => machine.apply(input));
}

export async function start(): Promise<void> {
  await command(async () => undefined);
}
