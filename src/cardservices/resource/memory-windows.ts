/** Memory windows: finding room for them, and keeping the adapter in step with them. */
import { CARD_SPACE, PS, WCH, WS } from '../../socketservices/handler.ts';
import { SPEED_WAIT, speedToNs } from '../../socketservices/speed.ts';
import { Refusal } from '../../socketservices/status.ts';
import { formatDuration, formatSize, hex } from '../../trace/format.ts';
import type { InsertedCard } from '../core/card.ts';
import type { Client } from '../core/clients.ts';
import type { Core, Part } from '../core/core.ts';
import { overlaps, type Range } from '../core/pool.ts';
import type { HardwareWindow, Slot, Socket } from '../core/socket.ts';
import { FunctionStates, type Window } from './function-state.ts';

export interface WindowWish extends Range {
  readonly attributes: Window['attributes'];
  readonly speedOrLines: number;
}

type Limits = NonNullable<HardwareWindow['info']['memory']>;

const PAGE_SIZE = 0x4000;
const ONE_MEGABYTE = 0x100000;

export const sharingOf = ({
  shared,
  firstShared,
}: {
  shared: boolean;
  firstShared: boolean;
}): { sharing: 'shared' | 'exclusive'; firstShared: boolean } => {
  if (firstShared && !shared) throw new Refusal('BAD_ATTRIBUTE', 'First Shared needs Shared too');
  return { sharing: shared ? 'shared' : 'exclusive', firstShared };
};

function limitsOf(socket: Socket): Limits {
  const limits = socket.windows.find((window) => window.info.memory)?.info.memory;
  if (!limits)
    throw new Refusal(
      'OUT_OF_RESOURCE',
      `socket ${socket.number} has no memory windows; the bulk memory services reach its cards`,
    );
  return limits;
}

export class MemoryWindows implements Part {
  private readonly states: FunctionStates;

  constructor(private readonly core: Core) {
    this.states = core.part(FunctionStates);
  }

  /** The memory window behind a handle. */
  get(handle: number): Window {
    const window = this.states.windows.get(handle);
    if (window.attributes.io || window.card.cardBus)
      throw new Refusal(
        'BAD_HANDLE',
        `${hex(handle, 4)} is ${window.attributes.io ? 'an I/O' : 'a CardBus'} window`,
      );
    return window;
  }

  /** Where a window would go. Changes nothing. */
  plan({ socket }: Slot, wish: WindowWish): Range & { hardware: HardwareWindow[] } {
    const { attributes } = wish;
    const limits = limitsOf(socket);
    const sharing = sharingOf(attributes);
    const step = attributes.paged ? PAGE_SIZE : limits.reqGran;
    const size = wish.size || Math.max(step, limits.minSize);
    if (size % step !== 0 || size > limits.maxSize) {
      throw new Refusal(
        'BAD_SIZE',
        `the size must be a multiple of ${formatSize(step)} up to ${formatSize(limits.maxSize)}, not ${size} bytes`,
      );
    }
    this.checkSpeed(socket, wish.speedOrLines);
    const last = attributes.below1MB ? ONE_MEGABYTE - 1 : limits.lastByte;
    const fits = (base: number): boolean =>
      base % limits.reqBase === 0 && base >= limits.firstByte && base + size - 1 <= last;
    const { memory } = this.core.resources;
    const base = wish.base || memory.place({ size, ...sharing }, limits.reqBase, fits);
    if (base === undefined)
      throw new Refusal('OUT_OF_RESOURCE', `no ${formatSize(size)} of host memory is free`);
    if (!fits(base)) {
      throw new Refusal(
        'BAD_BASE',
        `the window must start at a multiple of ${formatSize(limits.reqBase)} and lie within ${hex(limits.firstByte)}-${hex(last)}`,
      );
    }
    const obstacle = memory.obstacle({ base, size, ...sharing });
    if (obstacle) throw new Refusal(attributes.firstShared ? 'OUT_OF_RESOURCE' : 'IN_USE', obstacle);
    if (attributes.enabled) this.checkAlone({ base, size });
    // One hardware window stays free, or Card Services could no longer read the CIS.
    const free = socket.windows.filter((window) => window.info.memory && !window.taken).slice(0, -1);
    const needed = attributes.paged ? size / PAGE_SIZE : 1;
    if (free.length < needed) {
      throw new Refusal(
        'OUT_OF_RESOURCE',
        `that takes ${needed} of the adapter's memory windows and socket ${socket.number} has ${free.length} to spare`,
      );
    }
    return { base, size, hardware: free.slice(0, needed) };
  }

  open(client: Client, card: InsertedCard, slot: Slot, wish: WindowWish, cardOffset = 0): Window {
    const { core } = this;
    const { base, size, hardware } = this.plan(slot, wish);
    for (const page of hardware.keys()) this.checkOffset(slot.socket, cardOffset + page * PAGE_SIZE);
    this.states.windows.checkRoom();
    core.lifecycle.wake(card);
    const { memory } = core.resources;
    const what = `a window at ${memory.describe({ base, size })}`;
    const window = this.states.windows.add((handle) => ({
      handle,
      client,
      card,
      slot,
      grant: memory.grant({ base, size, ...sharingOf(wish.attributes), client, socket: slot.socket }),
      holding: core.holdings.add({ client, card, what, keepsPower: true, direct: true }),
      attributes: {
        ...wish.attributes,
        offsetsWindowSized: (limitsOf(slot.socket).caps & WCH.OFFSET_ALIGN) !== 0,
      },
      speedOrLines: wish.speedOrLines,
      pages: hardware.map((each, page) => ({ hardware: each, offset: cardOffset + page * PAGE_SIZE })),
    }));
    for (const each of hardware) each.taken = true;
    this.program(window);
    return window;
  }

  close(window: Window): void {
    if (!window.card.gone) this.disconnect(window);
    this.states.windows.delete(window.handle);
    this.core.resources.memory.release(window.grant);
    this.core.holdings.release(window.holding);
  }

  checkSpeed(socket: Socket, speed: number): void {
    const ns = speedToNs(speed);
    if (ns === undefined) throw new Refusal('BAD_SPEED', `${hex(speed)} is a reserved speed code`);
    const slowest = socket.mapsMemory ? (speedToNs(limitsOf(socket).slowest) ?? 0) : ns;
    if (ns > slowest && !(speed & SPEED_WAIT)) {
      throw new Refusal(
        'BAD_SPEED',
        `without WAIT# the slowest cycle is ${formatDuration(slowest)}, not ${formatDuration(ns)}`,
      );
    }
  }

  checkOffset(socket: Socket, offset: number): void {
    const { reqOffset } = limitsOf(socket);
    if (offset % reqOffset !== 0 || offset >= CARD_SPACE) {
      throw new Refusal(
        'BAD_OFFSET',
        `a card offset must be a multiple of ${formatSize(reqOffset)} below 64 MB, not ${hex(offset)}`,
      );
    }
  }

  /** Windows may share addresses, but two cards must never answer together (5.55). */
  checkAlone(range: Range, except?: Window): void {
    const rival = this.live().find(
      (window) => window !== except && window.attributes.enabled && overlaps(window.grant, range),
    );
    if (rival)
      throw new Refusal(
        'BAD_ATTRIBUTE',
        `${rival.client.name} has ${rival.holding.what} enabled, and only one may be`,
      );
  }

  program(window: Window, enabled: boolean = window.attributes.enabled): void {
    const { attributes, grant, pages, slot, speedOrLines: speed } = window;
    const size = grant.size / pages.length;
    pages.forEach(({ hardware, offset }, page) => {
      const at = { adapter: hardware.adapter, window: hardware.window };
      const state = (enabled ? WS.ENABLED : 0) | (attributes.wide ? WS.BIT16 : 0);
      this.core.ss.SetWindow({
        ...at,
        socket: slot.socket.at.socket,
        base: grant.base + page * size,
        size,
        speed,
        state,
      });
      if (enabled)
        this.core.ss.SetPage({
          ...at,
          page: 0,
          offset,
          state: PS.ENABLED | (attributes.attributeMemory ? PS.ATTRIBUTE : 0),
        });
    });
  }

  cardLost(card: InsertedCard): void {
    for (const window of this.all()) if (window.card === card) this.disconnect(window);
  }

  restore(card: InsertedCard, slot?: Slot): void {
    if (!slot) for (const window of this.all()) if (window.card === card) this.program(window);
  }

  live(): Window[] {
    return this.all().filter((window) => !window.card.gone);
  }

  private all(): Window[] {
    return this.states.windows.all().filter((window) => !window.attributes.io && !window.card.cardBus);
  }

  private disconnect(window: Window): void {
    this.program(window, false);
    for (const { hardware } of window.pages) hardware.taken = false;
  }
}
