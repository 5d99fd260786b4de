// The motor and the latch of one of the dock's sockets, on the bench.
import type { JSX } from 'preact';
import type { MechanismState } from '../../trace/state.ts';
import type { Lamp } from '../bench/words.ts';
import { Icon } from '../components/icon.tsx';
import type { Painter, Rect } from '../draw/painter.ts';
import type { Palette } from '../draw/palette.ts';
import { give } from '../state/machine.ts';

export function mechanismLamps(mechanism: MechanismState | undefined): Lamp[] {
  if (!mechanism) return [];
  const { moving } = mechanism;
  return [{ name: 'Motor', meaning: moving ? `${moving}ing` : 'off', tone: moving ? 'warn' : undefined }];
}

/** What there is to say while Card Services has no card to speak of. */
export function describeMechanism({ docked, mouth, moving }: MechanismState): string | undefined {
  if (!docked) return 'Undocked. This socket has no power, and the machine cannot reach it.';
  if (!mouth) return undefined;
  if (!moving) return 'The card waits at the mouth until software runs the motor.';
  return moving === 'insert' ? 'The motor draws the card in.' : 'The motor pushes the card out.';
}

/** A bolt across the card's outer edge. */
export function drawLatch(painter: Painter, colors: Palette, { x, y, height }: Rect): void {
  const middle = y + height / 2;
  painter.box({ x: x - 9, y: middle - 24, width: 14, height: 48 }, 4, colors.warn, colors.panel);
  for (const offset of [-14, 14]) painter.dot(x - 2, middle + offset, 2, colors.panel);
}

interface Props {
  socket: number;
  locked: boolean;
  occupied: boolean;
}

export function MechanismButtons({ socket, locked, occupied }: Props): JSX.Element {
  return (
    <div class="mechanism">
      <button
        type="button"
        class="icon-button"
        aria-label={`Pull the card from socket ${socket}`}
        title="Pull the card out by hand, without asking"
        disabled={!occupied}
        onClick={() => give({ do: 'eject', socket })}
      >
        <Icon name="pull" />
      </button>
      <button
        type="button"
        class="icon-button"
        role="switch"
        aria-checked={locked}
        aria-label={`Lock socket ${socket}`}
        title={locked ? 'Open the latch' : 'Lock the card in'}
        disabled={!occupied}
        onClick={() => give({ do: 'lock', socket, on: !locked })}
      >
        <Icon name={locked ? 'lock' : 'unlock'} />
      </button>
    </div>
  );
}
