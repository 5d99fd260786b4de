import { effect, signal } from '@preact/signals';
import type { JSX } from 'preact';
import { Segmented } from '../components/controls.tsx';
import { selected, sockets } from '../state/store.ts';

/** The socket that per-socket panels show. It follows the selection. */
export const inspectedSocket = signal(0);

effect(() => {
  inspectedSocket.value = selected.value?.socket ?? inspectedSocket.peek();
});

export function SocketPicker(): JSX.Element {
  return (
    <Segmented
      label="Socket"
      options={sockets.value.map((value) => ({ value, label: `Socket ${value}` }))}
      value={inspectedSocket.value}
      onChange={(socket) => {
        inspectedSocket.value = socket;
      }}
    />
  );
}
