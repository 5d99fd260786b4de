import { layerStyle } from '../components/controls.tsx';
import { timeline } from '../state/store.ts';

/** Neighbours are far apart, and none is the violet of Card Services. */
const HUES = [350, 150, 250, 55, 195, 25, 110, 225, 325, 80];

/** Gives an element a client's own colour as `--layer`. A client keeps it for the whole session. */
export function clientStyle(name: string): Record<string, string> {
  const hue = HUES[timeline.clients.indexOf(name) % HUES.length];
  if (hue === undefined) return layerStyle('cardservices');
  return { '--layer': `light-dark(oklch(0.48 0.14 ${hue}), oklch(0.8 0.13 ${hue}))` };
}
