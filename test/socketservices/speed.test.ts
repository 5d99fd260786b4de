import { expect, it } from 'vitest';
import { nsToSpeed, speedToNs } from '../../src/socketservices/speed.ts';

it.each([
  [0x01, 250],
  [0x04, 100],
  [0x12, 120],
  [0x3a, 300],
  [0x6a, 600],
])('speed %i is %i ns', (speed, ns) => {
  expect([speedToNs(speed), speedToNs(speed | 0x80), nsToSpeed(ns)]).toEqual([ns, ns, speed]);
});

it('has no time for a reserved code', () => {
  expect([0, 5, 6, 7].map(speedToNs)).toEqual([undefined, undefined, undefined, undefined]);
});

it('rounds a time up to the next speed', () => {
  expect([121, 601, 801].map((ns) => speedToNs(nsToSpeed(ns)))).toEqual([130, 700, 1000]);
});
