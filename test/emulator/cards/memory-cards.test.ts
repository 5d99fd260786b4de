import { describe, expect, it } from 'vitest';
import { DumpCard } from '../../../src/emulator/cards/dump-card.ts';
import { ms } from '../../../src/emulator/host.ts';
import { ATTRIBUTE, COMMON, rig, sram } from '../rig.ts';

function mapped(card, settings = {}) {
  const r = rig(card);
  r.mapMemory(0, COMMON, settings);
  return r;
}

describe('an SRAM card', () => {
  it('repeats through the address space, with a gap up to the next power of two', () => {
    const card = sram({ size: 0x3000 });
    const { host } = mapped(card, { size: 0x8000 });
    host.write16(COMMON + 0x4002, 0xbeef);
    expect([host.read16(COMMON + 2), host.read16(COMMON + 0x3000)]).toEqual([0xbeef, 0xffff]);
    expect([...card.image().subarray(2, 4)]).toEqual([0xef, 0xbe]);
  });

  it('blocks writes while its switch is on', () => {
    const card = sram({ cis: Uint8Array.of(1) });
    const { hw, host } = mapped(card);
    host.write16(COMMON, 1);
    hw.setWriteProtect(0, true);
    for (const _ of [0, 1]) host.write16(COMMON, 2);
    host.write8(ATTRIBUTE, 2);
    hw.run(ms(2));
    expect([host.read16(COMMON), host.read8(ATTRIBUTE)]).toEqual([1, 1]);
  });

  it.each(['good', 'low'])('carries its data to another machine on a %s battery', (battery) => {
    const card = sram({ battery });
    const { hw, host } = mapped(card);
    host.write16(COMMON, 0x1234);
    hw.eject(0);
    expect(mapped(card).host.read16(COMMON)).toBe(0x1234);
  });

  it('loses its data when pulled on a dead battery, the same way for one seed', () => {
    const [first, again, other] = [1, 1, 2].map((seed) => {
      const card = sram({ size: 64, seed, cis: Uint8Array.of(7) });
      const { hw, records } = rig(card);
      hw.setBattery(0, 'dead');
      expect(card.image()).toEqual(new Uint8Array(64));
      hw.eject(0);
      expect([records('fault')[0].name, card.attributeImage()[0]]).toEqual(['Data lost', 7]);
      return card.image();
    });
    expect(new Set(first).size).toBeGreaterThan(32);
    expect(again).toEqual(first);
    expect(other).not.toEqual(first);
  });

  it('takes 1 ms over an EEPROM byte, showing bit 7 inverted meanwhile', () => {
    const card = sram({ cis: Uint8Array.of(1) });
    const { hw, host, records } = rig(card);
    host.write8(ATTRIBUTE + 4, 0x15);
    const end = hw.now - 60 + ms(1);
    host.write8(ATTRIBUTE + 6, 0x16);
    expect(host.read8(ATTRIBUTE + 4)).toBe(0x95);
    hw.run(end - 1 - hw.now);
    expect(card.peek('attribute', 4)).toBe(0xff);
    hw.run(1);
    expect([host.read8(ATTRIBUTE + 4), host.read8(ATTRIBUTE + 6)]).toEqual([0x15, 0xff]);
    expect([card.peek('attribute', 0x1004), records('fault')[0].name]).toEqual([0x15, 'EEPROM busy']);
  });

  it('reads FFh in attribute space if it has no EEPROM', () => {
    const { hw, host } = rig(sram());
    host.write8(ATTRIBUTE, 0);
    hw.run(ms(2));
    expect(host.read8(ATTRIBUTE)).toBe(0xff);
  });

  it('refuses a size or an image that cannot be', () => {
    expect(() => sram({ size: 2 ** 26 + 1 })).toThrow('64 MB');
    expect(() => sram({ size: 1, image: new Uint8Array(2) })).toThrow('does not fit');
  });
});

describe('a dump card', () => {
  const cis = Uint8Array.from({ length: 16 }, (_, index) => index + 1);

  it('reads its whole CIS over registers that lie inside it, which still take writes', () => {
    const card = new DumpCard({ name: 'Dump', cis, functions: [{ configBase: 8, registerMask: 3 }] });
    const { host } = rig(card);
    host.write8(ATTRIBUTE + 8, 0x41);
    expect(Array.from({ length: 18 }, (_, n) => host.read8(ATTRIBUTE + 2 * n))).toEqual([...cis, 0xff, 0xff]);
    expect(card.io.active).toBe(true);
  });

  it.each([0x00, 0xff])("shows registers that lie in a dump's padding of %i", (padding) => {
    const padded = new Uint8Array(512).fill(padding);
    padded.set(cis);
    const { host } = rig(
      new DumpCard({ name: 'Dump', cis: padded, functions: [{ configBase: 0x200, registerMask: 1 }] }),
    );
    host.write8(ATTRIBUTE + 0x200, 0x41);
    expect(host.read8(ATTRIBUTE + 0x200)).toBe(0x41);
  });

  it('has the regions that it is given, filled from its common memory', () => {
    const regions = [
      { offset: 0x2000, size: 0x1000, writable: true },
      { offset: 0x2800, size: 0x1000, writable: false },
    ];
    const { host } = mapped(new DumpCard({ name: 'Dump', cis, common: Uint8Array.of(9), regions }), {
      size: 0x4000,
    });
    const offsets = [0, 0x1000, 0x2fff, 0x3000];
    for (const offset of offsets) host.write8(COMMON + offset, 5);
    expect(offsets.map((offset) => host.read8(COMMON + offset))).toEqual([9, 0xff, 5, 0xff]);
  });

  it('shows two more spaces through indirect access registers', () => {
    const { host } = mapped(new DumpCard({ name: 'Dump', cis, indirect: { attribute: cis, common: cis } }));
    const read = (control, address) => {
      host.write8(COMMON + 2, control);
      for (const n of [0, 1, 2, 3]) host.write8(COMMON + 4 + n, n ? 0 : address);
      return [0, 1, 2].map(() => host.read8(COMMON + 8));
    };
    expect(read(0b010, 4)).toEqual([3, 4, 5]);
    expect(read(0b111, 4)).toEqual([5, 6, 7]);
    expect(read(0b011, 4)).toEqual([5, 7, 9]);
    expect(read(0b001, 4)).toEqual([5, 5, 5]);
    expect(host.read16(COMMON + 8)).toBe(0x0605);
  });
});
