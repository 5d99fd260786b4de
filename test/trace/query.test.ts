import { describe, expect, it } from 'vitest';
import { createMachine, stockCard } from '../../src/index.ts';
import { Session } from '../../src/lab/session.ts';
import { matcher, parseFilter, whyNot } from '../../src/trace/query.ts';

const RECORDS = [
  { id: 1, layer: 'user', kind: 'input', name: 'Insert', text: 'You push (gently).', socket: 0 },
  {
    id: 2,
    layer: 'cardservices',
    kind: 'call',
    name: 'RequestIO',
    text: 'Got it.',
    socket: 1,
    client: 'a 0001h',
    status: 'SUCCESS',
    fields: [{ name: 'basePort1', value: '03F8h' }],
  },
  {
    id: 3,
    layer: 'cardservices',
    kind: 'call',
    name: 'RequestIRQ',
    text: 'IN_USE: taken.',
    socket: 1,
    client: 'a',
    status: 'IN_USE',
  },
];

describe('a search', () => {
  it.each([
    ['', [1, 2, 3]],
    ['layer:CardServices', [2, 3]],
    ['kind:input', [1]],
    ['socket:0', [1]],
    ['client:a', [3]],
    ['client:"a 0001h"', [2]],
    ['service:requestio', [2]],
    ['service:Request', []],
    ['status:in_use', [3]],
    ['status:failed', [3]],
    ['socket:1 3f8', [2]],
    ['taken request', [3]],
    ['(gently', [1]],
    ['IN_USE: taken', [3]],
    ['layer:nonsense', []],
  ])('for %j finds %j', (query, ids) => {
    expect(RECORDS.filter(matcher(parseFilter(query))).map(({ id }) => id)).toEqual(ids);
  });
});

describe('why not', () => {
  const register = (as, eventMask) => ({
    do: 'call',
    service: 'RegisterClient',
    args: { attributes: { memoryClient: true }, eventMask },
    as,
    keep: as,
  });

  it('groups the events that a mask held back', () => {
    const session = new Session({ drivers: ['monitor'] }, 'calls');
    const battery = (level) => ({ do: 'battery', level });
    const inputs = [register('deaf', { cardDetect: true }), { do: 'insert', card: 'sram-1m' }];
    for (const input of [...inputs, battery('low'), battery('good'), battery('low')]) session.apply(input);
    const missed = whyNot(session.hardware.trace.records, 'deaf').filter(
      ({ event }) => event !== 'CARD_READY',
    );
    expect(missed).toMatchObject([
      {
        event: 'BATTERY_LOW',
        reason: 'its event mask has batteryLow off',
        section: '3.3.1.1',
        records: [{}, {}],
      },
    ]);
  });

  it('names the client whose objection ended a request', () => {
    const machine = createMachine({ drivers: [], trace: 'calls' });
    const client = (name, answer) =>
      machine
        .client(name)
        .RegisterClient({ attributes: { memoryClient: true }, eventMask: 0xfff, callback: () => answer });
    client('first', 'IN_USE');
    const { handle } = client('second', 'SUCCESS');
    machine.insert(0, stockCard('sram-1m'));
    machine.run(1e9);
    machine.client('second').ResetFunction({ handle });
    machine.run(1e9);
    expect(whyNot(machine.trace.records, 'second')).toMatchObject([
      { event: 'RESET_REQUEST', reason: 'first has already objected' },
    ]);
  });
});
