// The volume on a small array that behaves like flash, and is crueller than a real chip when power goes.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Volume } from '../../../src/drivers/ftl/volume.ts';
import { contents, same } from './sectors.ts';

const UNIT = 0x1000;

function smallFlash(units, noise = [0]) {
  const cells = new Uint8Array(units * UNIT).fill(0xff);
  const erases = new Array(units).fill(0);
  let next = 0;
  const random = () => noise[next++ % noise.length];
  /** The operation that uses up the last of `life` changes any mixture of its bits, and throws. */
  const change = (offset, count, whole, part) => {
    const dying = --flash.life === 0;
    for (let at = 0; at < count; at++) cells[offset + at] = (dying ? part : whole)(cells[offset + at], at);
    if (dying) throw new Error('pulled');
  };
  const flash = {
    life: Number.POSITIVE_INFINITY,
    erases,
    size: cells.length,
    eraseBlockSize: UNIT,
    read: (offset, count) => cells.slice(offset, offset + count),
    program: (offset, bytes) =>
      change(
        offset,
        bytes.length,
        (cell, at) => cell & bytes[at],
        (cell, at) => cell & (bytes[at] | random()),
      ),
    erase(offset, size, done) {
      erases[offset / UNIT]++;
      change(
        offset,
        size,
        () => 0xff,
        (cell) => cell | random(),
      );
      done('erased');
    },
    finishErases() {},
  };
  return flash;
}

it('loses nothing, whichever operation is cut short and whatever bits it leaves', () => {
  const byte = fc.oneof(fc.constantFrom(0, 0xff, 0x01, 0x02), fc.nat(255));
  const lives = fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 30, maxLength: 30 });
  const check = (noise, cuts) => {
    const flash = smallFlash(5, noise);
    const { sectors } = Volume.format(flash).geometry;
    const versions = new Array(sectors).fill(-1);
    const wanted = (sector) =>
      versions[sector] < 0 ? new Uint8Array(512) : contents(sector, versions[sector]);
    let version = 0;
    let volume = Volume.mount(flash);
    for (const life of cuts) {
      flash.life = life;
      let sector = 0;
      expect(() => {
        for (;;) {
          sector = (++version * life) % sectors;
          volume.write(sector, contents(sector, version));
          versions[sector] = version;
        }
      }).toThrow('pulled');
      volume = Volume.mount(flash);
      if (same(volume.read(sector), contents(sector, version))) versions[sector] = version;
      expect([...versions.keys()].filter((each) => !same(volume.read(each), wanted(each)))).toEqual([]);
    }
  };
  fc.assert(fc.property(fc.array(byte, { minLength: 1, maxLength: 7 }), lives, check), {
    seed: 7,
    numRuns: 50,
  });
});

it('levels wear: units whose data never changes are erased too', () => {
  const flash = smallFlash(6);
  const volume = Volume.format(flash);
  const { sectors } = volume.geometry;
  for (let sector = 0; sector < sectors; sector++) volume.write(sector, contents(sector, 0));
  for (let version = 0; version < 3000; version++) volume.write(0, contents(0, version));
  expect(Math.min(...flash.erases)).toBeGreaterThan(Math.max(...flash.erases) * 0.8);
  for (let sector = 1; sector < sectors; sector++)
    expect(same(volume.read(sector), contents(sector, 0))).toBe(true);
});

it('finds no volume on blank flash, and says so when a format was cut short', () => {
  const flash = smallFlash(4);
  expect(Volume.mount(flash)).toBeUndefined();
  flash.life = 19;
  expect(() => Volume.format(flash)).toThrow('pulled');
  expect(() => Volume.mount(flash)).toThrow('needs formatting');
});
