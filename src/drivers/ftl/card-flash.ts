/** A card's flash region, reached through the bulk memory services. */
import { type ClientEvent, EraseQueue } from '../../cardservices/client-api.ts';
import { seconds } from '../../emulator/host.ts';
import { type DriverContext, must } from '../driver.ts';
import type { Flash } from './volume.ts';

const QUEUE_ENTRIES = 16;
/** MTDs give up on a chip long before this. */
const ERASE_PATIENCE = seconds(600);

/** One erase queue, with what to do when each of its entries ends. */
export class Eraser {
  private readonly queue = EraseQueue.create(QUEUE_ENTRIES);
  private readonly waiting = new Map<
    number,
    { readonly area: number; readonly done: (state: string) => void }
  >();
  private readonly handle: number;

  constructor(
    private readonly context: DriverContext,
    client: number,
  ) {
    this.handle = must(context.cs.RegisterEraseQueue({ handle: client, queue: this.queue })).handle;
  }

  start(area: number, offset: number, size: number, done: (state: string) => void): void {
    this.waitUntil(() => this.waiting.size < QUEUE_ENTRIES);
    let index = 0;
    while (this.waiting.has(index)) index++;
    this.waiting.set(index, { area, done });
    this.queue.put(index, { handle: area, offset, size });
    must(this.context.cs.CheckEraseQueue({ handle: this.handle }));
  }

  completed({ info: index }: ClientEvent): void {
    const entry = this.waiting.get(index);
    this.waiting.delete(index);
    entry?.done(this.queue.state(index));
  }

  /** Waits for one area's erases, or for all. */
  finish(area?: number): void {
    this.waitUntil(() =>
      [...this.waiting.values()].every((entry) => area !== undefined && entry.area !== area),
    );
  }

  close(): void {
    this.finish();
    must(this.context.cs.DeregisterEraseQueue({ handle: this.handle }));
  }

  private waitUntil(done: () => boolean): void {
    if (!this.context.host.wait(ERASE_PATIENCE, done)) throw new Error('an erase never ended');
  }
}

export class CardFlash implements Flash {
  /** What went wrong in the background, kept for whoever waits next. */
  private trouble: Error | undefined;

  constructor(
    private readonly context: DriverContext,
    private readonly eraser: Eraser,
    /** From OpenMemory. */
    readonly area: number,
    readonly size: number,
    readonly eraseBlockSize: number,
  ) {}

  read(cardOffset: number, count: number): Uint8Array {
    const buffer = new Uint8Array(count);
    must(this.context.cs.ReadMemory({ handle: this.area, cardOffset, buffer }));
    return buffer;
  }

  program(cardOffset: number, buffer: Uint8Array): void {
    must(
      this.context.cs.WriteMemory({
        handle: this.area,
        cardOffset,
        buffer,
        attributes: { disableErase: true },
      }),
    );
  }

  erase(offset: number, size: number, done: (outcome: 'erased' | 'worn' | 'refused') => void): void {
    this.eraser.start(this.area, offset, size, (state) => {
      try {
        done(state === 'ERASE_PASSED' ? 'erased' : state === 'ERASE_FAILED' ? 'worn' : 'refused');
        if (state !== 'ERASE_PASSED' && state !== 'ERASE_FAILED')
          throw new Error(`an erase ended as ${state}`);
      } catch (error) {
        this.trouble ??= error as Error;
      }
    });
  }

  finishErases(): void {
    this.trouble = undefined;
    this.eraser.finish(this.area);
    if (this.trouble) throw this.trouble;
  }
}
