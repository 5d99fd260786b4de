import { expect, it } from 'vitest';
import { EXAMPLES } from '../../src/lab/examples.ts';
import { checkExpectations } from '../../src/lab/expectations.ts';
import { Session } from '../../src/lab/session.ts';

const failures = (session, expectations) =>
  checkExpectations(session, expectations).flatMap(({ passed, text }) => (passed ? [] : text));

it('ships a dozen examples at least', () => expect(EXAMPLES.length).toBeGreaterThanOrEqual(12));

it.each(EXAMPLES)('$id does what it says', ({ scenario }) => {
  expect([scenario.title, scenario.description]).toEqual([expect.any(String), expect.any(String)]);
  const noInputFails = { never: { layer: 'user', kind: 'fault' } };
  expect(failures(Session.replay(scenario), [...scenario.expect, noInputFails])).toEqual([]);
  // Expectations that an idle machine meets would check nothing.
  expect(failures(Session.replay({ ...scenario, inputs: [] }), scenario.expect)).not.toEqual([]);
});
