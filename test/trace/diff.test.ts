import { expect, it } from 'vitest';
import { firstDifference } from '../../src/trace/diff.ts';

const record = (id, more) => ({
  id,
  time: id,
  layer: 'client',
  kind: 'log',
  name: 'Log',
  text: '',
  detail: 'story',
  cause: 0,
  ...more,
});
const run = (...changes) => [1, 2, 3].map((id) => record(id, changes[id - 1]));
const field = (value) => ({ fields: [{ name: 'base', value, direction: 'in' }] });

it('finds no difference between equal runs', () => {
  expect(firstDifference(run({ state: { a: [1] } }), run({ state: { a: [1] } }))).toBeUndefined();
});

it.each([
  [{ status: 'SUCCESS' }, {}, { what: 'status', a: 'SUCCESS', b: 'none' }],
  [field('01h'), field('02h'), { what: 'base (in)', a: '01h', b: '02h' }],
  [{ state: { key: [1] } }, { state: { key: [2] } }, { what: 'key', a: '[1]', b: '[2]' }],
  [{ packet: [1] }, { packet: [2] }, { what: 'packet', a: '[1]', b: '[2]' }],
  [{ time: 7 }, {}, { what: 'time (ns)', a: '7', b: '2' }],
  [{ end: 7 }, { end: 8 }, { what: 'end (ns)', a: '7', b: '8' }],
])('tells %j from %j', (a, b, change) => {
  expect(firstDifference(run({}, a), run({}, b))).toMatchObject({
    agreed: 1,
    a: { id: 2 },
    changes: [change],
  });
});

it('prefers what happened inside a call to its length', () => {
  expect(firstDifference(run({ end: 5 }), run({ end: 6 }, { name: 'Other' }))).toMatchObject({
    agreed: 1,
    changes: [],
  });
});

it('shows where one run has ended', () => {
  expect(firstDifference(run(), run().slice(0, 2))).toMatchObject({ agreed: 2, a: { id: 3 }, b: undefined });
});

it('can pass over times and finer records', () => {
  const finer = [record(1, { detail: 'pins' }), ...[2, 3, 4].map((id) => record(id, { cause: 1 }))];
  expect(firstDifference(run(), finer, { detail: 'story' })?.agreed).toBe(0);
  expect(firstDifference(run(), finer, { detail: 'story', ignoreTimes: true })).toBeUndefined();
});
