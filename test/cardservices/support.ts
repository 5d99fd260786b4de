import { CS_LEVEL } from '../../src/cardservices/client-api.ts';
import { encodeCis } from '../../src/cis/fields.ts';
import { hexBytes } from '../../src/cis/text.ts';
import { ms, seconds } from '../../src/emulator/host.ts';
import { readCard, stockCard } from '../../src/index.ts';
import { createMachine } from '../../src/lab/machine.ts';

export { ms, seconds };

export const ALL_EVENTS = 0x0fff;

/** A machine with no drivers, its typed API as `cs`, and one registered client whose events are in `events`. */
export function rig(options = {}) {
  const machine = createMachine({ drivers: [], trace: 'calls', ...options });
  const events = [];

  /** Registers a client that notes its events in `events`, then lets `react` answer. */
  function client(name, { type = 'memoryClient', eventMask = ALL_EVENTS, attributes = {}, react } = {}) {
    const cs = machine.client(name);
    const { handle } = ok(
      cs.RegisterClient({
        attributes: { [type]: true, ...attributes },
        eventMask,
        version: CS_LEVEL,
        callback: (event) => {
          events.push({ client: name, ...event });
          return react?.(event, cs);
        },
      }),
    );
    return { cs, handle };
  }

  /** Inserts a card, or a stock card by id, and waits for Card Services to finish with it. */
  function insert(card, socket = 0) {
    const inserted = typeof card === 'string' ? stockCard(card) : card;
    machine.insert(socket, inserted);
    machine.run(seconds(1));
    return inserted;
  }

  function eject(socket = 0) {
    machine.eject(socket);
    machine.run(seconds(1));
  }

  return { machine, events, client, insert, eject, ...client('tester', { eventMask: 0x0fbf }) };
}

export function ok(result) {
  if (!result.ok) throw new Error(`${result.status}: ${result.reason}`);
  return result;
}

/** A card with nothing but a CIS, given as bytes or as tuples' fields. */
export function cisCard(cis) {
  const bytes = typeof cis[0] === 'number' ? Uint8Array.from(cis) : encodeCis(cis);
  return cardFile({ kind: 'dump', cis: hexBytes(bytes) });
}

export function cardFile(fields) {
  const file = { format: 'pccard-card', version: 1, title: 'Test card', ...fields };
  return readCard(new TextEncoder().encode(JSON.stringify(file)), 'test.json');
}

/** What Card Services has published of its pool, clients and sockets. */
export function stateOf({ trace }) {
  const state = Object.assign({}, trace.baseline, ...trace.records.map((record) => record.state));
  return Object.fromEntries(
    Object.entries(state).filter(([key]) => /^cs\.(resources|clients|socket)/.test(key)),
  );
}

/** Each socket's power, interrupt, status-change and window-enable registers. */
export const adapterState = (machine) =>
  [0, 1].map((socket) => [0x02, 0x03, 0x05, 0x06].map((index) => register(machine, socket, index)));

/** Takes the events heard so far, each as "client NAME", with the Socket word if it is not 0. */
export const take = (events) =>
  events
    .splice(0)
    .map(
      ({ client, name, socket, function: fn }) =>
        `${client} ${name}${socket || fn ? ` ${socket}.${fn}` : ''}`,
    );

export const faults = (machine) => machine.trace.records.filter((record) => record.kind === 'fault');

/** Reads an 82365 register of socket 0 or 1 by hand. */
export function register(machine, socket, index) {
  return machine.host.withoutInterrupts(() => {
    machine.host.out8(0x3e0, socket * 0x40 + index);
    return machine.host.in8(0x3e1);
  });
}
