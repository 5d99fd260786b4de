import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import { Empty, Segmented } from '../components/controls.tsx';
import { opened, scenario } from '../state/machine.ts';
import { BusAccess, type Space } from './bus.tsx';
import { NewMachine } from './new-machine.tsx';
import { ServiceCall } from './services.tsx';
import './call.css';

type Target = 'services' | Space;

const TARGETS: readonly { value: Target; label: string }[] = [
  { value: 'services', label: 'Card Services' },
  { value: 'port', label: 'Ports' },
  { value: 'address', label: 'Host memory' },
];

/** A choice lasts as long as its machine. */
const picked = signal<{ session: object; target: Target } | undefined>(undefined);

/** Calls and bus cycles by hand. Each is a scenario input, so it is recorded like any other. */
export function CallPanel(): JSX.Element {
  const software = scenario.value.machine?.software !== false;
  const target =
    picked.value?.session === opened.value ? picked.value.target : software ? 'services' : 'port';
  return (
    <div class="call roomy">
      <Segmented
        label="What to call"
        options={TARGETS}
        value={target}
        onChange={(value) => {
          picked.value = { session: opened.value, target: value };
        }}
      />
      {target !== 'services' && <BusAccess space={target} />}
      {target !== 'services' && software && (
        <p class="call-offer cluster small muted">
          Card Services drives the adapter too. <NewMachine software={false} />
        </p>
      )}
      {target === 'services' && software && <ServiceCall />}
      {target === 'services' && !software && (
        <Empty>
          This machine has no Card Services to call. <NewMachine software />
        </Empty>
      )}
    </div>
  );
}
