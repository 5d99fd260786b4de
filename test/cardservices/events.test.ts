import { describe, expect, it } from 'vitest';
import { stockCard } from '../../src/index.ts';
import { faults, ms, ok, register, rig, seconds, take } from './support.ts';

const names = (events) => events.splice(0).map((event) => event.name);

describe('order', () => {
  it('tells I/O clients newest first, then MTDs and memory clients oldest first (5.37)', () => {
    const { client, insert, eject, events } = rig();
    for (const [name, type] of Object.entries({
      mtd1: 'mtd',
      io1: 'ioClient',
      memory2: 'memoryClient',
      io2: 'ioClient',
      mtd2: 'mtd',
    }))
      client(name, { type });
    const order = ['io2', 'io1', 'mtd1', 'mtd2', 'tester', 'memory2'];
    insert('modem');
    expect(take(events)).toEqual(order.map((name) => `${name} CARD_INSERTION`));
    eject();
    expect(take(events)).toEqual(order.map((name) => `${name} CARD_REMOVAL`));
  });

  it('sends an event for each function', () => {
    const { insert, eject, events } = rig();
    insert('combo', 1);
    eject(1);
    expect(take(events)).toEqual(
      ['CARD_INSERTION 1.0', 'CARD_INSERTION 1.1', 'CARD_REMOVAL 1.0', 'CARD_REMOVAL 1.1'].map(
        (each) => `tester ${each}`,
      ),
    );
  });
});

describe('artificial insertions', () => {
  it.each([
    [{}, []],
    [{ insertionsForSharable: true }, ['new CARD_INSERTION', 'new REGISTRATION_COMPLETE']],
    [{ insertionsForExclusive: true }, ['new CARD_INSERTION 1.0', 'new REGISTRATION_COMPLETE']],
  ])('go to a new client with %o', (attributes, expected) => {
    const { machine, cs, handle, client, insert, events } = rig();
    insert('modem');
    insert('modem', 1);
    ok(cs.RequestExclusive({ handle, socket: 1 }));
    machine.run(seconds(1));
    events.length = 0;
    client('new', { attributes });
    machine.run(0);
    expect(take(events)).toEqual(expected);
  });

  it('come once to a client that registers during a real insertion', () => {
    const { client, insert, events } = rig();
    client('parent', { react: () => void client('child', { attributes: { insertionsForSharable: true } }) });
    insert('modem');
    expect(take(events).slice(2)).toEqual(['child CARD_INSERTION', 'child REGISTRATION_COMPLETE']);
  });
});

describe('masks', () => {
  it('ORs the global and socket masks, delivers once, and records what was held back', () => {
    const { machine, cs, handle, client, insert, events } = rig();
    insert('sram-1m');
    insert('sram-1m', 1);
    const local = client('local', { eventMask: 0 });
    for (const socket of [0, 1])
      ok(cs.RequestSocketMask({ handle, socket, eventMask: { batteryLow: true } }));
    ok(local.cs.RequestSocketMask({ handle: local.handle, socket: 1, eventMask: { batteryLow: true } }));
    events.length = 0;
    for (const socket of [0, 1]) machine.setBattery(socket, 'low');
    machine.run(ms(1));
    expect(take(events)).toEqual(['tester BATTERY_LOW', 'tester BATTERY_LOW 1.0', 'local BATTERY_LOW 1.0']);
    const skipped = machine.trace.records.filter(
      ({ kind, name }) => kind === 'skip' && name === 'BATTERY_LOW',
    );
    expect(skipped).toMatchObject([{ client: 'local', socket: 0 }]);
  });

  it('enables the READY interrupt only while a client wants it (3.5.5)', () => {
    const { machine, cs, handle } = rig();
    expect(register(machine, 0, 5) & 4).toBe(0);
    ok(cs.SetEventMask({ handle, eventMask: { readyChange: true } }));
    expect(register(machine, 0, 5) & 4).toBe(4);
    ok(cs.DeregisterClient({ handle }));
    expect(register(machine, 0, 5) & 4).toBe(0);
  });
});

describe('batteries', () => {
  function watched(level = 'good') {
    const bench = rig();
    const card = stockCard('sram-1m');
    card.setBattery(level);
    bench.insert(card);
    ok(bench.cs.RequestSocketMask({ handle: bench.handle }));
    const set = (next) => {
      bench.machine.setBattery(0, next);
      bench.machine.run(ms(1));
      return names(bench.events);
    };
    return { ...bench, set };
  }

  it('reports a battery as it weakens, and not as it is changed', () => {
    const { set } = watched();
    expect([set('good'), set('low'), set('dead'), set('good'), set('dead')]).toEqual([
      ['CARD_INSERTION'],
      ['BATTERY_LOW'],
      ['BATTERY_DEAD'],
      [],
      ['BATTERY_DEAD'],
    ]);
  });

  it.each([
    ['low', 'batteryLow'],
    ['dead', 'batteryDead'],
  ])('raises no event for one that came %s (3.5.1)', (level, bit) => {
    const { cs, set } = watched(level);
    expect(set(level)).toEqual(['CARD_INSERTION']);
    expect(ok(cs.GetStatus({})).cardState[bit]).toBe(true);
  });
});

describe('timers', () => {
  it('fire in order of time, once, and die with their client', () => {
    const { machine, cs, handle, client, events } = rig();
    const gone = client('gone');
    const [late, soon, now] = [5, 2, 0].map((wait) => ok(cs.RegisterTimer({ handle, wait })).handle);
    for (const wait of [0, 1]) ok(cs.RegisterTimer({ handle: gone.handle, wait }));
    ok(cs.DeregisterClient({ handle: gone.handle }));
    machine.run(seconds(1));
    expect(events.map((event) => event.misc)).toEqual([now, soon, late]);
  });

  it('cannot stop the machine by being re-armed with 0 for ever', () => {
    const { machine, client, events } = rig({ trace: 'off' });
    const spinner = client('spinner', {
      react: (_, cs) => void cs.RegisterTimer({ handle: spinner.handle }),
    });
    ok(spinner.cs.RegisterTimer({ handle: spinner.handle }));
    machine.insert(0, stockCard('modem'));
    machine.run(ms(400));
    expect(take(events)).toContain('tester CARD_INSERTION');
  });
});

describe('callbacks', () => {
  it('may call Card Services, and are never nested', () => {
    const { client, insert, events } = rig();
    const statuses = [];
    client('eager', {
      react({ name, misc }, cs) {
        if (name !== 'CARD_INSERTION') return;
        const heard = events.length;
        statuses.push(
          cs.ResetFunction({ handle: misc }).status,
          cs.GetStatus({}).status,
          events.length - heard,
        );
      },
    });
    insert('modem');
    expect(statuses).toEqual(['SUCCESS', 'SUCCESS', 0]);
    expect(names(events).at(-1)).toBe('RESET_COMPLETE');
  });

  it('stop at once for a client that is deregistered in one', () => {
    const { client, insert, events, handle } = rig();
    client('first', {
      type: 'ioClient',
      react({ misc }, cs) {
        for (const each of [misc, handle]) ok(cs.DeregisterClient({ handle: each }));
      },
    });
    client('last');
    insert('combo');
    expect(take(events)).toEqual(['first CARD_INSERTION', 'last CARD_INSERTION', 'last CARD_INSERTION 0.1']);
  });

  it.each([
    ['throws', () => JSON.parse('{'), /JSON/],
    ['answers with a name that is no return code', () => 'NOPE', /NOPE/],
  ])('go on to the others when a client %s', (_, react, message) => {
    const { machine, cs, client, insert, events } = rig();
    client('broken', { type: 'ioClient', react });
    insert('modem');
    expect(take(events)).toEqual(['broken CARD_INSERTION', 'tester CARD_INSERTION']);
    expect(faults(machine)).toMatchObject([{ client: 'broken', text: expect.stringMatching(message) }]);
    expect(machine.clientErrors).toMatchObject([{ client: 'broken' }]);
    expect(cs.GetStatus({}).status).toBe('SUCCESS');
  });

  it('are held, and other calls are BUSY, while a service waits', () => {
    const { machine, cs, handle, insert, events } = rig();
    insert('modem');
    events.length = 0;
    const seen = [];
    const interrupt = () => seen.push(cs.GetStatus({}).status, cs.RegisterTimer({ handle }).status);
    machine.host.createTimer(interrupt).start(ms(10));
    ok(cs.RequestSocketMask({ handle }));
    expect([seen, events]).toEqual([['BUSY', 'SUCCESS'], []]);
    machine.run(0);
    expect(names(events)).toEqual(['TIMER_EXPIRED']);
  });
});
