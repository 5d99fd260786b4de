// The bench's controls for the machine's adapters.
import type { JSX } from 'preact';
import { TOOLS } from '../bench/layout.ts';
import { Segmented } from '../components/controls.tsx';
import type { Rect } from '../draw/painter.ts';
import { showDialog } from '../files/commands.ts';
import { inspectedSocket } from '../inspector/socket-picker.tsx';
import { give } from '../state/machine.ts';
import { isOccupied, sockets, stateAt, timeline } from '../state/store.ts';
import { fitted, shownAdapter } from './fitted.ts';
import './adapters.css';

const INSET = 3;

/** Lies at the end of the adapter's bar in the drawing. */
export function AdapterButton({ bar }: { bar: Rect }): JSX.Element {
  const style = {
    left: `${bar.x + bar.width - TOOLS.adapter}px`,
    top: `${bar.y + INSET}px`,
    width: `${TOOLS.adapter - INSET}px`,
    height: `${bar.height - 2 * INSET}px`,
  };
  return (
    <button
      type="button"
      class="button adapter-button"
      style={style}
      aria-label="Change the adapters"
      onClick={() => showDialog('Adapters')}
    >
      Change…
    </button>
  );
}

/** Only on a machine with several adapters, or with the dock. */
export function AdapterBar({ oneAtATime }: { oneAtATime: boolean }): JSX.Element | null {
  const dock = stateAt(`socket.${sockets.value.length - 1}.mechanism`, timeline.lastId);
  if (fitted.value.length < 2 && !dock) return null;
  const options = fitted.value.map(({ name, sockets: pair }) => ({
    value: pair[0],
    label: `${name}: ${pair.join(', ')}${pair.some(isOccupied) ? ' ●' : ''}`,
    hint: `Show sockets ${pair.join(' and ')}`,
  }));
  return (
    <div class="panel-bar adapter-bar">
      <h2>Sockets</h2>
      {oneAtATime ? (
        <Segmented
          label="Adapter in view"
          options={options}
          value={shownAdapter.value?.sockets[0] ?? 0}
          onChange={(socket) => {
            inspectedSocket.value = socket;
          }}
        />
      ) : (
        <span class="muted small clip">{options.map(({ label }) => label).join(' · ')}</span>
      )}
      {dock && (
        <button
          type="button"
          class={dock.docked ? 'button' : 'button primary'}
          onClick={() => give({ do: dock.docked ? 'undock' : 'dock' })}
        >
          {dock.docked ? 'Undock' : 'Dock'}
        </button>
      )}
    </div>
  );
}
