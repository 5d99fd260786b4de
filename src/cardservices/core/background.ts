import { type HostTimer, ms } from '../../emulator/host.ts';
import { formatDuration } from '../../trace/format.ts';
import type { Core } from './core.ts';

/** A wait of `ns`, cut short when `until` comes true. */
export interface Pause {
  readonly ns: number;
  readonly until?: () => boolean;
}

/** A slow sequence, written as steps with its waits between them. */
export type Steps<T = void> = Generator<Pause, T, void>;

interface Paused {
  readonly steps: Steps;
  readonly cause: number;
  readonly until: Pause['until'];
  readonly timer: HostTimer;
}

/** Software costs no time, so clients that keep making work for each other are made to rest after this many jobs. */
const JOBS_PER_TURN = 256;
const REST = ms(10);

/** Card Services' background thread: work that is held until the interface is free (3.2.3). */
export class Background {
  private readonly jobs: { readonly cause: number; readonly job: () => void }[] = [];
  private readonly paused = new Set<Paused>();
  private readonly rest: HostTimer;
  private state: 'idle' | 'due' | 'resting' = 'idle';

  constructor(private readonly core: Core) {
    this.rest = core.host.createTimer(() => {
      this.state = 'idle';
      this.nudge();
    });
  }

  /** Runs `job` once the present call has returned and the CPU waits. Jobs run in order and may call clients back. */
  later(job: () => void): void {
    this.jobs.push({ cause: this.core.trace.cause, job });
    this.nudge();
  }

  /** Runs steps up to their first wait now, and the rest as jobs. */
  start(steps: Steps): void {
    const { host, trace } = this.core;
    const [next, cause] = trace.within(trace.cause, () => [steps.next(), trace.cause] as const);
    if (next.done) return;
    const timer = host.createTimer(() => this.resume(paused));
    const paused: Paused = { steps, cause, until: next.value.until, timer };
    this.paused.add(paused);
    timer.start(next.value.ns);
  }

  /** Runs steps to their end inside the present call. */
  finish<T>(steps: Steps<T>): T {
    for (;;) {
      const next = steps.next();
      if (next.done) return next.value;
      this.core.wait(next.value.ns, next.value.until);
    }
  }

  /** Ends the waits whose conditions have come true. */
  recheck(): void {
    for (const paused of [...this.paused]) if (paused.until?.()) this.resume(paused);
  }

  /** Runs the jobs that are waiting, now. */
  drain(): void {
    for (let count = 0; count < JOBS_PER_TURN; count++) {
      const next = this.jobs.shift();
      if (!next) return;
      this.core.changes.poll();
      this.core.trace.within(next.cause, next.job);
    }
  }

  /** Asks for a turn if there is work. */
  nudge(): void {
    if (this.state !== 'idle' || this.jobs.length === 0) return;
    this.state = 'due';
    this.core.host.defer(() => this.turn());
  }

  private resume(paused: Paused): void {
    paused.timer.stop();
    this.paused.delete(paused);
    this.core.trace.within(paused.cause, () => this.later(() => this.start(paused.steps)));
  }

  private turn(): void {
    const { core } = this;
    // Whoever is inside Card Services nudges again on the way out.
    if (core.asleep || core.entered) {
      this.state = 'idle';
      return;
    }
    try {
      core.withBusy('Card Services is doing its own background work', () => this.drain());
    } finally {
      this.state = this.jobs.length > 0 ? 'resting' : 'idle';
      if (this.state === 'resting') {
        const text = `Clients keep making work, so after ${JOBS_PER_TURN} jobs the rest wait ${formatDuration(REST)}.`;
        core.trace.add({
          layer: 'cardservices',
          kind: 'skip',
          name: 'Callbacks held',
          text,
          section: '3.2.3',
        });
        this.rest.start(REST);
      }
    }
  }
}
