import { shownAdapter } from '../adapters/fitted.ts';
import { command } from '../state/machine.ts';
import { isOccupied, sockets } from '../state/store.ts';
import type { Machine } from '../state/thread.ts';

/** The adapter in view is tried first. */
export function freeSocket(): number | undefined {
  return [...(shownAdapter.value?.sockets ?? []), ...sockets.value].find((socket) => !isOccupied(socket));
}

async function push(machine: Machine, name: string, socket: number | undefined): Promise<void> {
  if (socket === undefined) throw new Error('Every socket holds a card. Eject one first.');
  if (isOccupied(socket)) throw new Error(`Socket ${socket} holds a card. Eject it first.`);
  const result = await machine.apply({ do: 'insert', socket, card: await machine.spare(name) });
  // A card whose key keeps it out fails with a reason.
  const { reason } = Object(result);
  if (reason) throw new Error(reason);
}

/** With no socket named, the card goes into the first that is free when its turn comes. */
export function insertCard(name: string, socket?: number): void {
  void command((machine) => push(machine, name, socket ?? freeSocket()));
}
