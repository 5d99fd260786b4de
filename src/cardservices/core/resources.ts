import type { Trace } from '../../trace/trace.ts';
import type { ResourceSnapshot } from '../snapshot.ts';
import { Pool, type Range } from './pool.ts';

const span = (first: number, last: number = first): Range => ({ base: first, size: last - first + 1 });

/** The pool's ports end here until a client adds more. */
export const LAST_DEFAULT_PORT = 0xfff;

const FLOPPY_DMA = 2;
const CARDBUS_MEMORY = { base: 0x8000_0000, each: 0x400_0000 } as const;

/** Each CardBus socket has a stretch to itself, so that one bridge window can span all of a card's BARs. */
export const cardBusMemoryOf = (socket: number): Range => ({
  base: CARDBUS_MEMORY.base + socket * CARDBUS_MEMORY.each,
  size: CARDBUS_MEMORY.each,
});

/** What a PC leaves free. Places that standard devices use are kept for cards that ask for them by number. */
export class Resources {
  readonly memory = new Pool('memory', () => this.publish());
  readonly io = new Pool('io', () => this.publish());
  readonly irq = new Pool('irq', () => this.publish());
  readonly dma = new Pool('dma', () => this.publish());

  constructor(private readonly trace: Trace) {
    this.memory.add([span(0xd0000, 0xeffff), span(0x800000, 0xffffff)]);
    this.io.add([span(0x100, 0x3df), span(0x400, LAST_DEFAULT_PORT)]);
    const disks = [span(0x170, 0x177), span(0x1f0, 0x1f7), span(0x376, 0x377)];
    this.io.add([...disks, span(0x2e8, 0x2ef), span(0x2f8, 0x2ff), span(0x3e8, 0x3ff)], true);
    this.irq.add([span(5), span(7), span(9, 11), span(15)]);
    this.irq.add([span(3, 4), span(12), span(14)], true);
  }

  /** Adds the channels that a socket can use, given as a bit map. */
  offerDma(channels: number): void {
    for (let channel = 0; channels >> channel; channel++) {
      if ((channels >> channel) & 1) this.dma.add([span(channel)], channel === FLOPPY_DMA);
    }
  }

  offerCardBusMemory(socket: number): void {
    this.memory.add([cardBusMemoryOf(socket)]);
  }

  private publish(): void {
    if (!this.trace.on) return;
    const snapshot: ResourceSnapshot[] = [this.memory, this.io, this.irq, this.dma].flatMap((pool) =>
      pool.segments().flatMap(({ base, size, reserved, grants }) => {
        const holders = grants.map(({ client, socket, sharing }) => ({
          client: client?.name ?? 'Card Services',
          ...(socket && { socket: socket.number }),
          sharing,
        }));
        const single = pool.kind === 'irq' || pool.kind === 'dma';
        const ranges = single
          ? Array.from({ length: size }, (_, index) => span(base + index))
          : [{ base, size }];
        return ranges.map((range) => ({ kind: pool.kind, ...range, reserved, holders }));
      }),
    );
    this.trace.set('cs.resources', snapshot);
  }
}
