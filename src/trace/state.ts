/** What the hardware publishes in the trace, so that a panel can draw it at any record. */

/** An electrical level, not a meaning: a seated card reads 0 on CD1# and CD2#. */
export type Level = 0 | 1;

export const BATTERY_LEVELS = ['good', 'low', 'dead'] as const;
export type BatteryLevel = (typeof BATTERY_LEVELS)[number];

/** Each slow pin, with its name on the memory interface and on the I/O interface. */
export const PIN_NAMES = {
  cd1: { memory: 'CD1#', io: 'CD1#' },
  cd2: { memory: 'CD2#', io: 'CD2#' },
  vs1: { memory: 'VS1#', io: 'VS1#' },
  vs2: { memory: 'VS2#', io: 'VS2#' },
  reset: { memory: 'RESET', io: 'RESET' },
  ready: { memory: 'READY', io: 'IREQ#' },
  wp: { memory: 'WP', io: 'IOIS16#' },
  bvd1: { memory: 'BVD1', io: 'STSCHG#' },
  bvd2: { memory: 'BVD2', io: 'SPKR#' },
} as const;
export type Pin = keyof typeof PIN_NAMES;

/** Under `socket.N.pins`. The strobes, and dips of READY that last microseconds, are in the cycle log. */
export type PinsState = { readonly [P in Pin]: Level } & {
  /** In tenths of a volt. */
  readonly vcc: number;
  readonly vpp1: number;
  readonly vpp2: number;
  /** How the adapter reads the pins that have two names. */
  readonly interface: 'memory' | 'io';
};

/** Under `socket.N.card`; null while the socket is empty. */
export type CardState = {
  readonly name: string;
  readonly kind: string;
  /** Null on a card that has no switch. */
  readonly writeProtect: boolean | null;
  /** Null on a card that has no battery. */
  readonly battery: BatteryLevel | null;
  /** Whether its Ethernet cable is plugged in; left out on a card that takes none. */
  readonly cable?: boolean;
} | null;

/** Under `socket.N.registers`: what each register would read, by index. */
export type RegistersState = {
  /** The adapter's id, which names its register table. */
  readonly adapter: string;
  readonly values: readonly number[];
};

/** Under `host.irqs`: bit n is set while IRQ n is high. */
export type IrqsState = number;

/** The letter that stands for each state of an erase block. A `worn` block can no longer be erased. */
export const BLOCK_STATES = { erased: 'e', programmed: 'p', busy: 'b', worn: 'w' } as const;

/** Under `socket.N.blocks`: a card's flash memory. Null once it is pulled, and never set by a card with none. */
export type BlocksState = {
  /** The card address of the first block. */
  readonly offset: number;
  readonly blockSize: number;
  /** A letter of `BLOCK_STATES` for each block. */
  readonly states: string;
  readonly eraseCounts: readonly number[];
} | null;
