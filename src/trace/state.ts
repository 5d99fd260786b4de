/** What the hardware publishes in the trace, so that a panel can draw it at any record. */

/** An electrical level, not a meaning: a seated card reads 0 on CD1# and CD2#. */
export type Level = 0 | 1;

export const BATTERY_LEVELS = ['good', 'low', 'dead'] as const;
export type BatteryLevel = (typeof BATTERY_LEVELS)[number];

/** Each slow pin, with its name on each interface. */
export const PIN_NAMES = {
  cd1: { memory: 'CD1#', io: 'CD1#', cardbus: 'CCD1#' },
  cd2: { memory: 'CD2#', io: 'CD2#', cardbus: 'CCD2#' },
  vs1: { memory: 'VS1#', io: 'VS1#', cardbus: 'CVS1' },
  vs2: { memory: 'VS2#', io: 'VS2#', cardbus: 'CVS2' },
  reset: { memory: 'RESET', io: 'RESET', cardbus: 'CRST#' },
  ready: { memory: 'READY', io: 'IREQ#', cardbus: 'CINT#' },
  wp: { memory: 'WP', io: 'IOIS16#', cardbus: 'CCLKRUN#' },
  bvd1: { memory: 'BVD1', io: 'STSCHG#', cardbus: 'CSTSCHG' },
  bvd2: { memory: 'BVD2', io: 'SPKR#', cardbus: 'CAUDIO' },
} as const;
export type Pin = keyof typeof PIN_NAMES;

export const SUPPLY_NAMES = { vcc: 'Vcc', vpp1: 'Vpp1', vpp2: 'Vpp2' } as const;

/** Under `socket.N.pins`. The strobes, and dips of READY that last microseconds, are in the cycle log. */
export type PinsState = { readonly [P in Pin]: Level } & {
  /** In tenths of a volt. */
  readonly vcc: number;
  readonly vpp1: number;
  readonly vpp2: number;
  /** How the adapter reads the pins that have several names. */
  readonly interface: 'memory' | 'io' | 'cardbus';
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

/** Under `socket.N.mechanism`; set only by the dock's sockets. */
export type MechanismState = {
  readonly docked: boolean;
  readonly locked: boolean;
  /** Which way the motor is moving the card. */
  readonly moving: 'insert' | 'eject' | null;
  /** A card that is in the slot but off the contacts. */
  readonly mouth: CardState;
};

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
