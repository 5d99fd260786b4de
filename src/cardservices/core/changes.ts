import { type AdapterInfo, IF, IRQ, SBM } from '../../socketservices/handler.ts';
import type { InsertedCard } from './card.ts';
import type { Core } from './core.ts';
import type { EventName } from './events.ts';
import type { Socket } from './socket.ts';

/** Takes the adapters' status-change interrupts and turns what they report into events. */
export class StatusChanges {
  /** Sockets with news, each with the record that brought it. */
  private readonly flagged = new Map<Socket, number>();
  private readonly routings = new Map<number, number>();
  private polling = false;

  constructor(private readonly core: Core) {}

  get pending(): boolean {
    return this.flagged.size > 0 && !this.core.asleep && !this.polling;
  }

  /** Gives the adapter the highest free IRQ that it can drive. ISA lines cannot be shared. */
  listen(adapter: number, info: AdapterInfo, sockets: readonly Socket[]): void {
    const { host, ss, resources, trace, background } = this.core;
    const levels = Array.from({ length: 16 }, (_, index) => 15 - index);
    const wish = { size: 1, sharing: 'exclusive' } as const;
    const level = levels.find(
      (base) => info.activeHigh & (1 << base) && !resources.irq.obstacle({ ...wish, base }),
    );
    if (level === undefined) throw new Error(`No IRQ is free for the status changes of adapter ${adapter}.`);
    resources.irq.grant({ ...wish, base: level });
    this.routings.set(adapter, level | IRQ.HIGH);
    host.onInterrupt(level, () => {
      const cause = trace.nextId;
      const changed = ss.AcknowledgeInterrupt({ adapter }).sockets;
      const wasQuiet = this.flagged.size === 0;
      for (const socket of sockets) {
        if (changed & (1 << socket.at.socket) && !this.flagged.has(socket)) this.flagged.set(socket, cause);
      }
      if (changed && wasQuiet) background.later(() => this.poll());
    });
    ss.SetAdapter({ adapter, state: 0, scRouting: level | IRQ.HIGH | IRQ.ENABLE });
  }

  setInterrupts(enabled: boolean): void {
    for (const [adapter, routing] of this.routings) {
      this.core.ss.SetAdapter({ adapter, state: 0, scRouting: routing | (enabled ? IRQ.ENABLE : 0) });
    }
  }

  /** Brings Card Services' view up to date. It calls no client: events are queued. */
  poll(): void {
    if (!this.pending) return;
    this.polling = true;
    try {
      for (const [socket, cause] of this.flagged) {
        this.flagged.delete(socket);
        this.core.trace.within(cause, () => this.examine(socket));
      }
    } finally {
      this.polling = false;
    }
    this.core.background.recheck();
  }

  /** Reads and clears a socket's latched changes. */
  take(socket: Socket): { changed: number; live: number; io: boolean } {
    const { socketState, cardState, ifType } = socket.status();
    if (socketState) socket.set({ state: socketState });
    return { changed: socketState, live: cardState, io: ifType === IF.IO };
  }

  /** Queues an event for each function that it concerns. */
  announce(card: InsertedCard, name: EventName, slots = card.slots, info = 0): void {
    this.core.background.later(() => {
      for (const slot of slots) this.core.notifier.tellAll({ name, slot, info });
    });
  }

  /** Acts on whatever a socket has latched, whether or not it interrupted. */
  examine(socket: Socket): void {
    const { changed, live, io } = this.take(socket);
    if (changed & SBM.CD) {
      this.core.lifecycle.cardDetectChanged(socket);
      return;
    }
    const { card } = socket;
    if (changed & SBM.RDYBSY) socket.readyEdges++;
    // Pins move as power comes and goes, which is no news of the card (3.5.1).
    if (!card || socket.phase !== 'ready') return;
    if (io) {
      if (changed & SBM.BVD1)
        this.core.background.later(() => this.core.eachPart((part) => part.statusChanged?.(card)));
      return;
    }
    socket.unreported |= changed;
    if (changed & live & SBM.BVD1) this.announce(card, 'BATTERY_DEAD');
    else if (changed & live & SBM.BVD2 && !(live & SBM.BVD1)) this.announce(card, 'BATTERY_LOW');
    if (changed & SBM.WP) this.announce(card, 'WRITE_PROTECT', card.slots, live & SBM.WP);
    if (changed & SBM.RDYBSY) {
      this.core.eachPart((part) => part.readyRose?.(card));
      this.announce(card, 'CARD_READY');
    }
  }
}
