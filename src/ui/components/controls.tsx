import type { ComponentChildren, JSX } from 'preact';
import { useId } from 'preact/hooks';
import { LAYER_NAMES, type Layer, type TraceRecord } from '../../trace/record.ts';
import { Icon, type IconName } from './icon.tsx';

interface IconButtonProps {
  icon: IconName;
  label: string;
  /** The key that does the same. */
  shortcut?: string;
  primary?: boolean;
  onClick(): void;
}

export function IconButton({ icon, label, shortcut, primary, onClick }: IconButtonProps): JSX.Element {
  return (
    <button
      type="button"
      class={primary ? 'icon-button primary' : 'icon-button'}
      aria-label={label}
      title={shortcut ? `${label} (${shortcut})` : label}
      onClick={onClick}
    >
      <Icon name={icon} />
    </button>
  );
}

interface SegmentedProps<T> {
  label: string;
  options: readonly { value: T; label: string; hint?: string }[];
  value: T;
  onChange(value: T): void;
}

/** One choice among a few, all in sight. */
export function Segmented<T>({ label, options, value, onChange }: SegmentedProps<T>): JSX.Element {
  const name = useId();
  return (
    <div class="segmented" role="radiogroup" aria-label={label}>
      {options.map((option) => (
        <label key={option.label} title={option.hint}>
          <input
            type="radio"
            name={name}
            checked={option.value === value}
            onChange={() => onChange(option.value)}
          />
          {option.label}
        </label>
      ))}
    </div>
  );
}

/** Gives an element, and all inside it, a layer's colour as `--layer`. */
export function layerStyle(layer: Layer): Record<string, string> {
  return { '--layer': `var(--layer-${layer})` };
}

/** Whose record it is: the client's name, or else the layer's. */
export function actorOf(record: TraceRecord): string {
  return (record.layer === 'client' && record.client) || LAYER_NAMES[record.layer];
}

export function ActorChip({ record }: { record: TraceRecord }): JSX.Element {
  return (
    <span class="chip" style={layerStyle(record.layer)}>
      {actorOf(record)}
    </span>
  );
}

/** A record in a few words. A client's own words have no better name than themselves. */
export function labelOf(record: TraceRecord): string {
  return record.kind === 'log' ? record.text : record.name;
}

/** A fault is bad. A refused call is only a warning: clients often ask until they are told no. */
export function troubleOf({ kind, status = 'SUCCESS' }: TraceRecord): 'bad' | 'warn' | undefined {
  if (kind === 'fault') return 'bad';
  return status === 'SUCCESS' ? undefined : 'warn';
}

export function Section({ title, children }: { title: string; children: ComponentChildren }): JSX.Element {
  return (
    <section class="section">
      <h3 class="eyebrow">{title}</h3>
      {children}
    </section>
  );
}

/** What a panel says when it has nothing to show. */
export function Empty({ children }: { children: ComponentChildren }): JSX.Element {
  return <p class="empty">{children}</p>;
}
