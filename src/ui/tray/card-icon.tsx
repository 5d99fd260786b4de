import type { JSX } from 'preact';
import { lookOf } from './looks.ts';

export function CardIcon({ kind }: { kind: string }): JSX.Element {
  return (
    <svg class="card-icon" viewBox="0 0 34 22" aria-hidden="true">
      <rect x="0.5" y="0.5" width="33" height="21" rx="2.5" fill="#d9dde5" stroke="#8d95a5" />
      <path d="M30 .5h2.5a1 1 0 0 1 1 1v19a1 1 0 0 1-1 1H30z" fill="#2b303b" />
      <rect
        x="3"
        y="3"
        width="24.5"
        height="16"
        rx="1.5"
        fill={`#${lookOf(kind).color.toString(16).padStart(6, '0')}`}
      />
      <path d="M6 7.5h12M6 11h7" stroke="#fff" stroke-width="1.5" stroke-linecap="round" opacity="0.85" />
    </svg>
  );
}
