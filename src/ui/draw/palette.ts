import { computed } from '@preact/signals';
import { LAYERS, type Layer } from '../../trace/record.ts';
import { theme } from '../state/appearance.ts';

const TOKENS = [
  'panel',
  'raised',
  'line',
  'line-strong',
  'text',
  'muted',
  'accent',
  'selected',
  'good',
  'warn',
  'bad',
] as const;

export type Palette = Readonly<Record<(typeof TOKENS)[number] | Layer, number>>;

/** The colours of theme.css as numbers. Only an element can resolve `light-dark()`, hence the probe. */
export const palette = computed((): Palette => {
  void theme.value;
  const probe = document.createElement('span');
  document.body.append(probe);
  const resolve = (property: string): number => {
    probe.style.color = `var(--${property})`;
    const channels = getComputedStyle(probe).color.match(/\d+/g) ?? [];
    return channels.slice(0, 3).reduce((color, channel) => (color << 8) | Number(channel), 0);
  };
  const entries = [
    ...TOKENS.map((token) => [token, resolve(token)]),
    ...LAYERS.map((layer) => [layer, resolve(`layer-${layer}`)]),
  ];
  probe.remove();
  return Object.fromEntries(entries);
});

/** The colour that lies `share` of the way from one to another. */
export function mix(from: number, to: number, share: number): number {
  return [16, 8, 0].reduce((color, shift) => {
    const start = (from >> shift) & 0xff;
    return color | (Math.round(start + (((to >> shift) & 0xff) - start) * share) << shift);
  }, 0);
}
