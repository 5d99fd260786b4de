import type { JSX } from 'preact';
import { Section } from '../components/controls.tsx';
import { keyName, SHORTCUTS } from '../shell/shortcuts.ts';
import { WAVEFORM_KEYS } from '../waveform/keys.ts';
import './debugger.css';

type Line = readonly [key: string, does: string];

const GROUPS: Readonly<Record<string, readonly Line[]>> = {
  Anywhere: Object.entries(SHORTCUTS).map(([key, { label }]) => [keyName(key), label]),
  'In the Sequence and the Log': [
    ['↑ ↓', 'Move by a row'],
    ['PgUp PgDn', 'Move by a page'],
  ],
  'In the Waveform': [
    ...Object.entries(WAVEFORM_KEYS).map(([key, { label }]): Line => [keyName(key), label]),
    ['← →', 'On flag A or B: go from edge to edge'],
    ['Wheel', 'Zoom; with Shift, pan'],
    ['Drag', 'Pan'],
    ['Click', 'Select a cycle, or place A on a signal'],
    ['Shift+click', 'Place B'],
  ],
  'On the time slider': [['Wheel', 'Step back or forward']],
};

export function ShortcutSheet(): JSX.Element {
  return (
    <div class="shortcuts">
      {Object.entries(GROUPS).map(([title, lines]) => (
        <Section key={title} title={title}>
          <dl>
            {lines.map(([key, does]) => (
              <div key={key}>
                <dt>
                  <kbd>{key}</kbd>
                </dt>
                <dd>{does}</dd>
              </div>
            ))}
          </dl>
        </Section>
      ))}
    </div>
  );
}
