// A view into a running machine. It costs no bus cycle and needs no trace, so looking changes nothing.
import { Core } from '../../src/cardservices/core/core.ts';
import { CHANGE_CONFIG, CONTROL, POWER, WINDOW_ENABLE } from '../../src/emulator/adapters/exca/registers.ts';
import { adapterModel } from '../../src/emulator/adapters/index.ts';
import { BRIDGE_WINDOWS } from '../../src/emulator/adapters/yenta/registers.ts';
import { createMachine } from '../../src/index.ts';

export const POOLS = ['memory', 'io', 'irq', 'dma'];

/** Shows `seen` each call of a method. Returns the function that stops that. */
function tap(object, name, seen) {
  const method = object[name];
  object[name] = function (...args) {
    const result = method.apply(this, args);
    seen(this, result);
    return result;
  };
  return () => Object.assign(object, { [name]: method });
}

/** A machine, with the `core` of its Card Services and the emulator's sockets as `connectors`. */
export function openMachine(options) {
  const inside = { connectors: [] };
  const taps = [
    tap(Core.prototype, 'start', (core) => Object.assign(inside, { core })),
    ...options.adapters.map((id) =>
      tap(adapterModel(id), 'install', (_, sockets) => inside.connectors.push(...sockets)),
    ),
  ];
  try {
    return Object.assign(inside, { machine: createMachine(options) });
  } finally {
    for (const stop of taps) stop();
  }
}

export const grantsOf = (core, kind) => [...core.resources[kind].grants.keys()];

const range = (kind, first, last) => ({ kind, base: first, size: last - first + 1 });

/** What a socket's registers send to its card, decoded as the data sheets lay them out. */
export function routesOf({ controller }) {
  const file = controller.registers ?? controller.file;
  const enabled = file.get(WINDOW_ENABLE.index);
  const routes = [];
  for (let n = 0; n < 5; n++) {
    const page = (index) => (file.get(0x40 + n) * 0x1000 + file.pair(index, 0x0f)) * 0x1000;
    if (enabled & (1 << n)) routes.push(range('memory', page(0x10 + 8 * n), page(0x12 + 8 * n) + 0xfff));
  }
  for (let n = 0; n < 2; n++) {
    if (enabled & (0x40 << n)) routes.push(range('io', file.pair(0x08 + 4 * n), file.pair(0x0a + 4 * n)));
  }
  for (const { space, step, base, limit } of BRIDGE_WINDOWS) {
    const [first, last] = [base, limit].map(({ index }) => file.get(index) - (file.get(index) % step));
    if (last > 0 && first <= last) routes.push(range(space, first, last + step - 1));
  }
  const irq = file.get(CONTROL.index) & 0x0f;
  return irq ? [...routes, range('irq', irq, irq)] : routes;
}

/** All that a storm must leave as it found it. */
export function fingerprint({ core, connectors }) {
  const describe = ({ base, size, client }) => `${base}+${size} ${client?.name}`;
  return {
    pools: POOLS.map((kind) => [core.resources[kind].managed, grantsOf(core, kind).map(describe).sort()]),
    clients: core.clients
      .all()
      .map(({ name }) => name)
      .sort(),
    holdings: [...core.holdings.held].map(({ client, what }) => `${client.name}: ${what}`).sort(),
    work: core.background.jobs.length + core.background.paused.size,
    sockets: core.sockets.map(({ attached, phase, muted, readyWatchers, supplies, windows, slots }) => ({
      attached,
      phase,
      muted,
      readyWatchers,
      supplies,
      taken: windows.filter(({ taken }) => taken).length,
      configured: slots.filter(({ configuredBy }) => configuredBy).length,
    })),
    registers: connectors.map((connector) => {
      const file = connector.controller.registers ?? connector.controller.file;
      return [routesOf(connector), [POWER, CONTROL, CHANGE_CONFIG].map(({ index }) => file.get(index))];
    }),
  };
}
