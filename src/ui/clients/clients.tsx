import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { DRIVER_LIST } from '../../lab/driver-list.ts';
import { EVENT_MASK, type TraceState } from '../../lab/views.ts';
import { hex } from '../../trace/format.ts';
import { Empty, Section } from '../components/controls.tsx';
import { WhyNot } from '../debugger/why-not.tsx';
import { clientStyle } from '../resources/colours.ts';
import { ask, give } from '../state/machine.ts';
import { playback, stateAt, timeline } from '../state/store.ts';
import { Power } from './power.tsx';
import { asleep } from './sleep.tsx';
import './clients.css';

type Client = TraceState['cs.clients'][number];

const TYPES: Readonly<Record<Client['type'], string>> = {
  io: 'I/O client',
  mtd: 'MTD',
  memory: 'memory client',
};

function Mask({ scope, mask }: { scope: string; mask: number }): JSX.Element {
  const words = Object.entries(EVENT_MASK)
    .filter(([, bit]) => mask & (1 << bit))
    .map(([name]) => name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`));
  return (
    <p class="small" title={`Event mask ${hex(mask, 4)}`}>
      <span class="muted">{scope}: </span>
      {words.join(', ') || 'only events that cannot be masked'}
    </p>
  );
}

function DriverSwitch({ id }: { id: string }): JSX.Element {
  const loaded = stateAt('drivers')?.includes(id) ?? false;
  function flip(): void {
    // The cursor may show a past in which the switch stood otherwise.
    if (stateAt('drivers', timeline.lastId)?.includes(id) !== loaded) playback.seek(Infinity);
    else void give({ do: loaded ? 'unload' : 'load', driver: id });
  }
  return (
    <button
      type="button"
      role="switch"
      class="driver-switch"
      aria-checked={loaded}
      aria-label={`The ${id} driver`}
      title={loaded ? 'Unload this driver' : 'Load this driver'}
      disabled={asleep.value}
      onClick={flip}
    />
  );
}

interface RowProps {
  name: string;
  place: number;
  /** Left out for a driver that is not loaded. */
  client?: Client;
  /** Left out for a client that is no standard driver. */
  driver?: (typeof DRIVER_LIST)[number];
}

function Row({ name, place, client, driver }: RowProps): JSX.Element {
  return (
    <li class="client" aria-label={name} style={client && clientStyle(name)}>
      <span class="client-place">{client && place}</span>
      <div class="client-head">
        <strong class="clip">{name}</strong>
        <span class="muted small">{client ? TYPES[client.type] : 'not loaded'}</span>
        {driver && <DriverSwitch id={name} />}
      </div>
      {driver && <p class="muted small">{driver.summary}</p>}
      {client && <Mask scope="Hears" mask={client.eventMask} />}
      {client?.socketMasks.map(({ socket, function: fn, mask }) => (
        <Mask key={`${socket}.${fn}`} scope={`Socket ${socket}${fn ? `, function ${fn}` : ''}`} mask={mask} />
      ))}
      {client && <WhyNot client={name} />}
    </li>
  );
}

export function ClientsPanel(): JSX.Element {
  const [drivers, setDrivers] = useState<typeof DRIVER_LIST>([]);
  useEffect(() => {
    // A machine that has stopped says so itself.
    ask((machine) => machine.drivers()).then(setDrivers, () => undefined);
  }, []);
  if (!stateAt('drivers')) return <Empty>Card Services is not running, so there are no clients.</Empty>;
  const clients = stateAt('cs.clients') ?? [];
  const absent = drivers.filter(({ id }) => !clients.some(({ name }) => name === id));
  const rows = [
    ...clients.map((client) => ({ name: client.name, client })),
    ...absent.map(({ id }) => ({ name: id })),
  ];
  // A row is keyed by name so that its switch keeps the focus; a second client of one name needs its own key.
  const keyOf = (name: string, index: number): string =>
    rows.findIndex((row) => row.name === name) === index ? name : `${name} ${index}`;
  return (
    <div class="stack">
      <Power />
      <Section title="In the order that they hear of events">
        <ol aria-label="Clients">
          {rows.map((row, index) => (
            <Row
              key={keyOf(row.name, index)}
              place={index + 1}
              driver={drivers.find(({ id }) => id === row.name)}
              {...row}
            />
          ))}
        </ol>
      </Section>
    </div>
  );
}
