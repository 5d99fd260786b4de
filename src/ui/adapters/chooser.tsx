import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { attempt, startAfresh } from '../files/commands.ts';
import { ADAPTERS, adapterIds } from './fitted.ts';

const BUILT_IN = [
  { ids: ['i82365'], ...ADAPTERS.i82365 },
  {
    ids: ['i82365', 'i82365'],
    name: 'Two 82365s',
    summary: 'Four 5 V sockets, behind the same pair of ports.',
  },
  { ids: ['pd6722'], ...ADAPTERS.pd6722 },
  { ids: ['yenta'], ...ADAPTERS.yenta },
];

export function AdapterChooser(): JSX.Element {
  const present = adapterIds.value.filter((id) => id !== 'dock');
  const [chosen, choose] = useState(present);
  const [dock, setDock] = useState(adapterIds.value.includes('dock'));
  const adapters = dock ? [...chosen, 'dock'] : chosen;
  return (
    <>
      <div class="choices" role="radiogroup" aria-label="Built-in adapter">
        {BUILT_IN.map(({ ids, name, summary }) => (
          <label key={name} class="choice option">
            <input
              type="radio"
              name="adapter"
              checked={String(ids) === String(chosen)}
              onChange={() => choose(ids)}
            />
            <strong>{name}</strong> <span class="muted small">{summary}</span>
          </label>
        ))}
      </div>
      <label class="choice option">
        <input type="checkbox" checked={dock} onChange={() => setDock(!dock)} />
        <strong>With the dock</strong> <span class="muted small">{ADAPTERS.dock?.summary}</span>
      </label>
      <div class="cluster">
        <button
          type="button"
          class="button primary"
          disabled={adapters.length === 0}
          onClick={() => attempt('build the machine', () => startAfresh({ adapters }))}
        >
          Build this machine
        </button>
        <span class="muted small">It starts with empty sockets. Your work stays under Open.</span>
      </div>
    </>
  );
}
