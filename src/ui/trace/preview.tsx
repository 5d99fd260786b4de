import type { JSX } from 'preact';
import { LAYERS, type Layer } from '../../trace/record.ts';
import { layerStyle } from '../components/controls.tsx';

const STEPS: readonly (readonly [Layer, string])[] = [
  ['user', 'You push a card in'],
  ['socket', 'A pin goes low'],
  ['adapter', 'The adapter notices'],
  ['host', 'The CPU is interrupted'],
  ['socketservices', 'Software asks what changed'],
  ['cardservices', 'The card is powered and read'],
  ['client', 'A driver takes it'],
];

/** For the empty chart of a first visit: a sketch of an insertion, which draws itself once. */
export function Preview({ gutter }: { gutter: number }): JSX.Element {
  return (
    <div class="preview" style={{ left: `${gutter}rem`, '--lanes': LAYERS.length }}>
      {STEPS.map(([layer, words], step) => (
        <p
          key={layer}
          style={{
            ...layerStyle(layer),
            '--step': step,
            '--from': LAYERS.indexOf(STEPS[step - 1]?.[0] ?? layer),
            '--to': LAYERS.indexOf(layer),
          }}
        >
          <i>{words}</i>
        </p>
      ))}
    </div>
  );
}
