import { describe, expect, it } from 'vitest';
import { jsonLines } from '../../../src/trace/export/json-lines.ts';
import { perfetto } from '../../../src/trace/export/perfetto.ts';
import { Trace } from '../../../src/trace/trace.ts';

const HOSTILE = 'a\u001b[2J\u009b\u2028"\nb';

function sample(limit = 100) {
  const clock = { now: 1500 };
  const trace = new Trace('calls', clock, limit);
  trace.set('host.irqs', 0);
  const cause = trace.add({ layer: 'user', kind: 'input', name: 'Insert', text: HOSTILE });
  clock.now = 2001;
  const fields = [{ name: 'socket', value: '0', direction: 'in' }];
  trace.span({ layer: 'cardservices', kind: 'call', name: 'GetStatus', text: '', cause, fields }, () => {
    trace.add({ layer: 'adapter', kind: 'register', name: 'Status', text: '' });
    clock.now += 720;
  });
  return trace;
}

describe('JSON lines', () => {
  it('are a versioned header and then the records, with no raw control character', () => {
    const trace = sample();
    const lines = [...jsonLines(trace)].join('').trimEnd().split('\n');
    expect(lines.map((line) => JSON.parse(line))).toEqual([
      { format: 'pccard-trace', version: 1, dropped: 0, baseline: { 'host.irqs': 0 } },
      ...trace.records,
    ]);
    expect(lines.join('')).toMatch(/^[ -~]*$/);
  });
});

describe('a Perfetto trace', () => {
  const eventsOf = (trace) => JSON.parse([...perfetto(trace)].join('')).traceEvents;
  const events = eventsOf(sample());
  const track = (tid) => events.find((event) => event.name === 'thread_name' && event.tid === tid).args.name;

  it("has a slice for each record on its layer's track, in microseconds", () => {
    const slices = events.filter(({ ph }) => ph === 'X');
    expect(slices.map(({ tid, name, ts, dur }) => [track(tid), name, ts, dur])).toEqual([
      ['You', 'Insert', 1.5, 0],
      ['Card Services', 'GetStatus', 2.001, 0.72],
      ['Adapter', 'Status', 2.001, 0],
    ]);
    expect([slices[0].args.text, slices[1].args.fields]).toEqual([HOSTILE, { 'socket in': '0' }]);
  });

  it('has a flow from each cause to its effect', () => {
    const ends = (id) =>
      events.filter((event) => event.id === id).map(({ ph, tid, ts }) => [ph, track(tid), ts]);
    expect(ends(2)).toEqual([
      ['s', 'You', 1.5],
      ['f', 'Card Services', 2.001],
    ]);
    expect(ends(3)).toEqual([
      ['s', 'Card Services', 2.001],
      ['f', 'Adapter', 2.001],
    ]);
  });

  it('has no flow from a record that was dropped', () => {
    expect(eventsOf(sample(2)).flatMap(({ id }) => id ?? [])).toEqual([3, 3]);
  });
});
