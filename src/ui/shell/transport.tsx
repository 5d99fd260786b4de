import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { IconButton } from '../components/controls.tsx';
import { formatTime } from '../format.ts';
import { SPEEDS } from '../state/playback.ts';
import { playback } from '../state/store.ts';
import { keyName, onShortcut, SHORTCUTS, stepCursor } from './shortcuts.ts';

const BUTTONS = [
  ['Home', 'first'],
  ['ArrowLeft', 'back'],
  [' ', 'play'],
  ['ArrowRight', 'forward'],
  ['End', 'last'],
] as const;

export function Transport(): JSX.Element {
  useEffect(() => {
    addEventListener('keydown', onShortcut);
    return () => removeEventListener('keydown', onShortcut);
  }, []);
  const count = playback.rows.length;
  const row = playback.row.value + 1;
  const play = playback.playing
    ? ({ primary: true, icon: 'pause', label: 'Pause' } as const)
    : { primary: true, label: 'Play' };
  return (
    <section class="transport" aria-label="Playback">
      <div class="icon-group">
        {BUTTONS.map(([key, icon]) => (
          <IconButton
            key={key}
            icon={icon}
            label={SHORTCUTS[key].label}
            shortcut={keyName(key)}
            onClick={SHORTCUTS[key].run}
            {...(icon === 'play' && play)}
          />
        ))}
      </div>
      <input
        type="range"
        aria-label="Time cursor"
        aria-valuetext={`Step ${row} of ${count}`}
        min={1}
        max={Math.max(1, count)}
        value={row}
        onInput={(event) => playback.seek(event.currentTarget.valueAsNumber - 1)}
        onWheel={(event) => {
          event.preventDefault();
          if (event.deltaY) stepCursor(Math.sign(event.deltaY));
        }}
      />
      <span class="readout" role="timer" aria-label="Emulated time" title="Emulated time at the cursor">
        <span class="muted">t = </span>
        {formatTime(playback.time.value)}
      </span>
      <select
        class="field small"
        aria-label="Playback speed"
        title="Playback speed"
        value={playback.speed.value}
        onChange={(event) => {
          playback.speed.value = Number(event.currentTarget.value);
        }}
      >
        {SPEEDS.map((speed) => (
          <option key={speed} value={speed}>
            {speed}×
          </option>
        ))}
      </select>
    </section>
  );
}
