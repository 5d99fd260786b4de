import { describe, expect, it } from 'vitest';
import { ms, us } from '../../src/emulator/host.ts';
import { buildCard } from '../../src/lab/cards/card-file.ts';
import { stockCard, stockCardFile } from '../../src/lab/cards/stock.ts';
import { rig } from './devices.ts';

/** For each driver, something that succeeds only if its chip and its interrupt work. */
const WORKS = {
  serial({ act, devices }) {
    const before = devices('serial')[0].terminal;
    act('serial', 'type', { socket: 0, text: 'AT\r' });
    expect(devices('serial')[0].terminal).toBe(`${before}AT\nOK\n`);
  },
  ethernet({ act, devices }) {
    const before = devices('ethernet')[0].frames.length;
    act('ethernet', 'send', { socket: 0, text: 'ping' });
    expect(devices('ethernet')[0].frames).toHaveLength(before + 1);
  },
  ata({ act, machine }) {
    const start = machine.now;
    expect(act('ata', 'read', { socket: 0, lba: 0 }).bytes.slice(510)).toEqual([0x55, 0xaa]);
    expect(machine.now - start).toBeLessThan(ms(5));
  },
};

describe.each([
  ['serial', 'modem'],
  ['ethernet', 'ethernet'],
  ['ata', 'ata'],
  ['serial', 'combo'],
  ['ethernet', 'combo'],
])('the %s driver with the %s card', (id, card) => {
  const works = WORKS[id];

  it('works again after a reset', () => {
    const bench = rig(card);
    const where = { socket: 0, function: bench.devices(id)[0].function };
    expect(bench.bystander().ask('ResetFunction', where)).toBe(0);
    works(bench);
    expect(bench.faults()).toEqual([]);
  });

  it('lets another client have sole use, and takes the card back', () => {
    const bench = rig(card);
    const { ask } = bench.bystander();
    expect(ask('RequestExclusive', { socket: 0 })).toBe(0);
    expect(bench.devices(id)).toEqual([]);
    bench.expectNothingHeld();
    ask('ReleaseExclusive', { socket: 0 });
    works(bench);
  });

  it.each(['SNAPSHOT_REQUEST', 'CONSERVE_POWER', 'NO_POWER', 'CRITICAL'])(
    'works again after a %s sleep',
    (kind) => {
      const bench = rig(card);
      expect(bench.machine.suspend(kind)).toBe(true);
      bench.machine.run(ms(500));
      bench.machine.resume();
      bench.settle();
      works(bench);
      expect(bench.faults()).toEqual([]);
    },
  );

  it('finds its card when it is loaded late, and releases it when unloaded', () => {
    const bench = rig(card);
    const { machine } = bench;
    for (const each of Object.keys(WORKS)) machine.unload(each);
    bench.settle();
    bench.expectNothingHeld();
    machine.load(id);
    bench.settle();
    works(bench);
  });

  it('holds nothing after a pull at any moment of setting up', () => {
    const bench = rig(card);
    const { machine } = bench;
    const { records } = machine.trace;
    const inserted = records.find(({ kind }) => kind === 'input').time;
    const own = records.filter(({ client, time }) => client === id && time > inserted);
    const moments = new Set(own.flatMap(({ time }) => [time - us(3), time + us(3), time + ms(20)]));
    machine.eject(0);
    for (const moment of moments) {
      bench.settle();
      machine.at(machine.now + moment - inserted, () => machine.eject(0));
      bench.insert(0, card);
      expect(bench.devices(id)).toEqual([]);
      bench.expectNothingHeld();
    }
    bench.insert(0, card);
    works(bench);
  });

  it('leaves a card with the same CIS and no chip to the enabler', () => {
    const { format, version, title, cis } = stockCardFile(card);
    const { logs, devices, machine, settle, expectNothingHeld } = rig(
      buildCard({ format, version, title, cis, kind: 'dump' }),
    );
    expect(logs(id)).toEqual([expect.stringMatching(/^Cannot drive the card: no \w+ answers at port/)]);
    expect([devices(id), logs('enabler')[0]]).toEqual([[], expect.stringMatching(/^Enabled/)]);
    machine.eject(0);
    settle();
    expectNothingHeld();
  });
});

it('follows cards that are swapped during sleep', () => {
  const bench = rig('modem');
  const { machine } = bench;
  machine.suspend();
  machine.eject(0);
  machine.insert(0, stockCard('ata'));
  machine.run(ms(100));
  machine.resume();
  bench.settle();
  expect(bench.devices('serial')).toEqual([]);
  WORKS.ata(bench);
});
