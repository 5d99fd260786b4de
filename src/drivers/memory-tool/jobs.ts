import { EraseQueue, hex, hexRange } from '../../cardservices/client-api.ts';
import { type DriverContext, must } from '../driver.ts';
import type { Stretch } from './target.ts';

/** One step of a fill where there are no erase blocks. */
const PIECE = 0x10000;

/** The latest erase or fill in a socket. `done` and `total` count bytes. */
export type MemoryJob = {
  readonly socket: number;
  readonly action: 'erase' | 'fill';
  readonly done: number;
  readonly total: number;
  readonly status: 'running' | 'done' | 'failed' | 'stopped';
  readonly reason?: string;
};

/** Under `driver.memory-tool`. */
export type MemoryToolState = { readonly jobs: readonly MemoryJob[] };

interface Running {
  readonly area: number;
  readonly range: Stretch;
  /** The timer or erase queue whose event brings the next step. */
  waitsFor: number;
  stopping: boolean;
  next(): void;
}

/** Erases and fills go a block at a time, each step started by a callback, so the machine stays free between them. */
export class Jobs {
  private readonly shown = new Map<number, MemoryJob>();
  private readonly running = new Map<number, Running>();

  constructor(
    private readonly context: DriverContext,
    private readonly client: number,
  ) {
    context.show({ jobs: [] });
  }

  get busy(): boolean {
    return this.running.size > 0;
  }

  fill(socket: number, range: Stretch, pattern: readonly number[]): void {
    const { cs } = this.context;
    const step = range.blockSize || PIECE;
    const job = this.start(socket, 'fill', range, () => {
      const { done } = this.progress(socket);
      const buffer = new Uint8Array(Math.min(step, range.size - done));
      for (let index = 0; index < buffer.length; index++)
        buffer[index] = pattern[(done + index) % pattern.length] ?? 0;
      const result = cs.WriteMemory({
        handle: job.area,
        cardOffset: done,
        buffer,
        attributes: { verify: true },
      });
      if (this.advance(socket, result.ok ? buffer.length : `${result.status}: ${result.reason}`)) wait();
    });
    const wait = (): void => {
      job.waitsFor = must(cs.RegisterTimer({ handle: this.client, wait: 1 })).handle;
    };
    wait();
  }

  erase(socket: number, range: Stretch): void {
    const { cs } = this.context;
    const size = range.blockSize;
    const queue = EraseQueue.create(1);
    const job = this.start(socket, 'erase', range, () => {
      const state = queue.state(0);
      if (this.advance(socket, state === 'ERASE_PASSED' ? size : state)) put();
      else cs.DeregisterEraseQueue({ handle: job.waitsFor });
    });
    const put = (): void => {
      queue.put(0, { handle: job.area, offset: this.progress(socket).done, size });
      cs.CheckEraseQueue({ handle: job.waitsFor });
    };
    job.waitsFor = must(cs.RegisterEraseQueue({ handle: this.client, queue })).handle;
    put();
  }

  /** A block that is being erased is finished first. */
  stop(socket: number): void {
    const job = this.running.get(socket);
    if (!job) return;
    job.stopping = true;
    if (this.progress(socket).action === 'fill') this.advance(socket, 0);
  }

  checkIdle(socket: number): void {
    if (this.running.has(socket))
      throw new Error(`Socket ${socket} is busy with an earlier ${this.progress(socket).action}.`);
  }

  wake(handle: number): void {
    [...this.running.values()].find((job) => job.waitsFor === handle)?.next();
  }

  /** A fill between two steps must not hold a card that has gone. An erase has had its ERASE_COMPLETE by now. */
  cardGone(socket: number): void {
    if (this.running.has(socket) && this.progress(socket).action === 'fill')
      this.advance(socket, 'the card has gone');
  }

  private start(socket: number, name: MemoryJob['action'], range: Stretch, next: () => void): Running {
    const area = must(
      this.context.cs.OpenMemory({ handle: this.client, socket, offset: range.offset }),
    ).handle;
    const job = { area, range, waitsFor: 0, stopping: false, next };
    this.running.set(socket, job);
    this.publish({ socket, action: name, done: 0, total: range.size, status: 'running' });
    return job;
  }

  private progress(socket: number): MemoryJob {
    return this.shown.get(socket) as MemoryJob;
  }

  /** Takes a step's outcome, bytes done or why it failed, and returns whether there is more to do. */
  private advance(socket: number, outcome: number | string): boolean {
    const { cs, log } = this.context;
    const { area, range, stopping } = this.running.get(socket) as Running;
    const before = this.progress(socket);
    const failed = typeof outcome === 'string';
    const done = before.done + (failed ? 0 : outcome);
    const status = failed ? 'failed' : done === range.size ? 'done' : stopping ? 'stopped' : 'running';
    this.publish({ ...before, done, status, ...(failed && { reason: outcome }) });
    if (status === 'running') return true;
    this.running.delete(socket);
    cs.CloseMemory({ handle: area });
    const ending =
      status === 'done'
        ? 'is done'
        : `${status} at ${hex(range.offset + done)}${failed ? `: ${outcome}` : ''}`;
    log(`The ${before.action} of ${hexRange(range.offset, range.size)} ${ending}.`, socket);
    return false;
  }

  private publish(job: MemoryJob): void {
    this.shown.set(job.socket, job);
    this.context.show({ jobs: [...this.shown.values()] } satisfies MemoryToolState);
  }
}
