/** Notices a client that goes on using a card's ports or memory after its CARD_REMOVAL (3.5.6). */

import type { Host } from '../../emulator/host.ts';
import { breach } from '../../trace/findings.ts';
import { hex } from '../../trace/format.ts';
import type { Client } from '../core/clients.ts';
import type { Core, Part } from '../core/core.ts';
import { intercept } from '../core/intercept.ts';
import type { Slot } from '../core/socket.ts';
import { FunctionStates, type Window } from './function-state.ts';

const covers = ({ attributes, grant }: Window, io: boolean, address: number): boolean =>
  attributes.io === io && address >= grant.base && address < grant.base + grant.size;

export class RemovedCards implements Part {
  /** By client name: the windows that it had onto cards that have gone. */
  private readonly stale = new Map<string, Set<Window>>();

  constructor(private readonly core: Core) {}

  removalComing(client: Client, slot: Slot): void {
    const stale = this.stale.get(client.name);
    if (!stale) return;
    for (const window of this.core.part(FunctionStates).windowsOf(slot)) {
      if (window.client !== client || !window.card.gone) continue;
      for (const old of stale) if (covers(window, old.attributes.io, old.grant.base)) stale.delete(old);
      stale.add(window);
    }
  }

  /** The CPU as the client of this name uses it. Each access goes through unchanged. */
  watch(name: string): Host {
    const { host, trace } = this.core;
    if (!trace.on) return host;
    const stale = new Set<Window>();
    this.stale.set(name, stale);
    return intercept(host, (method, access) => {
      const io = /^(in|out)\d/.test(method);
      if (!io && !/^(read|write)/.test(method)) return access;
      return (address, value) => {
        if (stale.size > 0) this.check(stale, io, address as number);
        return access(address, value);
      };
    });
  }

  /** A window is reported once, and not at all if the client has the address again for a new card. */
  private check(stale: Set<Window>, io: boolean, address: number): void {
    for (const window of stale) {
      if (!covers(window, io, address)) continue;
      stale.delete(window);
      const { client, slot } = window;
      const renewed = (other: Window): boolean =>
        other.client.name === client.name && !other.card.gone && covers(other, io, address);
      if (this.core.part(FunctionStates).windows.all().some(renewed)) continue;
      const { number: socket } = slot.socket;
      this.core.trace.add({
        layer: 'client',
        ...breach('removed-card'),
        text: `${client.name} uses ${io ? 'port' : 'address'} ${hex(address)} after CARD_REMOVAL: the card that answered there has left socket ${socket}.`,
        client: client.name,
        socket,
      });
    }
  }
}
