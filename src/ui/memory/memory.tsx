import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import { Empty, Segmented } from '../components/controls.tsx';
import { inspectedSocket, SocketPicker } from '../inspector/socket-picker.tsx';
import { stateAt } from '../state/store.ts';
import { Bytes } from './bytes.tsx';
import { Flash } from './flash.tsx';
import './memory.css';

const VIEWS = [
  { value: 'common', label: 'Common', hint: 'The card’s data' },
  { value: 'attribute', label: 'Attribute', hint: 'The card’s CIS and configuration registers' },
  { value: 'flash', label: 'Flash', hint: 'The erase blocks' },
] as const;

type View = (typeof VIEWS)[number]['value'];

const wanted = signal<View>('flash');

/** The selected byte of each space. */
const chosen = { common: signal(0), attribute: signal(0) };

export function MemoryPanel(): JSX.Element {
  const socket = inspectedSocket.value;
  const card = stateAt(`socket.${socket}.card`);
  const blocks = stateAt(`socket.${socket}.blocks`);
  const space = wanted.value === 'attribute' ? 'attribute' : 'common';
  const flash = wanted.value === 'flash' && blocks;
  return (
    <div class="memory">
      <div class="cluster">
        <SocketPicker />
        {card && (
          <Segmented<View>
            label="View"
            options={VIEWS.filter(({ value }) => blocks || value !== 'flash')}
            value={flash ? 'flash' : space}
            onChange={(view) => {
              wanted.value = view;
            }}
          />
        )}
      </div>
      {!card ? (
        <Empty>Socket {socket} is empty. Insert an SRAM or flash card to see and change its bytes.</Empty>
      ) : flash ? (
        <Flash key={`${socket} ${card.name}`} socket={socket} blocks={flash} chosen={chosen.common} />
      ) : (
        <Bytes key={`${socket} ${card.name} ${space}`} socket={socket} space={space} chosen={chosen[space]} />
      )}
    </div>
  );
}
