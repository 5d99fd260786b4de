import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readCardFile } from '../../src/lab/cards/read-card.ts';
import { stockCard, stockCardFile } from '../../src/lab/cards/stock.ts';
import { LabError } from '../../src/lab/files/errors.ts';
import { readScenario, writeScenario } from '../../src/lab/scenario.ts';
import { Session } from '../../src/lab/session.ts';
import { CycleLog } from '../../src/trace/cycle-log.ts';
import { BARE, SRAM_BY_HAND, scenarioOf } from './scenarios.ts';

const everything = ({ hardware: { now, trace } }) =>
  JSON.stringify([now, trace.baseline, trace.records, [...trace.cycles.runs()]]);
const inputsOf = (session) => session.hardware.trace.records.filter(({ kind }) => kind === 'input');
const timesOf = (session) => inputsOf(session).map(({ time }) => time);
const INSERT = { do: 'insert', card: 'sram-1m' };

const socket = fc.constantFrom(0, 0, 1, 2);
const input = (verb, fields = {}) => fc.record({ do: fc.constant(verb), ...fields });
const insertion = input('insert', { socket, card: fc.constantFrom('sram-1m', 'sram-fat', 'modem', 'none') });
const anyInput = fc.oneof(
  { arbitrary: insertion, weight: 4 },
  input('eject', { socket }),
  input('write-protect', { socket, on: fc.boolean() }),
  input('battery', { socket, level: fc.constantFrom('good', 'low', 'dead') }),
  input('ring', { socket }),
  input('wait', { for: fc.nat(2e9).map((ns) => `${ns} ns`) }),
  input('out', { port: fc.constant(0x3e0), step: fc.constant(1), value: fc.tuple(fc.nat(6), fc.nat(255)) }),
  input('read', { address: fc.constant(0xd0000), count: fc.integer({ min: 1, max: 8 }) }),
  input('unload', { driver: fc.constant('monitor') }),
  input('load', { driver: fc.constant('monitor') }),
  input('call', { service: fc.constant('GetStatus'), args: fc.record({ socket }) }),
  input('suspend', { type: fc.constantFrom('CONSERVE_POWER', 'NO_POWER') }),
  input('resume'),
);

function attempt(session, input) {
  try {
    session.apply(input);
  } catch (error) {
    if (!(error instanceof LabError)) throw error;
  }
}

describe('a live session', () => {
  it('gives the same trace as the replay of its saved scenario', () => {
    const replaysAlike = (inputs) => {
      const live = new Session();
      for (const each of inputs) attempt(live, each);
      const replayed = Session.replay(readScenario(writeScenario(live.scenario())));
      expect(everything(replayed) === everything(live)).toBe(true);
      expect(replayed.scenario()).toEqual(live.scenario());
    };
    fc.assert(fc.property(fc.array(anyInput, { maxLength: 10 }), replaysAlike), { seed: 1, numRuns: 40 });
  });

  it('does so too when it goes on from the middle of another', () => {
    const branchesAlike = (until, inputs) => {
      const live = Session.replay(scenarioOf([INSERT, { do: 'eject' }]), { until });
      live.apply({ do: 'insert', socket: 1, card: 'sram-fat' });
      for (const each of inputs) attempt(live, each);
      expect(everything(Session.replay(live.scenario())) === everything(live)).toBe(true);
    };
    const property = fc.property(fc.nat(300e6), fc.array(anyInput, { maxLength: 3 }), branchesAlike);
    fc.assert(property, { seed: 2, numRuns: 20 });
  });

  it.each([
    [{ do: 'insert', card: 'sram-fat' }, 'socket 0 already holds a card'],
    [{ do: 'insert', socket: 1, card: 'sram-1m' }, '"sram-1m" is already in socket 0'],
    [{ do: 'insert', socket: 1, card: 'toaster' }, 'there is no card called "toaster"'],
    [{ do: 'eject', socket: 1 }, 'socket 1 is empty'],
    [{ do: 'eject', socket: 2 }, 'there is no socket 2; this machine has sockets 0 to 1'],
    [{ do: 'eject', at: '1 s' }, 'a live input takes no "at" or "after"'],
    [{ do: 'out', port: 0x3e0, value: 0x100 }, '100h does not fit in 8 bits'],
    [{ do: 'dance' }, /^do: expected "insert", .*found "dance"$/],
  ])('refuses %j, and changes nothing', (refused, message) => {
    const session = new Session();
    session.apply(INSERT);
    const before = [everything(session), session.scenario()];
    expect(() => session.apply(refused)).toThrow(message);
    expect([everything(session), session.scenario()]).toEqual(before);
  });

  it('keeps an input as it was given, whatever the caller does with it later', () => {
    const session = new Session(BARE.machine);
    const value = [1, 2];
    session.apply({ do: 'out', port: 0x3e0, value });
    value[0] = 9;
    expect(session.scenario().inputs).toMatchObject([{ value: [1, 2] }]);
  });

  it('names its cards apart, and says where each is', () => {
    const session = new Session();
    const cis = stockCard('sram-1m').attributeImage();
    const names = [
      session.addCard('modem'),
      session.addCard('modem'),
      session.addCard(readCardFile(cis, 'a.cis')),
    ];
    expect(names).toEqual(['modem', 'modem-2', 'larkfield-sram-1-mb']);
    expect(session.addCard({ ...stockCardFile('sram-fat'), title: 'ATA' })).toBe('ata-2');
    session.apply({ do: 'insert', socket: 1, card: 'modem-2' });
    expect(session.cards().map((card) => card.socket)).toEqual([undefined, 1, undefined, undefined]);
  });

  it('hands over each record and cycle once', () => {
    const session = new Session();
    const copy = { records: [], cycles: new CycleLog() };
    for (const each of [INSERT, { do: 'battery', level: 'low' }, { do: 'eject' }]) {
      session.apply(each);
      const news = structuredClone(session.takeNews());
      copy.records.push(...news.records);
      copy.cycles.merge(news.cycles);
    }
    const { records, cycles } = session.hardware.trace;
    expect(copy.records).toEqual(records);
    expect([...copy.cycles.runs()]).toEqual([...cycles.runs()]);
    expect(session.takeNews().records).toEqual([]);
  });

  it('tells of a card whose key does not fit', () => {
    const session = new Session();
    session.apply({ do: 'insert', card: session.addCard({ ...stockCardFile('sram-1m'), volts: [3.3] }) });
    expect(session.hardware.trace.records.at(-1).text).toContain('does not fit socket 0');
    expect(session.hardware.card(0)).toBeUndefined();
  });
});

describe('a replay', () => {
  it('counts "at" from the start and "after" from the input before', () => {
    const inputs = [
      { ...INSERT, at: '5 ms' },
      { after: '1.5 us', do: 'battery', level: 'low' },
      { after: '2 s', do: 'in', port: 0x3e1 },
    ];
    expect(timesOf(Session.replay(scenarioOf(inputs, BARE)))).toEqual([5e6, 5_001_500, 2_005_001_500]);
  });

  it('lands a hand in the middle of a bus cycle, but makes software wait for the CPU', () => {
    const inputs = [
      INSERT,
      { at: '10 ms', do: 'in', port: 0x3e1, count: 10 },
      { after: '100 ns', do: 'in', port: 0x3e1 },
      { after: '901 ns', do: 'eject' },
    ];
    // Each 8-bit I/O cycle lasts 720 ns.
    expect(timesOf(Session.replay(scenarioOf(inputs, BARE)))).toEqual([1e6, 10e6, 10_001_001, 10_007_200]);
  });

  it("puts a hand after the hardware's own events of that nanosecond", () => {
    // CD1# closes 400 µs into an insertion, and bounces open 250 µs later.
    const { trace } = Session.replay(scenarioOf([INSERT, { after: '650 us', do: 'eject' }], BARE)).hardware;
    const then = trace.records.filter(({ time }) => time === 1_650_000);
    expect([then[0].name, then.some(({ kind }) => kind === 'input')]).toEqual(['CD1# high', true]);
  });

  it('holds an input with no time until the machine is quiet', () => {
    const { records } = Session.replay(scenarioOf([INSERT, { do: 'eject' }])).hardware.trace;
    const heard = records.filter(({ kind, client }) => kind === 'callback' && client === 'monitor');
    expect(heard.map(({ name }) => name)).toEqual(expect.arrayContaining(['CARD_INSERTION', 'CARD_REMOVAL']));
  });

  it('stops at a time, and forgets the inputs after it', () => {
    const session = Session.replay(scenarioOf([INSERT, { at: '1 s', do: 'eject' }]), { until: 50e6 });
    expect(session.hardware.now).toBe(50e6);
    expect(session.scenario().inputs).toEqual([{ at: '1 ms', ...INSERT }]);
  });

  it('brings back what was written to a card', () => {
    const live = Session.replay(scenarioOf(SRAM_BY_HAND, BARE));
    live.apply({ do: 'write', address: 'D0010h', width: 16, value: ['BEEFh', 1] });
    expect(live.apply({ do: 'read', address: 'D0010h', count: 4 })).toEqual([0xef, 0xbe, 1, 0]);
    expect([...Session.replay(live.scenario()).card('sram-1m').image().subarray(16, 19)]).toEqual([
      0xef, 0xbe, 1,
    ]);
  });

  it.each([
    [[INSERT, { at: '150 ms', do: 'eject', socket: 1 }], {}, 'inputs[1]: socket 1 is empty'],
    [
      [
        { ...INSERT, at: '9 ms' },
        { at: '8 ms', do: 'eject' },
      ],
      {},
      'inputs[1].at: 8 ms is earlier than the input before, at 9 ms',
    ],
    [[{ do: 'resume' }], BARE, 'inputs[0]: this machine has no software'],
    [[], { machine: { adapters: ['abacus'] } }, 'machine: There is no adapter "abacus"'],
    [[], { machine: { drivers: ['abacus'] } }, /^machine: .*"abacus"/],
    [
      [],
      { cards: { a: { ...stockCardFile('sram-1m'), contents: 'AAAA' } } },
      'cards.a: contents: it is damaged',
    ],
    [[{ at: '2400 h', do: 'wait', for: '2400 h' }], {}, 'inputs[0]: a scenario lasts at most'],
  ])('names the place of what cannot be done (%#)', (inputs, more, message) => {
    expect(() => Session.replay(scenarioOf(inputs, more))).toThrow(message);
  });

  it('refuses more cards than memory should hold', () => {
    const big = { ...stockCardFile('sram-1m'), size: '64 MB' };
    const cards = Object.fromEntries(Array.from({ length: 17 }, (_, index) => [`c${index}`, big]));
    expect(() => Session.replay(scenarioOf([], { cards }))).toThrow(
      "cards.c16: a scenario's cards hold at most 1 GB",
    );
  });
});
