import {
  type AdapterInfo,
  IF,
  PWR,
  SBM,
  type SocketInfo,
  type SocketRef,
  type SocketSettings,
  type SocketStatus,
  VCTL,
  type WindowInfo,
} from '../../socketservices/handler.ts';
import { Refusal } from '../../socketservices/status.ts';
import { formatVolts } from '../../trace/format.ts';
import type { SocketPhase, SocketSnapshot } from '../snapshot.ts';
import type { InsertedCard } from './card.ts';
import { type Client, maskFor } from './clients.ts';
import type { Core } from './core.ts';

export const MAX_FUNCTIONS = 8;

const NOTHING_THERE: SocketStatus = {
  cardState: 0,
  socketState: 0,
  ctlInd: 0,
  ireqRouting: 0,
  ifType: IF.MEMORY,
  sensedVcc: 0,
};

export interface HardwareWindow {
  readonly adapter: number;
  readonly window: number;
  readonly info: WindowInfo;
  taken: boolean;
}

/** What a socket's adapter gives it. */
export interface Wiring {
  readonly at: SocketRef;
  readonly info: SocketInfo;
  readonly power: AdapterInfo['power'];
  /** The adapter's windows that can serve this socket. */
  readonly windows: readonly HardwareWindow[];
  readonly bridgeWindows: readonly HardwareWindow[];
}

/** In tenths of a volt. */
export interface Supplies {
  readonly vcc: number;
  readonly vpp1: number;
  readonly vpp2: number;
}

/** One function's place in a socket. It stays when cards come and go, as what clients hold there does. */
export class Slot {
  readonly function: number;
  configuredBy: Client | undefined;

  constructor(
    readonly socket: Socket,
    index: number,
  ) {
    this.function = index;
  }

  /** The Socket argument of packets and callbacks. */
  get word(): number {
    return this.socket.number | (this.function << 8);
  }

  get label(): string {
    return `socket ${this.socket.number}${this.socket.functions > 1 ? `, function ${this.function}` : ''}`;
  }
}

/** A logical socket, and the way to it through Socket Services. */
export class Socket {
  readonly slots: readonly Slot[] = Array.from(
    { length: MAX_FUNCTIONS },
    (_, index) => new Slot(this, index),
  );
  readonly first: Slot = this.slots[0] as Slot;
  /** False once its adapter has left. Its number then waits for another. */
  attached = false;
  phase: SocketPhase = 'empty';
  /** Why the card cannot be used, or why it has no CIS. */
  problem: string | undefined;
  /** Set from the moment a card is powered until it is lost. */
  card: InsertedCard | undefined;
  /** Of the present card, or else of the last one. */
  functions = 1;
  /** Changes that GetStatus has not yet reported. */
  unreported = 0;
  /** How often READY has been seen to rise. */
  readyEdges = 0;
  /** How many waits need the READY interrupt. */
  readyWatchers = 0;
  /** Changes that must not interrupt for now: card detect while it bounces, READY while an MTD asks. */
  muted = 0;
  supplies: Supplies = { vcc: 0, vpp1: 0, vpp2: 0 };
  poweredOffAt = Number.NEGATIVE_INFINITY;
  private interruptMask = 0;
  private wiring: Wiring | undefined;

  constructor(
    private readonly core: Core,
    readonly number: number,
  ) {}

  get at(): SocketRef {
    return this.wired.at;
  }

  get info(): SocketInfo {
    return this.wired.info;
  }

  get windows(): readonly HardwareWindow[] {
    return this.wired.windows;
  }

  get bridgeWindows(): readonly HardwareWindow[] {
    return this.wired.bridgeWindows;
  }

  /** False for an adapter that reaches card memory through its registers. */
  get mapsMemory(): boolean {
    return this.windows.some((window) => window.info.memory);
  }

  private get wired(): Wiring {
    return this.wiring as Wiring;
  }

  attach(wiring: Wiring): void {
    this.wiring = wiring;
    this.attached = true;
    this.muted = 0;
    this.forgetSettings();
  }

  /** A handler that has just started has the socket off and silent. */
  forgetSettings(): void {
    this.interruptMask = 0;
    this.supplies = { vcc: 0, vpp1: 0, vpp2: 0 };
  }

  status(): SocketStatus {
    return this.attached ? this.core.ss.GetStatus(this.at) : NOTHING_THERE;
  }

  /** SetSocket sets everything at once, so the rest is read first. */
  set(changes: Partial<SocketSettings>): void {
    if (!this.attached) return;
    const present = { ...this.core.ss.GetSocket(this.at), state: 0 };
    const same = Object.entries(changes).every(
      ([name, value]) => present[name as keyof SocketSettings] === value,
    );
    if (!same) this.core.ss.SetSocket({ ...this.at, ...present, ...changes });
  }

  /** The power table's indexes for these voltages. Refuses one that the socket lacks. */
  checkPower(supplies: Supplies): Supplies {
    const index = (level: number, signal: number, status: 'BAD_VCC' | 'BAD_VPP', pin: string): number => {
      const offered = this.wired.power.filter((entry) => entry.validSignals & signal);
      const entry = offered.find((candidate) => candidate.level === level);
      if (entry) return this.wired.power.indexOf(entry);
      const levels = offered.filter((each) => each.level > 0).map((each) => formatVolts(each.level));
      throw new Refusal(
        status,
        `socket ${this.number} offers ${levels.join(' or ')} on ${pin}, not ${formatVolts(level)}`,
      );
    };
    return {
      vcc: index(supplies.vcc, PWR.VCC, 'BAD_VCC', 'Vcc'),
      vpp1: index(supplies.vpp1, PWR.VPP1, 'BAD_VPP', 'Vpp1'),
      vpp2: index(supplies.vpp2, PWR.VPP2, 'BAD_VPP', 'Vpp2'),
    };
  }

  setPower(changes: Partial<Supplies>): void {
    const { vcc, vpp1, vpp2 } = this.supplies;
    const supplies = { vcc, vpp1, vpp2, ...changes };
    if (supplies.vcc === vcc && supplies.vpp1 === vpp1 && supplies.vpp2 === vpp2) return;
    // Whoever asks for a Vcc other than the sensed one has been checked against the CIS already.
    const overrides = supplies.vcc > 0 && supplies.vcc !== this.card?.sensedVcc;
    this.set({ ...this.checkPower(supplies), vcontrol: overrides ? VCTL.OVERRIDE : 0 });
    if (supplies.vcc === 0) this.poweredOffAt = this.core.host.now;
    this.supplies = supplies;
    this.core.eachPart((part) => part.powerChanged?.());
  }

  powerOff(): void {
    this.setPower({ vcc: 0, vpp1: 0, vpp2: 0 });
  }

  /** READY can change very often, so it interrupts only while someone wants it (3.5.5). */
  updateInterruptMask(): void {
    const wanted = (client: Client): boolean => this.slots.some((slot) => maskFor(client, slot) & SBM.RDYBSY);
    const ready =
      this.readyWatchers > 0 || (!(this.muted & SBM.RDYBSY) && this.core.clients.all().some(wanted));
    const mask = this.info.scIntCaps & ((0xff & ~this.muted & ~SBM.RDYBSY) | (ready ? SBM.RDYBSY : 0));
    if (mask === this.interruptMask) return;
    this.interruptMask = mask;
    this.set({ scIntMask: mask });
  }

  enter(phase: SocketPhase): void {
    this.phase = phase;
    this.publish();
  }

  publish(): void {
    if (!this.core.trace.on) return;
    const { card } = this;
    const snapshot: SocketSnapshot = {
      phase: this.phase,
      ...(this.problem && { problem: this.problem }),
      ...(card?.name && { name: card.name }),
      ...(card?.exclusive && { exclusive: card.exclusive.client.name }),
      functions: card ? this.functions : 0,
      configuredBy: card ? card.slots.map((slot) => slot.configuredBy?.name ?? null) : [],
      regions: (card?.regions ?? []).map(({ space, offset, size, type, eraseBlockSize, mtd }) => ({
        space,
        offset,
        size,
        type,
        eraseBlockSize,
        mtd: mtd?.client.name ?? 'default MTD',
      })),
    };
    this.core.trace.set(`cs.socket.${this.number}`, snapshot);
  }
}
