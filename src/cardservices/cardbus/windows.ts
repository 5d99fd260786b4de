/** A client's window onto a CardBus card is one base address register, whole (5.55). */
import { Refusal } from '../../socketservices/status.ts';
import { formatSize } from '../../trace/format.ts';
import type { InsertedCard } from '../core/card.ts';
import type { Client } from '../core/clients.ts';
import type { Core } from '../core/core.ts';
import type { Pool, Range } from '../core/pool.ts';
import type { Slot } from '../core/socket.ts';
import { FunctionStates, type Window } from '../resource/function-state.ts';
import type { WindowWish } from '../resource/memory-windows.ts';
import { type Bar, barName, type CardBusCard, type Mapping } from './card.ts';

const RESERVED_CACHING = 3;

const poolFor = ({ resources }: Core, io: boolean): Pool => (io ? resources.io : resources.memory);

/** Where a window would go. Changes nothing. */
export function planBarWindow(
  cardBus: CardBusCard,
  slot: Slot,
  { attributes, base, size }: WindowWish,
): Range & { bar: Bar } {
  const { io, attributeMemory, paged, shared, firstShared, caching, below1MB } = attributes;
  if (attributeMemory || paged || shared || firstShared || caching === RESERVED_CACHING) {
    throw new Refusal(
      'BAD_ATTRIBUTE',
      "a CardBus card's windows have no attribute memory, pages, sharing or caching type 3",
    );
  }
  const bar = cardBus.bar({ function: slot.function, bar: attributes.bar });
  if (bar.io !== io)
    throw new Refusal('BAD_ATTRIBUTE', `${barName(bar)} holds ${bar.io ? 'ports' : 'memory'}`);
  if (cardBus.mappingOf(bar))
    throw new Refusal('IN_USE', `${barName(bar)} of ${slot.label} already has a window`);
  const range = cardBus.place(bar, base, below1MB && !io);
  if (size > range.size)
    throw new Refusal('BAD_SIZE', `${barName(bar)} decodes ${formatSize(bar.size)}, not ${formatSize(size)}`);
  return { ...range, bar };
}

export function openBarWindow(
  core: Core,
  client: Client,
  card: InsertedCard,
  cardBus: CardBusCard,
  slot: Slot,
  wish: WindowWish,
): Window {
  const { windows } = core.part(FunctionStates);
  const { bar, ...range } = planBarWindow(cardBus, slot, wish);
  windows.checkRoom();
  core.lifecycle.wake(card);
  const pool = poolFor(core, bar.io);
  cardBus.map({ bar, ...range, enabled: wish.attributes.enabled });
  return windows.add((handle) => ({
    handle,
    client,
    card,
    slot,
    grant: pool.grant({ ...range, sharing: 'exclusive', client, socket: slot.socket }),
    holding: core.holdings.add({
      client,
      card,
      what: `${pool.describe(range)} for ${barName(bar)}`,
      keepsPower: true,
      direct: !bar.io,
    }),
    attributes: { ...wish.attributes, width32: true },
    speedOrLines: 0,
    pages: [],
  }));
}

function mappingOf({ card: { cardBus }, slot, attributes }: Window): Mapping | undefined {
  return cardBus?.mappingOf(cardBus.bar({ function: slot.function, bar: attributes.bar }));
}

export function enableBarWindow(window: Window, enabled: boolean): void {
  const mapping = mappingOf(window);
  if (mapping) mapping.enabled = enabled;
  window.attributes = { ...window.attributes, enabled };
  window.card.cardBus?.route();
}

export function closeBarWindow(core: Core, window: Window): void {
  window.card.cardBus?.unmap(mappingOf(window));
  core.part(FunctionStates).windows.delete(window.handle);
  poolFor(core, window.attributes.io).release(window.grant);
  core.holdings.release(window.holding);
}
