/** One way in to the three kinds of window: memory, ports, and a CardBus card's base address registers. */
import { Refusal } from '../../socketservices/status.ts';
import { closeBarWindow, openBarWindow } from '../cardbus/windows.ts';
import type { InsertedCard } from '../core/card.ts';
import type { Client } from '../core/clients.ts';
import type { Core } from '../core/core.ts';
import type { Slot } from '../core/socket.ts';
import type { Window } from './function-state.ts';
import { IoWindows } from './io-windows.ts';
import { MemoryWindows, type WindowWish } from './memory-windows.ts';

export function openWindow(
  core: Core,
  client: Client,
  card: InsertedCard,
  slot: Slot,
  wish: WindowWish,
  cardOffset?: number,
): Window {
  if (card.cardBus) return openBarWindow(core, client, card, card.cardBus, slot, wish);
  const { io, attributeMemory, paged, width32, caching, bar } = wish.attributes;
  if (width32 || caching || bar)
    throw new Refusal('BAD_ATTRIBUTE', 'a 32-bit path, caching and BAR numbers are for CardBus cards');
  if (!io) return core.part(MemoryWindows).open(client, card, slot, wish, cardOffset);
  if (attributeMemory || paged)
    throw new Refusal('BAD_ATTRIBUTE', 'an I/O window has no attribute memory and no pages');
  return core.part(IoWindows).open(client, card, slot, [wish], 'OUT_OF_RESOURCE')[0] as Window;
}

export function closeWindow(core: Core, window: Window): void {
  if (window.card.cardBus) closeBarWindow(core, window);
  else if (window.attributes.io) core.part(IoWindows).close(window);
  else core.part(MemoryWindows).close(window);
}
