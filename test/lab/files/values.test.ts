import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { check } from '../../../src/lab/files/check.ts';
import { bytes, duration, integer, size, writeDuration, writeSize } from '../../../src/lab/files/values.ts';

describe('times and sizes', () => {
  it.each([
    ['250 ms', 250_000_000],
    ['0.1s', 100_000_000],
    ['1.001 µs', 1001],
    ['10 us', 10_000],
    ['4.35 ms', 4_350_000],
    ['2 h', 7_200_000_000_000],
  ])('reads %s', (text, ns) => expect(check(duration, text)).toBe(ns));

  it.each([
    [250, 'expected a time with its unit, such as "250 ms", found 250'],
    ['250', 'expected a time with its unit, such as "250 ms", found "250"'],
    ['1,5 ms', 'expected a time with its unit'],
    ['-1 ms', 'expected a time with its unit'],
    ['0.5 ns', 'expected a whole number of nanoseconds'],
    ['9999999 h', 'expected fewer than 2^53 nanoseconds'],
  ])('refuses %s', (text, message) => expect(() => check(duration, text)).toThrow(message));

  it('counts sizes in powers of two', () => {
    expect(['1.5 MB', '256 KB', '3 bytes'].map((text) => check(size, text))).toEqual([1_572_864, 262_144, 3]);
  });

  it('writes what reads back exactly', () => {
    const exact = (value) => {
      expect(check(duration, writeDuration(value))).toBe(value);
      expect(check(size, writeSize(value))).toBe(value);
    };
    fc.assert(fc.property(fc.oneof(fc.nat(3e6), fc.maxSafeNat()), exact), { seed: 1 });
  });
});

describe('numbers and bytes', () => {
  it('reads decimal and both spellings of hex', () => {
    expect([992, '3E0h', '0x3e0'].map((value) => check(integer(0xffff), value))).toEqual([992, 992, 992]);
  });

  it.each(['300', '100h', -1, 1.5])('refuses %s for a byte', (value) => {
    expect(() => check(integer(0xff), value)).toThrow('expected a whole number from 0 to 255');
  });

  it('refuses more hex than any CIS needs', () => {
    expect(() => check(bytes, '00'.repeat(2 ** 21))).toThrow('expected at most 3145728 characters');
  });

  it('refuses half a byte, which would shift all that follows', () => {
    expect([...check(bytes, '01 03ff\n0A')]).toEqual([1, 3, 0xff, 0x0a]);
    expect(() => check(bytes, '1 03 F')).toThrow('expected bytes in hex');
  });
});
