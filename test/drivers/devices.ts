import { expect } from 'vitest';
import { CS_LEVEL } from '../../src/cardservices/client-api.ts';
import { seconds } from '../../src/emulator/host.ts';
import { stockCard } from '../../src/lab/cards/stock.ts';
import { createMachine } from '../../src/lab/machine.ts';

/** A machine with the standard drivers and these cards, at rest. */
export function rig(...cards) {
  const machine = createMachine({
    trace: 'calls',
    adapters: cards.length > 2 ? ['i82365', 'i82365'] : undefined,
  });
  const { trace } = machine;
  const state = (key) =>
    (trace.records.findLast((record) => key in (record.state ?? {}))?.state ?? trace.baseline)[key];
  const settle = (which = machine) => expect(which.settle(seconds(20))).toBe(true);
  const emptyPool = state('cs.resources');
  const bench = {
    machine,
    settle,
    devices: (id) => state(`driver.${id}`).devices,
    logs: (id) =>
      trace.records.filter(({ kind, client }) => kind === 'log' && client === id).map(({ text }) => text),
    calls: (id, pattern) =>
      trace.records
        .filter(({ kind, client, name }) => kind === 'call' && client === id && pattern.test(name))
        .map(({ name, status }) => `${name} ${status}`),
    faults: () => trace.records.filter(({ kind }) => kind === 'fault').map(({ text }) => text),
    act(id, name, args) {
      const result = machine.driver(id).actions[name](args);
      settle();
      return result;
    },
    insert(socket, card) {
      machine.insert(socket, typeof card === 'string' ? stockCard(card) : card);
      settle();
    },
    /** Another client, which keeps what it hears. */
    bystander(eventMask = {}) {
      const cs = machine.client('bystander');
      const heard = [];
      const { handle } = cs.RegisterClient({
        attributes: { memoryClient: true },
        eventMask,
        version: CS_LEVEL,
        callback: (event) => void heard.push(event),
      });
      settle();
      heard.length = 0;
      const request = (service, where) => expect(cs[service]({ handle, ...where }).status).toBe('SUCCESS');
      return {
        heard,
        request,
        /** Returns the Info of the last event that followed. */
        ask(service, where) {
          request(service, where);
          settle();
          return heard.at(-1)?.info;
        },
      };
    },
    expectNothingHeld() {
      expect(state('cs.resources')).toEqual(emptyPool);
      expect(machine.clientErrors).toEqual([]);
    },
  };
  for (const [socket, card] of cards.entries()) bench.insert(socket, card);
  return bench;
}
