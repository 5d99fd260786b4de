import { expect, it } from 'vitest';
import { Trace } from '../../src/trace/trace.ts';

const draft = (name, more = {}) => ({ layer: 'host', kind: 'call', name, text: '', ...more });

it('leads from a record back through the spans that caused it', () => {
  const clock = { now: 5 };
  const trace = new Trace('calls', clock);
  const inner = trace.span(draft('outer'), (record) => {
    clock.now = 9;
    record.status = 'SUCCESS';
    return trace.add(draft('inner', { kind: 'pin' }));
  });
  const later = trace.within(inner, () => trace.add(draft('later')));
  expect(trace.why(later).map((record) => record.name)).toEqual(['outer', 'inner', 'later']);
  expect(trace.get(1)).toMatchObject({ time: 5, end: 9, status: 'SUCCESS', cause: 0, detail: 'calls' });
  expect(trace.get(inner).detail).toBe('pins');
});

it('closes a span whose body throws', () => {
  const trace = new Trace('calls', { now: 3 });
  const fail = () => {
    throw new Error('bug');
  };
  expect(() => trace.span(draft('span'), fail)).toThrow('bug');
  expect([trace.get(1).end, trace.cause]).toEqual([3, 0]);
});

it('drops the older half at its limit, folding their state into the baseline', () => {
  const trace = new Trace('calls', { now: 0 }, 4);
  trace.set('first', true);
  for (let n = 1; n <= 5; n++) {
    trace.add(draft(`${n}`, { cause: n - 1 }));
    trace.set('n', n);
  }
  expect([trace.dropped, trace.baseline, trace.get(2)]).toEqual([2, { first: true, n: 2 }, undefined]);
  expect(trace.why(5).map((record) => record.id)).toEqual([3, 4, 5]);
});

it('keeps nothing when off, but still runs a span', () => {
  const trace = new Trace('off', { now: 0 });
  trace.set('key', 1);
  expect([trace.add(draft('a')), trace.span(draft('b'), () => 7)]).toEqual([0, 7]);
  expect([trace.records, trace.baseline, trace.cycles]).toEqual([[], {}, undefined]);
});
