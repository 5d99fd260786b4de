// The keys that work anywhere in the lab. The header's buttons and the shortcut sheet come from this table.
import { signal } from '@preact/signals';
import { DETAILS } from '../../trace/record.ts';
import { STRIDES, type Stride } from '../state/playback.ts';
import { playback, searchRequests, selected } from '../state/store.ts';

export const sheetOpen = signal(false);

interface Shortcut {
  readonly label: string;
  run(): void;
}

export function stepCursor(count: number): void {
  playback.step(count, playback.stride.value);
}

function strideKeys(key: string, stride: Stride): Record<string, Shortcut> {
  return {
    [key]: { label: `Next ${STRIDES[stride]}`, run: () => playback.step(1, stride) },
    [key.toUpperCase()]: { label: `Previous ${STRIDES[stride]}`, run: () => playback.step(-1, stride) },
  };
}

function changeDetail(levels: number): void {
  playback.setDetail(DETAILS[DETAILS.indexOf(playback.detail.value) + levels] ?? playback.detail.value);
}

/** By `KeyboardEvent.key`. */
export const SHORTCUTS = {
  ' ': { label: 'Play or pause', run: () => playback.toggle() },
  ArrowLeft: { label: 'Step back', run: () => stepCursor(-1) },
  ArrowRight: { label: 'Step forward', run: () => stepCursor(1) },
  Home: { label: 'Go to the start', run: () => playback.seek(0) },
  End: { label: 'Go to now', run: () => playback.seek(Infinity) },
  ...strideKeys('e', 'event'),
  ...strideKeys('c', 'call'),
  ...strideKeys('b', 'cycle'),
  u: { label: 'Go up to the cause', run: () => playback.select(selected.value?.cause ?? 0) },
  ']': { label: 'More detail', run: () => changeDetail(1) },
  '[': { label: 'Less detail', run: () => changeDetail(-1) },
  '/': { label: 'Search and filter', run: () => void searchRequests.value++ },
  n: { label: 'Next match', run: () => playback.stepToMatch(1) },
  N: { label: 'Previous match', run: () => playback.stepToMatch(-1) },
  '?': {
    label: 'Keyboard shortcuts',
    run(): void {
      sheetOpen.value = true;
    },
  },
} as const satisfies Record<string, Shortcut>;

export function keyName(key: string): string {
  if (/^[a-z]$/i.test(key)) return key === key.toLowerCase() ? key.toUpperCase() : `Shift+${key}`;
  return { ' ': 'Space', ArrowLeft: '←', ArrowRight: '→' }[key] ?? key;
}

/** The controls that have their own use for a key. A tick box or a slider has none for letters. */
function ownersOf(key: string): string {
  const typed = 'select, textarea, dialog, [contenteditable]';
  if (key === ' ') return `${typed}, input, button, summary`;
  return `${typed}, input${key.length > 1 ? '' : ':not([type=radio], [type=checkbox], [type=range])'}`;
}

export function onShortcut(event: KeyboardEvent): void {
  const { key, target, altKey, ctrlKey, metaKey } = event;
  // Many keyboards need AltGr for brackets, and report it as Ctrl and Alt.
  const chord = (altKey || ctrlKey || metaKey) && !event.getModifierState('AltGraph');
  if (event.defaultPrevented || chord || !Object.hasOwn(SHORTCUTS, key)) return;
  if (target instanceof Element && target.closest(ownersOf(key))) return;
  event.preventDefault();
  SHORTCUTS[key as keyof typeof SHORTCUTS].run();
}
