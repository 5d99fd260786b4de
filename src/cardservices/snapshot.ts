/** What Card Services publishes in the trace, so that a panel can draw its state at any record. */

export type SocketPhase = 'empty' | 'settling' | 'powering' | 'resetting' | 'ready' | 'idle' | 'failed';

export type RegionSnapshot = {
  readonly space: 'attribute' | 'common';
  readonly offset: number;
  readonly size: number;
  readonly type: string;
  readonly eraseBlockSize: number;
  readonly mtd: string;
};

/** Under `cs.socket.N`. An `idle` card is known but unpowered, since nobody claims it. */
export type SocketSnapshot = {
  readonly phase: SocketPhase;
  /** Why the card cannot be used, or why it has no CIS. */
  readonly problem?: string;
  readonly name?: string;
  readonly functions: number;
  /** The client that has each function configured, if any. */
  readonly configuredBy: readonly (string | null)[];
  readonly exclusive?: string;
  readonly regions: readonly RegionSnapshot[];
};

/** Under `cs.cis.N`: the bytes that Card Services read over the bus, as runs. Null with no card. */
export type CisSnapshot = readonly {
  readonly space: 'attribute' | 'common';
  readonly offset: number;
  readonly bytes: readonly number[];
}[];

/** Under `cs.clients`, in the order in which they hear of events. */
export type ClientSnapshot = {
  readonly handle: number;
  readonly name: string;
  readonly type: 'io' | 'mtd' | 'memory';
  readonly eventMask: number;
  readonly socketMasks: readonly {
    readonly socket: number;
    readonly function: number;
    readonly mask: number;
  }[];
};

/** Under `cs.resources`: the pool in ascending order. An IRQ or a DMA channel is a range of one. */
export type ResourceSnapshot = {
  readonly kind: 'memory' | 'io' | 'irq' | 'dma';
  readonly base: number;
  readonly size: number;
  /** Given out only when asked for by number, or when nothing else fits. */
  readonly reserved: boolean;
  readonly holders: readonly {
    readonly client: string;
    readonly socket?: number;
    readonly sharing: string;
  }[];
};
