import type { JSX } from 'preact';

/** Paths on a 16-unit grid. */
const ICONS = {
  play: 'M5 3v10l8-5z',
  pause: 'M5 3.5h1v9H5zM10 3.5h1v9h-1z',
  back: 'M10 3.5 5.5 8l4.5 4.5',
  forward: 'M6 3.5 10.5 8 6 12.5',
  first: 'M12 3.5 7.5 8l4.5 4.5M4 3.5v9',
  last: 'M4 3.5 8.5 8 4 12.5M12 3.5v9',
  eject: 'M8 3.5 3.5 9h9zM3.5 12.5h9',
  lock: 'M4 7.5h8v6H4zM5.5 7.5V5a2.5 2.5 0 0 1 5 0v2.5',
  unlock: 'M4 7.5h8v6H4zM5.5 7.5V5a2.5 2.5 0 0 1 4.8-1',
  pull: 'M10 8H2.5M5.5 5l-3 3 3 3M13 3.5v9',
  branch: 'M4.5 2.5v11M4.5 5c0 3.5 2 4.5 5 4.5h4M11 7l2.5 2.5L11 12',
  close: 'm4 4 8 8M12 4l-8 8',
  file: 'M8 10V2.5M5 5.5l3-3 3 3M2.5 10v3.5h11V10',
  paste: 'M5.5 3.5h-2v10h9v-10h-2M5.5 2.5h5v2.5h-5z',
  grow: 'M9.5 2.5h4v4M13.5 2.5l-4 4M6.5 13.5h-4v-4M2.5 13.5l4-4',
  shrink: 'M13.5 6.5h-4v-4M13.5 2.5l-4 4M2.5 9.5h4v4M2.5 13.5l4-4',
  search: 'M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zM10.3 10.3l3.2 3.2',
  keys: 'M1.5 4h13v8h-13zM4.5 6.7h0M8 6.7h0M11.5 6.7h0M5.5 9.4h5',
  minus: 'M3.5 8h9',
  plus: 'M3.5 8h9M8 3.5v9',
  moon: 'M13.5 9.5a5.7 5.7 0 1 1-7-7 5.2 5.2 0 0 0 7 7z',
  sun: 'M8 5.5a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5zM8 1.5v1M8 13.5v1M1.5 8h1M13.5 8h1M3.4 3.4l.7.7M11.9 11.9l.7.7M3.4 12.6l.7-.7M11.9 4.1l.7-.7',
} as const;

export type IconName = keyof typeof ICONS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}
