// A card swapped at moments spread over each slow job. Whenever it lands, the next card must come up as usual.
import { expect, it } from 'vitest';
import { stockCard } from '../../src/index.ts';
import { adapterState, ok, rig, seconds, stateOf } from './support.ts';

const MOMENTS = 12;

const JOBS = {
  'a reset of one function': ({ cs, handle }) => cs.ResetFunction({ handle, function: 1 }),
  'a request for sole use': ({ cs, handle }) => cs.RequestExclusive({ handle }),
  'loading a driver': ({ machine }) => {
    machine.unload('enabler');
    machine.load('enabler');
  },
  'a sleep': ({ machine }) => machine.suspend('NO_POWER') && machine.resume(),
  'a sleep with power kept': ({ machine }) => machine.suspend('CONSERVE_POWER') && machine.resume(),
};

function play(job, swapAt = undefined) {
  const bench = rig({ drivers: ['enabler', 'monitor'] });
  const { machine } = bench;
  bench.client('keeper', { eventMask: 0x100, react: ({ buffer }) => void buffer?.fill(0xff) });
  const before = [stateOf(machine), adapterState(machine)];
  bench.insert('combo');
  const first = machine.trace.records.length;
  if (swapAt !== undefined) {
    machine.at(swapAt, () => {
      machine.eject(0);
      machine.insert(0, stockCard('modem'));
    });
  }
  job(bench);
  expect(machine.settle(seconds(10))).toBe(true);
  const times = [...new Set(machine.trace.records.slice(first).map(({ time }) => time))];
  return { ...bench, before, times };
}

it.each(Object.entries(JOBS))('during %s', { timeout: 60_000 }, (_, job) => {
  const { times } = play(job);
  for (const time of times.filter((_, index) => index % Math.ceil(times.length / MOMENTS) === 0)) {
    const { machine, cs, events, eject, before } = play(job, time + 1);
    expect(ok(cs.GetConfigurationInfo({})), `swapped at ${time}`).toMatchObject({
      manufInfo: 0x0201,
      basePort1: 0x3f8,
    });
    machine.host.out8(0x3ff, 0x5a);
    expect(machine.host.in8(0x3ff), `swapped at ${time}`).toBe(0x5a);
    const news = events.filter(
      (event) => /^CARD_(INSERTION|REMOVAL)/.test(event.name) && event.function === 0,
    );
    expect(news.map(({ name }) => name[5]).join(''), `swapped at ${time}`).toMatch(/^(IR)+I$/);
    eject();
    const [state, adapter] = before;
    expect([stateOf(machine)['cs.resources'], adapterState(machine)]).toEqual([
      state['cs.resources'],
      adapter,
    ]);
    expect(machine.clientErrors).toEqual([]);
  }
});
