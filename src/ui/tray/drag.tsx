// Cards dragged from the tray, and files or text dragged from outside the page.
import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { followDrag } from '../components/drag.ts';
import { isTextBox, takeIn } from '../files/arrive.ts';
import type { TrayCard } from '../present.ts';
import { insertCard } from './actions.ts';
import { CardIcon } from './card-icon.tsx';

const carried = signal<{ card: TrayCard; x: number; y: number } | undefined>(undefined);

/** The socket that a card or a file is being held over. */
export const dropSocket = signal<number | undefined>(undefined);
export const fileHovering = signal(false);

function socketUnder({ clientX, clientY }: MouseEvent): number | undefined {
  const bay = document.elementFromPoint(clientX, clientY)?.closest<HTMLElement>('[data-socket]');
  return bay ? Number(bay.dataset.socket) : undefined;
}

export function carry(card: TrayCard, press: PointerEvent): void {
  followDrag(press, {
    move(event) {
      carried.value = { card, x: event.clientX, y: event.clientY };
      dropSocket.value = socketUnder(event);
    },
    end(event) {
      carried.value = undefined;
      dropSocket.value = undefined;
      const socket = event && socketUnder(event);
      if (socket !== undefined) insertCard(card.name, socket);
    },
  });
}

/** The whole page takes files, since a browser would leave the lab to show one dropped beside the target. */
function onFileDrag(event: DragEvent): void {
  const { dataTransfer } = event;
  if (!dataTransfer || (!dataTransfer.types.includes('Files') && isTextBox(event.target))) return;
  event.preventDefault();
  fileHovering.value = event.type === 'dragover';
  dropSocket.value = fileHovering.value ? socketUnder(event) : undefined;
  if (event.type === 'drop') takeIn(dataTransfer, socketUnder(event));
}

export function DragGhost(): JSX.Element | null {
  useEffect(() => {
    const mounted = new AbortController();
    for (const type of ['dragover', 'dragleave', 'drop'] as const) {
      addEventListener(type, onFileDrag, { signal: mounted.signal });
    }
    return () => mounted.abort();
  }, []);
  if (!carried.value) return null;
  const { card, x, y } = carried.value;
  return (
    <div class="ghost" style={{ left: `${x}px`, top: `${y}px` }}>
      <CardIcon kind={card.kind} />
    </div>
  );
}
