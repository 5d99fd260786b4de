import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { IconButton } from '../components/controls.tsx';
import type { IconName } from '../components/icon.tsx';
import { formatTime } from '../format.ts';
import { SPEEDS } from '../state/playback.ts';
import { playback, selected } from '../state/store.ts';

interface Control {
  readonly icon: IconName;
  readonly label: string;
  /** `KeyboardEvent.key`, and its name for people. */
  readonly key: string;
  readonly shortcut: string;
  readonly primary?: boolean;
  onClick(): void;
}

function controls(): Control[] {
  const { playing } = playback;
  return [
    {
      icon: 'first',
      label: 'Go to the start',
      key: 'Home',
      shortcut: 'Home',
      onClick: () => playback.seek(0),
    },
    { icon: 'back', label: 'Step back', key: 'ArrowLeft', shortcut: '←', onClick: () => playback.step(-1) },
    {
      icon: playing ? 'pause' : 'play',
      label: playing ? 'Pause' : 'Play',
      key: ' ',
      shortcut: 'Space',
      primary: true,
      onClick: () => playback.toggle(),
    },
    {
      icon: 'forward',
      label: 'Step forward',
      key: 'ArrowRight',
      shortcut: '→',
      onClick: () => playback.step(1),
    },
    { icon: 'last', label: 'Go to now', key: 'End', shortcut: 'End', onClick: () => playback.seek(Infinity) },
  ];
}

function onShortcut(event: KeyboardEvent): void {
  if (event.defaultPrevented || event.altKey || event.ctrlKey || event.metaKey) return;
  const ownsKey = `input, select, textarea, dialog, [contenteditable]${event.key === ' ' ? ', button, summary' : ''}`;
  if (event.target instanceof Element && event.target.closest(ownsKey)) return;
  const control = controls().find(({ key }) => key === event.key);
  if (!control) return;
  event.preventDefault();
  control.onClick();
}

export function Transport(): JSX.Element {
  useEffect(() => {
    addEventListener('keydown', onShortcut);
    return () => removeEventListener('keydown', onShortcut);
  }, []);
  const count = playback.rows.length;
  const row = playback.row.value + 1;
  return (
    <section class="transport" aria-label="Playback">
      <div class="transport-buttons">
        {controls().map(({ key, ...control }) => (
          <IconButton key={key} {...control} />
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
      />
      <span class="readout" role="timer" aria-label="Emulated time" title="Emulated time at the cursor">
        <span class="muted">t = </span>
        {formatTime(selected.value?.time ?? 0)}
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
