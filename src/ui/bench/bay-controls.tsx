// The DOM over one socket: all that can be done to it, and all that the drawing says, for keyboards and readers.
import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import { BATTERY_LEVELS, type CardState } from '../../trace/state.ts';
import { describeMechanism, MechanismButtons, mechanismLamps } from '../adapters/mechanism.tsx';
import { asleep } from '../clients/sleep.tsx';
import { followDrag } from '../components/drag.ts';
import { Icon } from '../components/icon.tsx';
import type { Rect } from '../draw/painter.ts';
import { give } from '../state/machine.ts';
import { isOccupied, stateAt, timeline } from '../state/store.ts';
import { insertCard } from '../tray/actions.ts';
import { trayCards } from '../tray/tray.tsx';
import { type BayLayout, switchesOf } from './layout.ts';
import { describeSocket, lampsOf } from './words.ts';

/** How far, in pixels, a card must be pulled to come out. */
const PULL_OUT = 45;

/** The card that is being pulled, and by how many pixels. */
export const pulled = signal<{ socket: number; distance: number } | undefined>(undefined);

function pull(socket: number, press: PointerEvent): void {
  const distanceOf = (event: PointerEvent): number =>
    Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY);
  followDrag(press, {
    move(event) {
      pulled.value = { socket, distance: distanceOf(event) };
    },
    async end(event) {
      if (event && distanceOf(event) >= PULL_OUT) await give({ do: 'eject', socket });
      pulled.value = undefined;
    },
  });
}

function place({ x, y, width, height }: Rect, within: Pick<Rect, 'x' | 'y'>): Record<string, string> {
  return { left: `${x - within.x}px`, top: `${y - within.y}px`, width: `${width}px`, height: `${height}px` };
}

interface Props {
  socket: number;
  bay: BayLayout;
}

/** Inputs act on the present, so the switches start from where they stand now, whatever the cursor shows. */
function Switches({ socket, bay, card }: Props & { card: NonNullable<CardState> }): JSX.Element {
  const { writeProtect, battery } = switchesOf(bay.seat);
  const level =
    card.battery && BATTERY_LEVELS[(BATTERY_LEVELS.indexOf(card.battery) + 1) % BATTERY_LEVELS.length];
  return (
    <>
      <div
        class="grip"
        style={place(bay.seat, bay.frame)}
        title="Drag the card out to eject it"
        onPointerDown={(event) => pull(socket, event)}
      />
      {card.writeProtect !== null && (
        <button
          type="button"
          class="switch"
          role="switch"
          aria-checked={card.writeProtect}
          aria-label={`Write-protect socket ${socket}`}
          title="Slide the write-protect switch"
          style={place(writeProtect, bay.frame)}
          onClick={() => give({ do: 'write-protect', socket, on: !card.writeProtect })}
        />
      )}
      {level && (
        <button
          type="button"
          class="switch"
          aria-label={`Battery in socket ${socket}: ${card.battery}`}
          title={`Make the battery ${level}`}
          style={place(battery, bay.frame)}
          onClick={() => give({ do: 'battery', socket, level })}
        />
      )}
    </>
  );
}

function Vacancy({ socket, bay }: Props): JSX.Element {
  const [first] = trayCards.value;
  const untouched = timeline.lastInput === 0;
  return (
    <div class="vacancy" style={place(bay.seat, bay.frame)}>
      {socket === 0 && untouched && first ? (
        <button
          type="button"
          class="button primary"
          title={first.title}
          onClick={() => insertCard(first.name, socket)}
        >
          Plug in a card
        </button>
      ) : (
        <span class="muted">{isOccupied(socket) ? 'Empty at this moment' : 'Drag a card here'}</span>
      )}
    </div>
  );
}

export function BayControls({ socket, bay }: Props): JSX.Element {
  const mechanism = stateAt(`socket.${socket}.mechanism`);
  const now = stateAt(`socket.${socket}.mechanism`, timeline.lastId);
  const shown = stateAt(`socket.${socket}.card`) ?? mechanism?.mouth;
  const current = stateAt(`socket.${socket}.card`, timeline.lastId) ?? now?.mouth;
  const pins = stateAt(`socket.${socket}.pins`);
  const view = stateAt(`cs.socket.${socket}`);
  const mechanical = mechanism && describeMechanism(mechanism);
  const said = view && describeSocket(view, asleep.value);
  return (
    <section
      class={mechanism?.docked === false ? 'bay undocked' : 'bay'}
      aria-label={`Socket ${socket}`}
      data-socket={socket}
      style={place(bay.frame, { x: 0, y: 0 })}
    >
      <h3>Socket {socket}</h3>
      {now && <MechanismButtons socket={socket} locked={now.locked} occupied={!!current} />}
      <button
        type="button"
        class="button"
        aria-label={`Eject socket ${socket}`}
        disabled={!current}
        onClick={() => give(now && !now.mouth ? { do: 'eject-button', socket } : { do: 'eject', socket })}
      >
        <Icon name="eject" />
        Eject
      </button>
      {!shown && <Vacancy socket={socket} bay={bay} />}
      {shown && current?.name === shown.name && <Switches socket={socket} bay={bay} card={current} />}
      <ul class="visually-hidden">
        {shown && <li>Card: {shown.name}</li>}
        {[...(pins ? lampsOf(pins) : []), ...mechanismLamps(mechanism)].map(({ name, meaning }) => (
          <li key={name}>{`${name}: ${meaning}`}</li>
        ))}
      </ul>
      {mechanical && (
        <p class="verdict" role="status">
          {mechanical}
        </p>
      )}
      {view && !mechanical && (
        <p
          class={view.phase === 'failed' ? 'verdict failed' : 'verdict'}
          role="status"
          title={`Card Services ${said}`}
        >
          <strong>Card Services</strong> {said}
        </p>
      )}
    </section>
  );
}
