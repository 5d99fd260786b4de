import { computed, effect, signal } from '@preact/signals';
import type { JSX } from 'preact';
import { Segmented } from '../components/controls.tsx';
import { playback, selected, sockets } from '../state/store.ts';

/** The socket that per-socket panels show. It follows the selection. */
export const inspectedSocket = signal(0);

const socketCount = computed(() => sockets.value.length);

effect(() => {
  const socket = playback.cycle.value?.shape.socket ?? selected.value?.socket ?? inspectedSocket.peek();
  // A new machine may have fewer sockets.
  inspectedSocket.value = socket < socketCount.value ? socket : 0;
});

export function SocketPicker(): JSX.Element {
  return (
    <Segmented
      label="Socket"
      options={sockets.value.map((value) => ({
        value,
        label: value > 0 && socketCount.value > 4 ? String(value) : `Socket ${value}`,
      }))}
      value={inspectedSocket.value}
      onChange={(socket) => {
        inspectedSocket.value = socket;
      }}
    />
  );
}
