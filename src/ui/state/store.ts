// What every panel draws from. Reading any of it in a component subscribes that component.
import { computed, signal } from '@preact/signals';
import type { TraceState } from '../../lab/views.ts';
import type { Present } from '../present.ts';
import { Playback } from './playback.ts';
import { Timeline } from './timeline.ts';

export const timeline = new Timeline();
export const playback = new Playback(timeline);
export const selected = computed(() => playback.shown(playback.cursor.value));

/** What inputs act on. Panels draw from `stateAt` instead. */
export const present = signal<Present>({ sockets: 0, tray: [], cards: [], outcomes: [] });
export const sockets = computed(() => Array.from({ length: present.value.sockets }, (_, socket) => socket));

/** The labels of the open tabs. */
export const inspectorTab = signal('');
export const traceTab = signal('');

/** How often the search bar has been asked for since it was last closed. */
export const searchRequests = signal(0);

/** A state key's value at the cursor, or once some other record had happened. */
export function stateAt<Key extends keyof TraceState>(
  key: Key,
  id: number = playback.moment.value,
): TraceState[Key] | undefined {
  return timeline.state(key, id) as TraceState[Key] | undefined;
}

export function isOccupied(socket: number): boolean {
  return present.value.cards.some((card) => card.socket === socket);
}
