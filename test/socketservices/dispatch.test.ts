import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { chainHandlers } from '../../src/socketservices/dispatch.ts';
import { FUNCTIONS } from '../../src/socketservices/functions.ts';
import { IF, IRQ, PS, SBM } from '../../src/socketservices/handler.ts';
import { hex } from '../../src/trace/format.ts';
import { bench, createI82365Handler } from './bench.ts';

const calls = ({ hardware }) =>
  hardware.trace.records.filter(({ layer, kind }) => layer === 'socketservices' && kind === 'call');

describe('the trace', () => {
  it('tells the story of a card coming up', () => {
    const b = bench(['i82365']);
    b.listen();
    b.start(1);
    const story = calls(b).filter(({ detail }) => detail === 'story');
    expect([...new Set(story.map(({ text }) => text))]).toEqual([
      'Ask adapter 0 what changed: card detect in socket 1.',
      'Power socket 1 at 5 V.',
      'Pulse RESET in socket 1.',
    ]);
    expect(story.map(({ socket }) => socket)).toEqual(story.map(() => 1));
  });

  it('says what a page maps, field by field, and causes its register writes', () => {
    const b = bench(['i82365'], 'cycles');
    b.map(1, { page: PS.ENABLED | PS.ATTRIBUTE });
    const record = calls(b).at(-1);
    expect(record).toMatchObject({
      name: 'SetPage',
      text: 'Map D0000h-D0FFFh to attribute memory from 00h in socket 1.',
      socket: 1,
      status: 'SUCCESS',
      detail: 'calls',
      end: b.hardware.now,
    });
    expect(record.fields).toContainEqual({
      name: 'state',
      value: '03h (ATTRIBUTE, ENABLED)',
      direction: 'in',
    });
    const writes = b.hardware.trace.records.filter(
      ({ kind, cause }) => kind === 'register' && cause === record.id,
    );
    expect(writes).toHaveLength(7);
  });

  it.each([
    [{}, 'Leave socket 0 as it is.'],
    [{ vcc: 0 }, 'Switch off the power to socket 0.'],
    [{ vpp1: 2, vpp2: 2 }, 'Supply socket 0 with Vpp at 12 V.'],
    [{ scIntMask: SBM.CD | SBM.BVD1 | SBM.WP }, 'Watch socket 0 for changes of BVD1.'],
    [{ scIntMask: 0 }, 'Stop watching socket 0 for changes of card detect.'],
    [
      { ifType: IF.IO, ireqRouting: 3 | IRQ.ENABLE },
      'Switch socket 0 to the I/O interface; route its IREQ# to IRQ 3.',
    ],
    [{ vcc: 2 }, 'Power socket 0 at 12 V, with Vpp at 5 V. BAD_VCC: the adapter cannot put 12 V on Vcc.'],
  ])('names only what SetSocket %j changes', (changes, text) => {
    const b = bench(['i82365']);
    b.start(0);
    b.entry.SetSocket({ ...b.at(0), ...b.ss.GetSocket(b.at(0)), ...changes });
    expect(calls(b).at(-1).text).toBe(text);
  });

  it('numbers sockets across adapters, or as Card Services says', () => {
    const b = bench(['i82365', 'i82365']);
    b.ss.GetStatus({ adapter: 1, socket: 1 });
    expect(calls(b).at(-1)).toMatchObject({ socket: 3, text: 'Look at socket 3: empty.' });
    chainHandlers([createI82365Handler(b.host)], b.hardware.trace, () => 7).GetStatus(b.at(0));
    expect(calls(b).at(-1).socket).toBe(7);
  });

  it('changes neither an answer nor its time, whatever is asked', () => {
    const value = fc.oneof(
      { weight: 30, arbitrary: fc.nat(2) },
      fc.constantFrom(0x1000, 0xd0000, 0x8b, 2 ** 32 - 1),
    );
    const call = fc.oneof(
      ...Object.entries(FUNCTIONS).map(([name, declared]) =>
        fc.tuple(
          fc.constant(name),
          fc.record(Object.fromEntries(Object.keys(declared.in ?? {}).map((key) => [key, value]))),
        ),
      ),
    );
    const play = (script, level) => {
      const b = bench(['i82365', 'i82365'], level);
      b.start(0);
      const answers = script.map(([name, args]) => [JSON.stringify(b.entry[name](args)), b.hardware.now]);
      for (const { text } of calls(b)) expect(text).not.toMatch(/undefined|NaN|: \.| {2}/);
      return answers;
    };
    fc.assert(
      fc.property(fc.array(call, { minLength: 100, maxLength: 100 }), (script) => {
        expect(play(script, 'cycles')).toEqual(play(script, 'off'));
      }),
      { seed: 82365, numRuns: 25 },
    );
  });
});

describe('a chain of two handlers', () => {
  function chained() {
    const [one, two] = [bench(['i82365']), bench(['i82365'])];
    const first = createI82365Handler(one.host);
    const second = createI82365Handler(two.host, first);
    two.insert(0);
    return { first, second, ss: chainHandlers([first, second], one.hardware.trace) };
  }

  it('routes by adapter number', () => {
    const { ss } = chained();
    expect(ss.GetAdapterCount().totalAdapters).toBe(2);
    expect(ss.GetSSInfo({ adapter: 1 })).toMatchObject({ numAdapters: 1, firstAdapter: 1 });
    expect([0, 1].map((adapter) => ss.GetStatus({ adapter, socket: 0 }).cardState)).toEqual([0, SBM.CD]);
  });

  it('passes lower adapters to the prior handler until it is unhooked', () => {
    const { first, second } = chained();
    expect(second.GetSSInfo({ adapter: 0 }).firstAdapter).toBe(0);
    expect(() => second.GetSetPriorHandler({ adapter: 1, mode: 1, handler: second })).toThrow(
      'before itself',
    );
    expect(second.GetSetPriorHandler({ adapter: 1, mode: 1 }).handler).toBe(first);
    expect(second.GetSetPriorHandler({ adapter: 1, mode: 0 }).handler).toBeUndefined();
    expect(() => second.GetSSInfo({ adapter: 0 })).toThrow('there is no adapter 0');
  });
});

describe('the entry for clients', () => {
  it('returns the status with the results', () => {
    const { entry } = bench(['i82365']);
    expect(entry.GetAdapterCount()).toEqual({
      ok: true,
      status: 'SUCCESS',
      totalAdapters: 1,
      signature: 'SS',
    });
    expect(entry.GetStatus({ adapter: 0, socket: 2 })).toEqual({
      ok: false,
      status: 'BAD_SOCKET',
      reason: 'there is no socket 2: the adapter has 2 sockets',
    });
  });

  it.each([
    undefined,
    { adapter: 0 },
    { adapter: 0, socket: '0' },
    { adapter: 0, socket: -1 },
    { adapter: 0.5, socket: 0 },
  ])('refuses the arguments %j', (args) => {
    expect(bench(['i82365']).entry.GetStatus(args).reason).toMatch(
      /^GetStatus needs (adapter|socket) as a whole/,
    );
  });
});

it('the manual lists every function with its code', () => {
  const manual = readFileSync(new URL('../../docs/socket-services.md', import.meta.url), 'utf8');
  const rows = [...manual.matchAll(/^\| (\w\wh) +\| (\w+) /gm)].map(([, code, name]) => [code, name]);
  expect(rows).toEqual(Object.entries(FUNCTIONS).map(([name, { code }]) => [hex(code), name]));
});
