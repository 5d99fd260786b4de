import { describe, expect, it } from 'vitest';
import { checkExpectations } from '../../src/lab/expectations.ts';
import { Trace } from '../../src/trace/trace.ts';

function subject(limit = 100) {
  const clock = { now: 0 };
  const trace = new Trace('calls', clock, limit);
  for (const draft of [
    { name: 'Open', status: 'SUCCESS', fields: [{ name: 'size', value: '4 KB' }] },
    { name: 'Write', status: 'WRITE_PROTECTED', socket: 1 },
    { name: 'Write', status: 'SUCCESS', socket: 0 },
  ]) {
    clock.now += 1e6;
    trace.add({ layer: 'cardservices', kind: 'call', text: `${draft.name} was called.`, ...draft });
  }
  return { hardware: { trace }, card: () => ({ image: () => Uint8Array.of(1, 2, 3) }) };
}

const outcome = (expectation, limit?) => checkExpectations(subject(limit), [expectation])[0];

describe('an expectation', () => {
  it.each([
    { occurs: { name: 'Open', fields: { size: '4 KB' } } },
    { occurs: { name: 'Write' }, times: 2 },
    { occurs: { text: 'was called', from: '2 ms', until: '2 ms' }, times: 1 },
    { never: { name: 'Write', socket: 0, status: 'WRITE_PROTECTED' } },
    { order: [{ name: 'Open' }, { name: 'Write' }, { name: 'Write' }] },
    { memory: { card: 'a', offset: 1, bytes: '02 03' } },
  ])('%j holds', (expectation) => expect(outcome(expectation).passed).toBe(true));

  it.each([
    [{ occurs: { name: 'Close' } }, 'Expected Close; found none'],
    [
      { occurs: { name: 'Open', fields: { size: '8 KB' } } },
      'Expected Open (size 8 KB); found none; the nearest is #1 at 1 ms, Open (size 4 KB): Open was called.',
    ],
    [
      { occurs: { name: 'Write', socket: 0, status: 'BUSY' } },
      'nearest is #3 at 3 ms, Write (socket 0, status SUCCESS)',
    ],
    [{ occurs: { name: 'Write' }, times: 1 }, 'Expected Write 1 time; found it 2 times, first as #2'],
    [{ never: { status: 'WRITE_PROTECTED' } }, 'never to occur; found it 1 time, first as #2 at 2 ms'],
    [
      { order: [{ name: 'Write' }, { name: 'Open' }] },
      'found for step 2, Open, it only before step 1 (#2), as #1',
    ],
    [{ order: [{ name: 'Open' }, { name: 'Open' }] }, 'found for step 2, Open'],
    [{ order: [{ name: 'Open' }, { name: 'Close' }] }, 'found for step 2, Close, none'],
    [{ memory: { card: 'a', bytes: '01 05' } }, 'Expected 01 05 at 00h of a; found 01 02'],
    [{ memory: { card: 'a', offset: 2, bytes: '03 00' } }, 'found that it ends at 03h'],
  ])('%j fails, and says what was found', (expectation, text) => {
    expect(outcome(expectation)).toMatchObject({ passed: false, text: expect.stringContaining(text) });
  });

  it('does not pass because the record that breaks it was dropped', () => {
    expect(outcome({ never: { name: 'Open' } }, 2)).toMatchObject({
      passed: false,
      text: expect.stringContaining('cannot tell'),
    });
    expect(outcome({ occurs: { name: 'Write' } }, 2).passed).toBe(true);
  });

  it.each([
    [{}, 'expect[0]: give exactly one of'],
    [{ never: { name: 'A' }, times: 1 }, '"times" goes with "occurs"'],
    [{ never: { nmae: 'A' } }, 'never: unknown key "nmae"'],
  ])('%j is refused', (expectation, message) => expect(() => outcome(expectation)).toThrow(message));
});
