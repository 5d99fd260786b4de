import { describe, expect, it } from 'vitest';
import { configureModem, enable, WINDOW } from './scenes.ts';
import { faults, ms, ok, register, rig, seconds, take } from './support.ts';

/** A card in socket 0, the client "tester", and an I/O client "other", which hears first. */
function pair(card, react = undefined) {
  const bench = rig();
  const other = bench.client('other', { type: 'ioClient', eventMask: 0x0fbf, react });
  bench.insert(card);
  const ask = (service, args = {}) => {
    bench.events.length = 0;
    ok(bench.cs[service]({ handle: bench.handle, ...args }));
    expect(bench.events).toEqual([]);
    bench.machine.run(seconds(1));
    return { info: bench.events.at(-1)?.info, heard: take(bench.events) };
  };
  return { ...bench, other, ask };
}

const both = (...names) => names.flatMap((name) => [`other ${name}`, `tester ${name}`]);
const refuses =
  (event) =>
  ({ name }) =>
    name === event ? 0x19 : 0;

describe('ResetFunction (5.56)', () => {
  it('asks, warns, resets and reports, with CARD_READY for those who want it', () => {
    const { ask, cs, handle } = pair('sram-1m');
    ok(cs.SetEventMask({ handle, eventMask: 0x0fff }));
    expect(ask('ResetFunction')).toEqual({
      info: 0,
      heard: [
        ...both('RESET_REQUEST', 'RESET_PHYSICAL'),
        'tester CARD_READY',
        ...both('CARD_RESET'),
        'tester RESET_COMPLETE',
      ],
    });
  });

  it('is over by RESET_COMPLETE, whose callback may ask again', () => {
    const { client, insert, machine } = rig();
    const answers = [];
    const { cs, handle } = client('again', {
      react({ name }) {
        if (name === 'RESET_COMPLETE' && answers.length === 0)
          answers.push(cs.ResetFunction({ handle }).status);
      },
    });
    insert('sram-1m');
    ok(cs.ResetFunction({ handle }));
    machine.run(seconds(1));
    expect(answers).toEqual(['SUCCESS']);
  });

  it("stops at the first objection, and gives the objector's code whatever the mask", () => {
    const { ask, cs, handle } = pair('sram-1m', refuses('RESET_REQUEST'));
    ok(cs.SetEventMask({ handle, eventMask: 0 }));
    expect(ask('ResetFunction')).toEqual({
      info: 0x19,
      heard: ['other RESET_REQUEST', 'tester RESET_COMPLETE'],
    });
  });

  it('refuses a second request while one waits', () => {
    const { cs, handle } = pair('modem');
    expect([cs.ResetFunction({ handle }).status, cs.ResetFunction({ handle }).status]).toEqual([
      'SUCCESS',
      'IN_USE',
    ]);
  });

  it('puts back the configuration, Vpp and windows before CARD_RESET', () => {
    const seen = [];
    const look = () => [2, 3, 6].map((index) => register(bench.machine, 0, index));
    const bench = pair('modem', ({ name }) => void (name === 'CARD_RESET' && seen.push(look())));
    const { host } = bench.machine;
    configureModem(bench, { vpp1: 120, vpp2: 120 });
    const { base } = ok(
      bench.cs.RequestWindow({ handle: bench.handle, ...WINDOW, attributes: 6, speedOrLines: 0x3a }),
    );
    const before = look();
    host.out8(0x2fb, 0x03);
    expect(bench.ask('ResetFunction').heard).toHaveLength(7);
    expect(seen).toEqual([before]);
    expect([host.in8(0x2fb), host.read8(base + 0x200)]).toEqual([0, 0x61]);
    expect(faults(bench.machine)).toEqual([]);
  });

  it('resets one function of two and leaves the other alone', () => {
    const bench = pair('combo');
    const { host } = bench.machine;
    const ports = [0, 1].map((index) => enable(bench, { function: index }, () => false).io.ranges[0].base);
    const lineControl = ports[1] + 3;
    host.out8(lineControl, 0x03);
    bench.ask('ResetFunction', { function: 0 });
    expect(host.in8(lineControl)).toBe(0x03);
    expect(bench.ask('ResetFunction', { function: 1 })).toEqual({
      info: 0,
      heard: [...both('RESET_REQUEST', 'RESET_PHYSICAL', 'CARD_RESET'), 'tester RESET_COMPLETE'].map(
        (each) => `${each} 0.1`,
      ),
    });
    expect(host.in8(lineControl)).toBe(0);
  });

  it('completes with NO_CARD if the card is pulled in the reset', () => {
    const { machine, cs, handle, events } = pair('modem');
    ok(cs.RequestSocketMask({ handle }));
    ok(cs.ResetFunction({ handle }));
    machine.at(machine.now + ms(5), () => machine.eject(0));
    machine.run(seconds(1));
    expect(events.find(({ name }) => name === 'RESET_COMPLETE').info).toBe(0x14);
    expect(take(events).slice(-2)).toEqual(both('CARD_REMOVAL'));
  });
});

describe('sole use (5.51, 5.43)', () => {
  it('takes the card from all and gives it to one, then the reverse', () => {
    const { ask, cs, other } = pair('sram-1m');
    expect(ask('RequestExclusive')).toEqual({
      info: 0,
      heard: [
        ...both('EXCLUSIVE_REQUEST', 'CARD_REMOVAL'),
        'tester CARD_INSERTION',
        'tester EXCLUSIVE_COMPLETE',
      ],
    });
    expect(ok(cs.GetConfigurationInfo({})).attributes.exclusive).toBe(true);
    const { handle } = other;
    const asked = ['RequestWindow', 'RequestIO', 'RequestIRQ', 'RequestConfiguration', 'RequestExclusive'];
    expect(asked.map((service) => cs[service]({ handle }).status)).toEqual(asked.map(() => 'IN_USE'));
    expect(ask('ReleaseExclusive').heard).toEqual(['tester CARD_REMOVAL', ...both('CARD_INSERTION')]);
    ok(cs.RequestWindow({ handle, ...WINDOW }));
  });

  it("is refused with the objector's code", () => {
    const { ask, cs } = pair('sram-1m', refuses('EXCLUSIVE_REQUEST'));
    expect(ask('RequestExclusive')).toEqual({
      info: 0x19,
      heard: ['other EXCLUSIVE_REQUEST', 'tester EXCLUSIVE_COMPLETE'],
    });
    expect(ok(cs.GetConfigurationInfo({})).attributes.exclusive).toBe(false);
  });

  it('covers every function, with each event once for each (3.4.5)', () => {
    const each = (list) => [...list, ...list.map((name) => `${name} 0.1`)];
    const stages = [
      both('EXCLUSIVE_REQUEST'),
      both('CARD_REMOVAL'),
      ['tester CARD_INSERTION'],
      ['tester EXCLUSIVE_COMPLETE'],
    ];
    expect(pair('combo').ask('RequestExclusive', { function: 1 }).heard).toEqual(stages.flatMap(each));
  });

  it('ends when the card is pulled, and may still be released once', () => {
    const { ask, cs, handle, eject, insert, events } = pair('sram-1m');
    ask('RequestExclusive');
    eject();
    insert('sram-1m');
    expect(take(events)).toEqual(['tester CARD_REMOVAL', ...both('CARD_INSERTION')]);
    expect([cs.ReleaseExclusive({ handle }).status, cs.ReleaseExclusive({ handle }).status]).toEqual([
      'SUCCESS',
      'BAD_HANDLE',
    ]);
  });

  it('is kept by a client that releases everything on each CARD_REMOVAL', () => {
    const { machine, cs, other } = pair('sram-1m', ({ name }, own) => {
      if (name === 'CARD_REMOVAL') own.ReleaseExclusive({ handle: other.handle });
    });
    ok(cs.RequestExclusive({ handle: other.handle }));
    machine.run(seconds(1));
    expect(ok(cs.GetConfigurationInfo({})).attributes.exclusive).toBe(true);
  });

  it('is dropped if the requester deregisters before it is decided', () => {
    const { machine, cs, handle, events } = pair('sram-1m');
    events.length = 0;
    ok(cs.RequestExclusive({ handle }));
    ok(cs.DeregisterClient({ handle }));
    machine.run(seconds(1));
    expect([events, ok(cs.GetConfigurationInfo({})).attributes.exclusive]).toEqual([[], false]);
  });
});
