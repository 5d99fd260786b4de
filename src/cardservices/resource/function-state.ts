/** What clients hold for each function of each socket. */
import { Refusal } from '../../socketservices/status.ts';
import type { InsertedCard } from '../core/card.ts';
import type { Client } from '../core/clients.ts';
import type { Core } from '../core/core.ts';
import { HandleTable } from '../core/handles.ts';
import type { Holding } from '../core/holdings.ts';
import type { Grant } from '../core/pool.ts';
import type { HardwareWindow, Slot, Supplies } from '../core/socket.ts';
import type { Flags } from '../packet/field.ts';
import type { PRESENT } from './registers.ts';

export const WINDOW_ATTRIBUTES = {
  io: 0,
  attributeMemory: 1,
  enabled: 2,
  wide: 3,
  paged: 4,
  shared: 5,
  firstShared: 6,
  below1MB: 7,
  offsetsWindowSized: 8,
  width32: 9,
  caching: { at: 11, bits: 2 },
  bar: { at: 13, bits: 3 },
} as const;

export interface Held {
  readonly client: Client;
  readonly card: InsertedCard;
  readonly slot: Slot;
  readonly holding: Holding;
}

/** A range of host memory or ports that leads to a card. */
export interface Window extends Held {
  readonly handle: number;
  readonly grant: Grant;
  attributes: Flags<typeof WINDOW_ATTRIBUTES>;
  /** The speed byte of a memory window; the address lines of an I/O window. */
  speedOrLines: number;
  /** A memory window's pages, each on a hardware window of its own. */
  readonly pages: readonly { readonly hardware: HardwareWindow; offset: number }[];
}

export interface IoRequest {
  readonly client: Client;
  readonly windows: readonly Window[];
  /** The ranges as RequestIO returned them, which ReleaseIO must repeat. */
  readonly description: string;
}

export interface IrqGrant extends Held {
  readonly grant: Grant;
  /** As returned to the client. */
  readonly attributes: number;
  readonly assigned: number;
  readonly pulse: boolean;
  readonly routine: (() => boolean) | undefined;
}

export const DMA_ATTRIBUTES = {
  shareMode: { at: 0, bits: 2, options: ['exclusive', 'timeMultiplexed', 'dynamic', 'reserved'] },
  signal: { at: 2, bits: 2 },
  wide: 4,
  notAvailable: 7,
} as const;

export interface DmaWish {
  readonly desiredChannels: number;
  readonly attributes: Flags<typeof DMA_ATTRIBUTES>;
}

export interface DmaGrant extends Held, DmaWish {
  readonly grant: Grant;
}

/** What RequestConfiguration asks for. */
export interface Settings extends Supplies {
  /** An `IF`. */
  readonly ifType: number;
  readonly customInterfaceId: number;
  readonly steering: boolean;
  readonly dma: boolean;
  readonly vsOverride: boolean;
  /** The features of TPCE_CBMI to turn on in a CardBus function. */
  readonly features?: number;
  readonly configBase: number;
  readonly present: Flags<typeof PRESENT>;
  readonly configIndex: number;
  readonly statusRegister: number;
  readonly pin: number;
  readonly copy: number;
  readonly extendedStatus: number;
}

export interface Configuration extends Held, Settings {
  /** The value written to the Option register. */
  readonly option: number;
  /** The memory windows that ConfigureFunction opened for it. */
  readonly opened: readonly Window[];
}

export interface FunctionState {
  io?: IoRequest;
  irq?: IrqGrant;
  dma?: DmaGrant;
  configuration?: Configuration;
}

export class FunctionStates {
  readonly windows = new HandleTable<Window>('window');
  private readonly states = new Map<Slot, FunctionState>();

  constructor(private readonly core: Core) {}

  of(slot: Slot): FunctionState {
    const state = this.states.get(slot) ?? {};
    this.states.set(slot, state);
    return state;
  }

  all(): FunctionState[] {
    return [...this.states.values()];
  }

  windowsOf(slot: Slot): Window[] {
    return this.windows.all().filter((window) => window.slot === slot);
  }

  ioWindowsOf(slot: Slot): Window[] {
    return this.windowsOf(slot).filter((window) => window.attributes.io);
  }

  /** A function's ports, IRQ and DMA channel. */
  heldFor(slot: Slot): Held[] {
    const { irq, dma } = this.of(slot);
    return [...this.ioWindowsOf(slot), irq, dma].filter((held) => held !== undefined);
  }

  /** The checks that come before any request for a function's ports, IRQ or configuration. */
  checkAvailable(client: Client, card: InsertedCard, slot: Slot): void {
    this.checkUnlocked(slot);
    card.checkOpenTo(client);
    const other = this.heldFor(slot).find((held) => held.client !== client);
    if (other)
      throw new Refusal('IN_USE', `${other.client.name} holds ${other.holding.what} for ${slot.label}`);
  }

  checkUnlocked(slot: Slot): void {
    const { configuration } = this.of(slot);
    if (configuration) {
      throw new Refusal(
        'CONFIGURATION_LOCKED',
        `${configuration.client.name} has ${slot.label} configured and must release that first`,
      );
    }
  }

  /** A slot for a Release call, which works with the card gone. */
  slotAt(where: { socket: number; function: number }): Slot {
    return this.core.slotAt(where, (slot) => Object.values(this.of(slot)).some(Boolean));
  }
}

/** A function's configuration, unless it is left over from an earlier card. */
export function configurationOf(core: Core, card: InsertedCard, slot: Slot): Configuration | undefined {
  const { configuration } = core.part(FunctionStates).of(slot);
  return configuration?.card === card ? configuration : undefined;
}

export function configurationsOf(core: Core, card: InsertedCard): Configuration[] {
  return card.slots.flatMap((slot) => configurationOf(core, card, slot) ?? []);
}
