import { describe, expect, it } from 'vitest';
import { stockCard } from '../../src/index.ts';
import { COM2, configureModem, enable, firstEntry, removeHostMemory, WINDOW } from './scenes.ts';
import {
  adapterState,
  cardFile,
  cisCard,
  faults,
  ms,
  ok,
  register,
  rig,
  seconds,
  stateOf,
  take,
} from './support.ts';

const powered = (machine) => (register(machine, 0, 2) & 0x10) !== 0;
const complaints = (machine) => faults(machine).filter(({ layer }) => layer === 'cardservices');

describe('power', () => {
  it('goes off when nobody claims the card, whose tuples can still be read (3.5.3)', () => {
    const { machine, cs, insert } = rig();
    insert('sram-1m');
    expect(ok(cs.GetFirstTuple({ desiredTuple: 0xff })).tupleCode).toBe(0x01);
    expect(powered(machine)).toBe(false);
  });

  it.each([
    ['RequestSocketMask', {}, (cs, handle) => cs.ReleaseSocketMask({ handle })],
    ['RequestWindow', WINDOW, (cs, handle) => cs.ReleaseWindow({ handle })],
    ['RequestExclusive', {}, (cs, handle) => cs.ReleaseExclusive({ handle })],
    ['RequestConfiguration', { vcc: 50, intType: 1 }, (cs, handle) => cs.ReleaseConfiguration({ handle })],
  ])('is on from %s to its release', (service, args, release) => {
    const { machine, cs, handle, insert } = rig();
    insert('sram-1m');
    const result = ok(cs[service]({ handle, ...args }));
    machine.run(seconds(1));
    expect(powered(machine)).toBe(true);
    ok(release(cs, result.handle));
    machine.run(0);
    expect([powered(machine), faults(machine)]).toEqual([false, []]);
  });

  it('waits for a slow READY before it reads the card', () => {
    const { machine, events } = rig();
    machine.insert(0, cardFile({ kind: 'dump', cis: 'FF', ready: '2 s' }));
    machine.run(seconds(2));
    expect(events).toEqual([]);
    machine.run(ms(300));
    expect([take(events), faults(machine)]).toEqual([['tester CARD_INSERTION'], []]);
  });
});

describe('a bad card ends in bounded time with one clear record', () => {
  const SELF_LINK = [0x13, 3, 0x43, 0x49, 0x53, 0x11, 4, 0, 0, 0, 0, 0xff];

  it.each([
    [
      'never READY',
      () => cardFile({ kind: 'dump', cis: 'FF', ready: 'never' }),
      /did not become READY/,
      'NO_CARD',
    ],
    ['all zeros', () => cisCard(new Array(4096).fill(0)), /zero bytes/, 'SUCCESS'],
    ['a link to itself', () => cisCard(SELF_LINK), /loop/, 'SUCCESS'],
  ])('%s', (_, card, text, status) => {
    const { machine, cs, events, insert, eject } = rig({ drivers: ['enabler', 'monitor'] });
    machine.insert(0, card());
    expect(machine.settle(seconds(5))).toBe(true);
    const result = cs.ValidateCIS({});
    expect([result.status, result.chains ?? 0]).toEqual([status, 0]);
    expect(events).toHaveLength(result.ok ? 1 : 0);
    eject();
    insert('modem');
    expect(ok(cs.ValidateCIS({})).chains).toBe(1);
    expect(faults(machine)).toMatchObject([{ text: expect.stringMatching(text) }]);
  });

  it('no host memory: the reason says so, and the CIS is read once there is some', () => {
    const { machine, cs, insert, events } = rig({ drivers: ['enabler', 'monitor'] });
    removeHostMemory(cs);
    insert('combo');
    expect(faults(machine)).toMatchObject([{ text: expect.stringMatching(/no host memory/) }]);
    expect(machine.trace.records.filter(({ text }) => /no (valid )?CIS/i.test(text))).toEqual([]);
    expect(cs.GetFirstTuple({ desiredTuple: 0xff }).status).toBe('OUT_OF_RESOURCE');
    ok(cs.AdjustResourceInfo({ action: 'add', resource: 'memory', memory: { base: 0xc8000, size: 0x1000 } }));
    expect(ok(cs.GetConfigurationInfo({ function: 1 })).funcCode).toBe(2);
    machine.run(0);
    expect(take(events)).toEqual(['tester CARD_INSERTION', 'tester CARD_INSERTION 0.1']);
  });

  /** When each stage of an undisturbed insertion begins. */
  function timeOf(name) {
    const { machine, insert } = rig();
    insert('modem');
    return machine.trace.records.find((record) => record.name === name).time;
  }

  it.each([
    ['Debounce', ms(5)],
    ['Debounce', ms(50)],
    ['Power up', ms(1)],
    ['Reset', 0],
    ['Reset', ms(1)],
    ['Read CIS', 0],
    ['Read CIS', 100_000],
  ])('pulled at "%s" + %i ns', (name, after) => {
    const { machine, events, insert } = rig();
    const before = [stateOf(machine), adapterState(machine)];
    machine.at(timeOf(name) + after, () => machine.eject(0));
    insert('modem');
    expect([events, complaints(machine)]).toMatchObject([[], [{ name: 'Card pulled' }]]);
    expect([stateOf(machine), adapterState(machine)]).toEqual(before);
  });
});

describe('removal', () => {
  it('turns the hardware off at once, and keeps allocations until they are released', () => {
    const bench = rig();
    const { machine, cs, handle, insert } = bench;
    const before = [stateOf(machine), adapterState(machine)];
    insert('modem');
    const assignedIrq = configureModem(bench);
    const window = ok(cs.RequestWindow({ handle, ...WINDOW })).handle;
    bench.eject();
    expect(adapterState(machine)).toEqual(before[1]);
    expect(faults(machine)).toMatchObject([{ name: 'Not released', client: 'tester' }]);
    expect(cs.DeregisterClient({ handle }).status).toBe('IN_USE');
    ok(cs.ReleaseConfiguration({ handle }));
    ok(cs.ReleaseIO({ handle, ...COM2 }));
    ok(cs.ReleaseIRQ({ handle, assignedIrq }));
    ok(cs.ReleaseWindow({ handle: window }));
    expect(stateOf(machine)).toEqual(before[0]);
  });

  it('is followed by an insertion when cards are swapped in an instant', () => {
    const { machine, cs, events, insert } = rig();
    insert('sram-1m');
    machine.eject(0);
    insert('modem');
    expect(take(events).slice(1)).toEqual(['tester CARD_REMOVAL', 'tester CARD_INSERTION']);
    expect(ok(cs.GetConfigurationInfo({})).funcCode).toBe(2);
  });

  it.each([1, 50, 130, 150])('%i ms into ConfigureFunction gives NO_CARD and takes nothing', (after) => {
    const { machine, cs, handle, insert } = rig();
    const before = [stateOf(machine), adapterState(machine)];
    insert('modem');
    const configuration = firstEntry(cs);
    machine.at(machine.now + ms(after), () => machine.eject(0));
    expect(cs.ConfigureFunction({ handle, configuration }).status).toBe('NO_CARD');
    machine.run(seconds(1));
    expect([stateOf(machine), adapterState(machine)]).toEqual(before);
  });

  it('at any moment of GetStatus is SUCCESS (5.25)', () => {
    for (let after = 0; after < 60_000; after += 6000) {
      const bench = rig({ trace: 'off' });
      bench.insert(stockCard('modem'));
      enable(bench);
      bench.machine.at(bench.machine.now + after, () => bench.machine.eject(0));
      expect(bench.cs.GetStatus({}).status).toBe('SUCCESS');
    }
  });
});
