import { type Endpoint, type Remote, wrap } from 'comlink';
import type { WorkerApi } from '../worker.ts';

export type Machine = Remote<WorkerApi>;

export type WorkerLike = Endpoint & Pick<Worker, 'terminate'>;

/** One worker. A call into it fails when it ends, where comlink alone would wait for ever. */
export class Thread<Api = WorkerApi> {
  private readonly remote: Remote<Api>;
  private readonly life = new AbortController();

  constructor(
    private readonly worker: WorkerLike,
    onCrash?: (reason: string) => void,
  ) {
    this.remote = wrap<Api>(worker);
    this.worker.addEventListener('error', (event) => {
      const reason = (event as ErrorEvent).message || 'Its code could not be loaded.';
      onCrash?.(reason);
      this.end(reason);
    });
  }

  get alive(): boolean {
    return !this.life.signal.aborted;
  }

  run<T>(body: (remote: Remote<Api>) => Promise<T>): Promise<T> {
    const { signal } = this.life;
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const fail = (): void => reject(signal.reason);
      signal.addEventListener('abort', fail);
      body(this.remote)
        .then(resolve, reject)
        .finally(() => signal.removeEventListener('abort', fail));
    });
  }

  end(reason = 'The machine was replaced.'): void {
    this.worker.terminate();
    this.life.abort(new Error(reason));
  }
}
