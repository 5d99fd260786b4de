import { expect, it } from 'vitest';
import { stockCard } from '../../src/index.ts';
import { cisCard, faults, ms, ok, register, rig } from '../cardservices/support.ts';

function monitored(card) {
  const bench = rig({ drivers: ['monitor'] });
  bench.insert(card);
  const said = () => bench.machine.trace.records.filter(({ kind }) => kind === 'log').map(({ text }) => text);
  const powered = () => (register(bench.machine, 0, 2) & 0x10) !== 0;
  return { ...bench, said, powered };
}

it.each([
  ['sram-1m', /1 MB of SRAM/],
  ['flash-intel-4m', /4 MB of flash/],
  ['sram-fat', /no CIS/],
  [cisCard([0x01, 5, 0x61, 0x05, 0x51, 0x06, 0xff, 0xff]), /512 KB of SRAM memory, and 2 MB more/],
])('claims memory card %#, and says what it is', (card, text) => {
  const { said, powered } = monitored(card);
  expect([said(), powered()]).toEqual([[expect.stringMatching(text)], true]);
});

it('leaves an I/O card alone', () => {
  const { said, powered } = monitored('modem');
  expect([said(), powered()]).toEqual([[], false]);
});

it('warns of a battery that came weak, and of one that dies', () => {
  const card = stockCard('sram-1m');
  card.setBattery('low');
  card.setWriteProtect(true);
  const { machine, said } = monitored(card);
  machine.setBattery(0, 'dead');
  machine.run(ms(1));
  expect(said()).toEqual([
    expect.stringMatching(/write-protected.*battery is low/),
    expect.stringMatching(/Copy the data/),
  ]);
});

it('lets go when the card is pulled, and when it is unloaded', () => {
  const { machine, insert, eject, powered } = monitored('sram-1m');
  eject();
  insert('sram-1m');
  expect([powered(), faults(machine)]).toEqual([true, []]);
  machine.unload('monitor');
  machine.run(0);
  expect(powered()).toBe(false);
});

it('describes itself', () => {
  const { cs } = monitored('sram-1m');
  const { handle } = ok(cs.GetFirstClient({}));
  expect(cs.GetClientInfo({ handle })).toMatchObject({
    name: 'monitor',
    csLevel: 0x0700,
    attributes: { memoryClient: true },
  });
});
