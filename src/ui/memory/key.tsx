import type { JSX } from 'preact';
import './key.css';

interface Entry {
  /** The class that paints the swatch, and what it stands for in the map. */
  readonly tone: string;
  readonly label: string;
  readonly hint?: string;
}

/** A map's legend. */
export function Key({ entries }: { entries: readonly Entry[] }): JSX.Element {
  return (
    <ul class="map-key cluster muted small" aria-label="Legend">
      {entries.map(({ tone, label, hint }) => (
        <li key={tone} title={hint}>
          <i class={tone} />
          {label}
        </li>
      ))}
    </ul>
  );
}
