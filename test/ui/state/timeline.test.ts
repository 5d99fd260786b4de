import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DETAILS } from '../../../src/trace/record.ts';
import { GAP_NS } from '../../../src/ui/state/timeline.ts';
import { recorder } from './recorder.ts';

const KEYS = ['a', 'b', 'c'];

describe('the timeline', () => {
  it('agrees with a plain fold of the trace, however it arrives and whatever is dropped', () => {
    const event = fc.record({
      detail: fc.constantFrom(...DETAILS),
      key: fc.option(fc.constantFrom(...KEYS)),
      send: fc.boolean(),
    });
    fc.assert(
      fc.property(fc.array(event, { maxLength: 120, size: 'max' }), (events) => {
        const { trace, timeline, add, send } = recorder(16);
        trace.set('a', 'initial');
        const folded = [{ a: 'initial' }];
        for (const { detail, key, send: now } of events) {
          const id = add({ detail });
          if (key) trace.set(key, id);
          folded[id] = { ...folded[id - 1], ...(key && { [key]: id }) };
          if (now) send();
        }
        send();
        expect(timeline.dropped).toBe(trace.dropped);
        for (const { id } of trace.records) {
          expect(timeline.get(id)).toEqual(trace.get(id));
          for (const key of KEYS) expect(timeline.state(key, id)).toBe(folded[id][key]);
        }
        DETAILS.forEach((detail, level) => {
          const shown = trace.records.filter((record) => DETAILS.indexOf(record.detail) <= level);
          expect(timeline.rows(detail)).toEqual(shown.map(({ id }) => id));
        });
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  it('starts over for a new machine', () => {
    const old = recorder();
    for (const client of ['first', 'second']) old.add({ kind: 'input', client });
    old.trace.set('a', 1);
    old.send();
    const next = recorder();
    next.add();
    old.timeline.absorb(next.trace);
    const { lastId, lastInput, clients } = old.timeline;
    expect([lastId, lastInput, clients, old.timeline.state('a', 9)]).toEqual([1, 0, [], undefined]);
  });

  it('leads an arrow past hidden causes', () => {
    const { timeline, add, send } = recorder();
    const input = add({ kind: 'input' });
    const pin = add({ kind: 'pin', cause: input });
    const interrupt = add({ kind: 'interrupt', cause: pin });
    send();
    expect(timeline.shownCause(timeline.get(interrupt), 'story').id).toBe(input);
    expect(timeline.shownCause(timeline.get(interrupt), 'pins').id).toBe(pin);
    expect(timeline.why(interrupt, 10).map(({ id }) => id)).toEqual([input, pin, interrupt]);
    expect(timeline.why(interrupt, 2).map(({ id }) => id)).toEqual([pin, interrupt]);
  });

  it('counts the hidden work right after a step as part of it, but not what follows a gap', () => {
    const { clock, timeline, add, send } = recorder();
    const step = add({ kind: 'step' });
    clock.now += 720;
    const write = add({ kind: 'register' });
    clock.now += GAP_NS;
    add({ kind: 'pin' });
    const last = add({ kind: 'step' });
    clock.now += GAP_NS;
    const trailing = add({ kind: 'pin' });
    send();
    expect(timeline.burstEnd(step, 'story')).toBe(write);
    expect(timeline.burstEnd(step, 'pins')).toBe(step);
    expect(timeline.burstEnd(last, 'story')).toBe(trailing);
  });
});
