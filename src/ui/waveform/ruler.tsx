import type { JSX } from 'preact';
import { followDrag } from '../components/drag.ts';
import { formatGap } from '../format.ts';
import type { Axis } from './axis.ts';
import { exactly } from './words.ts';

/** The least room between two labels, and the room that a flag or a fold keeps clear, in drawing units. */
const TICK_ROOM = 110;
const CLEARANCE = 44;

export const MARKER_NAMES = ['A', 'B'] as const;

interface Props {
  axis: Axis;
  /** The time that the ticks count from. */
  origin: number;
  markers: readonly number[];
  /** What happens at a time, for a screen reader. */
  describe(time: number): string;
  onDrag(marker: number, event: PointerEvent): void;
  onStep(marker: number, direction: number): void;
  onFocus(marker: number): void;
}

function ticksOn(axis: Axis, origin: number): number[] {
  const least = Math.max(1, axis.view.scale * TICK_ROOM);
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
  const ticks = new Set<number>();
  for (const { from, to, folded } of axis.stretches) {
    if (folded) continue;
    for (let at = Math.ceil((from - origin) / step); at * step <= to - origin; at++)
      ticks.add(origin + at * step);
  }
  return [...ticks];
}

/** Time from the cursor, the length of each fold, and the flags of the two measuring cursors. */
export function Ruler({ axis, origin, markers, describe, onDrag, onStep, onFocus }: Props): JSX.Element {
  const at = (x: number): { left: string } => ({ left: `${(100 * x) / axis.width}%` });
  const folds = axis.stretches.filter(({ folded, width }) => folded && width > 1.5 * CLEARANCE);
  const taken = [...folds.flatMap(({ x, width }) => [x + 20, x + width - 20]), 0, axis.width];
  const flags = markers.map((time) => Math.max(0, Math.min(axis.xOf(time), axis.width)));
  const clear = (x: number): boolean =>
    [...taken, ...flags].every((other) => Math.abs(other - x) > CLEARANCE);
  return (
    <div class="wave-ruler">
      {ticksOn(axis, origin)
        .filter((time) => time >= 0 && clear(axis.xOf(time)))
        .map((time) => (
          <span key={time} class="wave-tick" style={at(axis.xOf(time))} aria-hidden="true">
            {time > origin && '+'}
            {exactly(time - origin).replace('-', '−')}
          </span>
        ))}
      {folds.map(({ x, width, folded = 0 }) => (
        <span key={x} class="wave-fold" style={at(x + width / 2)} title="Idle time, folded away">
          {formatGap(folded)}
        </span>
      ))}
      {markers.map((time, marker) => (
        <span
          key={marker}
          class={axis.shows(time) ? 'wave-flag' : 'wave-flag away'}
          // The flags face away from each other, so that both can be held when the cursors meet.
          data-side={time < (markers[1 - marker] ?? 0) + 0.5 - marker ? 'before' : 'after'}
          style={at(Math.max(18, Math.min(flags[marker] ?? 0, axis.width - 18)))}
          role="slider"
          tabIndex={0}
          aria-label={`Cursor ${MARKER_NAMES[marker]}`}
          aria-valuemin={0}
          aria-valuemax={Math.ceil(Math.max(time, axis.to))}
          aria-valuenow={time}
          aria-valuetext={describe(time)}
          title="Drag it, or move it from edge to edge with ← and →"
          onFocus={() => onFocus(marker)}
          onPointerDown={(press) => followDrag(press, { move: (event) => onDrag(marker, event), end() {} })}
          onKeyDown={(event) => {
            const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
            if (!direction) return;
            event.preventDefault();
            onStep(marker, direction);
          }}
        >
          {MARKER_NAMES[marker]}
        </span>
      ))}
    </div>
  );
}
