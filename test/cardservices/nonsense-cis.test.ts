import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createMachine } from '../../src/index.ts';
import { cisCard, seconds, stateOf } from './support.ts';

const pick = (values) => fc.noBias(fc.constantFrom(...values));

it('reads, describes and tries to enable a card whose CIS is nonsense', () => {
  const body = fc.array(fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x7f, 0xff)), {
    maxLength: 40,
    size: 'max',
  });
  const tuple = fc.tuple(
    pick([0x1b, 0x1b, 0x1b, 0x1b, 0x1a, 0x01, 0x17, 0x18, 0x1e, 0x06, 0x11, 0x12, 0x03, 0x15, 0x20, 0x21]),
    body,
  );
  const config = [0x1a, 5, 0x01, 0x3f, 0x00, 0x08, 0xff];
  const property = fc.property(fc.array(tuple, { maxLength: 8 }), (tuples) => {
    const machine = createMachine({ drivers: ['enabler', 'monitor'], trace: 'calls' });
    const start = stateOf(machine)['cs.resources'];
    machine.insert(
      0,
      cisCard([...tuples.flatMap(([code, bytes]) => [code, bytes.length, ...bytes]), ...config, 0xff]),
    );
    expect(machine.settle(seconds(10))).toBe(true);
    const cs = machine.client('reader');
    expect(cs.GetConfigurationInfo({ socket: 0 }).status).toBe('SUCCESS');
    expect(['SUCCESS', 'NO_MORE_ITEMS']).toContain(
      cs.InquireConfiguration({ socket: 0, requestType: 'current' }).status,
    );
    machine.eject(0);
    machine.run(seconds(1));
    expect(machine.clientErrors).toEqual([]);
    expect(stateOf(machine)['cs.resources']).toEqual(start);
  });
  fc.assert(property, { seed: 7, numRuns: 20 });
});
