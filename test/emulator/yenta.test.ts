import { describe, expect, it } from 'vitest';
import { ms, us } from '../../src/emulator/host.ts';
import { buildCard } from '../../src/lab/cards/card-file.ts';
import { readCard } from '../../src/lab/cards/read-card.ts';
import { stockCard, stockCardFile } from '../../src/lab/cards/stock.ts';
import { createHardware, describeRegisters } from '../../src/lab/hardware.ts';
import { cycleEdges } from '../../src/trace/cycle.ts';
import { vcd } from '../../src/trace/export/vcd.ts';
import { corpusBytes, describeCorpus } from '../support/shared.ts';
import { rig, sram } from './rig.ts';

const BASE = 0xf000_0000;
const [EVENT, MASK, STATE, FORCE, CONTROL, EXCA] = [0, 4, 8, 0x0c, 0x10, 0x800].map(
  (offset) => BASE + offset,
);
const MEMORY = 0x8000_0000;
const PORTS = 0x1000;
const ONES = 0xffff_ffff;

/** Socket 0 as firmware leaves it, with bus 1 behind it. */
function yenta() {
  const r = rig(undefined, { adapters: ['yenta'] });
  const { host, hw } = r;
  const space = (bus, device, fn) => (offset, value) => {
    host.out32(0xcf8, 0x8000_0000 + (bus << 16) + (device << 11) + (fn << 8) + offset);
    return value === undefined ? host.in32(0xcfc) : host.out32(0xcfc, value);
  };
  const bridge = space(0, 10, 0);
  const fn = [0, 1, 2].map((n) => space(1, 0, n));
  bridge(0x10, BASE);
  bridge(0x18, 0x01_0100);
  bridge(0x04, 0x87);
  function start(card) {
    r.seat(card);
    host.write32(CONTROL, 0x33);
    hw.run(ms(1));
    bridge(0x3c, 0);
    hw.run(ms(20));
    for (const [offset, value] of [
      [0x1c, MEMORY],
      [0x20, MEMORY + 0xf_f000],
      [0x2c, PORTS],
      [0x30, PORTS + 0xfc],
    ])
      bridge(offset, value);
  }
  return { ...r, space, bridge, fn, start, present: () => host.read32(STATE) & ~0x41 };
}

describe('the bridge', () => {
  it('has a type 2 header for each socket', () => {
    const { space, host } = yenta();
    const second = space(0, 10, 1);
    expect([0x00, 0x04, 0x0c, 0x3c, 0x44].map((offset) => second(offset))).toEqual([
      0xac1c_104c, 0x0210_0000, 0x82_0000, 0x0340_02ff, 1,
    ]);
    expect([second(0x08) >>> 8, second(0x14) & 0xff, host.in8(0xcfc)]).toEqual([0x06_0700, 0xa0, 0xa0]);
    second(0x10, ONES);
    second(0x1c, ONES);
    expect([second(0x10), second(0x1c), space(0, 10, 2)(0), space(0, 9, 0)(0)]).toEqual([
      0xffff_f000,
      0xffff_f000,
      ONES,
      ONES,
    ]);
  });

  it('is absent from an ISA machine', () => {
    const { host } = createHardware();
    host.out32(0xcf8, 0x8000_0000);
    expect(host.in32(0xcf8)).toBe(ONES);
  });

  it.each([
    ['sram-1m', 0x3000_0410, 0x22],
    ['sram-3v', 0x3000_0810, 0x33],
    ['cardbus', 0x3000_0820, 0x33],
  ])('finds %s, powers it, and cuts the power when it goes', (id, found, control) => {
    const { hw, host, seat, present } = yenta();
    expect(present()).toBe(0x3000_0006);
    seat(stockCard(id));
    expect([present(), host.read32(EVENT)]).toEqual([found, 0x06]);
    host.write32(EVENT, 0x02);
    host.write32(CONTROL, control);
    // Linux keeps the supply bits that it reads here, and adds the top two.
    host.write8(EXCA + 2, (host.read8(EXCA + 2) & 0x1b) | 0xc0);
    expect([present(), host.read32(EVENT), host.read32(CONTROL)]).toEqual([found + 8, 0x0c, control]);
    hw.eject(0);
    expect([present(), host.read32(CONTROL)]).toEqual([0x3000_0006, 0]);
  });

  it('tests the pins once, however the contacts bounce', () => {
    const { seat, records } = yenta();
    seat(stockCard('cardbus'));
    expect(records('step').filter(({ name }) => name === 'CardBus card')).toHaveLength(1);
  });

  it('refuses 5 V to a CardBus card, and finds it again on request', () => {
    const { hw, host, seat, present, records } = yenta();
    seat(stockCard('cardbus'));
    host.write32(CONTROL, 0x22);
    expect([present(), records('fault').map(({ name }) => name)]).toEqual([0x3000_0a20, ['Bad Vcc request']]);
    host.write32(FORCE, 0x4000);
    hw.run(ms(1));
    expect(present()).toBe(0x3000_0820);
  });

  it.each([
    [5, 5],
    [0, 11],
  ])("passes Linux's interrupt test with IRQ field %i, on line %i", (field, line) => {
    const { hw, host, listen, state } = yenta();
    const heard = listen(line);
    host.write32(MASK, 1);
    host.write8(EXCA + 5, field * 16 + 1);
    hw.run(us(100));
    expect(heard).toHaveLength(0);
    host.write32(FORCE, 1);
    expect([heard.length, state('host.irqs')]).toEqual([1, 1 << line]);
    host.write32(EVENT, ONES);
    expect(state('host.irqs')).toBe(0);
  });

  it('maps a 16-bit card above 16 MB through a page register', () => {
    const { hw, host, seat, time } = yenta();
    seat(sram({ image: Uint8Array.of(1, 2, 3, 4), speedNs: 100 }));
    host.write32(CONTROL, 0x22);
    host.write8(EXCA + 2, 0x91);
    hw.run(us(10));
    host.write8(EXCA + 3, 0x40);
    hw.run(ms(20));
    const address = 0xa123_4000;
    host.write8(EXCA + 0x40, 0xa1);
    for (const [n, word] of [0x8234, 0x0234, (-address >> 12) & 0x3fff].entries())
      host.write16(EXCA + 0x10 + 2 * n, word);
    host.write8(EXCA + 6, 1);
    expect(time(() => expect(host.read32(address)).toBe(0x0403_0201))).toBe(2 * 360);
    expect(host.read8(0x23_4000)).toBe(0xff);
  });

  it('answers at a legacy port, and decodes for the inspector', () => {
    const { bridge, get, state } = yenta();
    expect(get(0)).toBe(0xff);
    bridge(0x44, 0x3e0);
    expect(get(0)).toBe(0x84);
    const base = describeRegisters(state('socket.0.registers')).find(
      ({ name }) => name === 'Socket Base Address',
    );
    expect(base).toMatchObject({ index: 0x10, value: BASE, fields: [{ value: 'F0000h' }] });
  });
});

describe('the CardBus card', () => {
  /** Follows a function's CIS pointer. */
  function cisOf({ fn, host }, number, length) {
    const config = fn[number];
    const [space, offset] = [config(0x28) & 7, config(0x28) & 0x0fff_fff8];
    if (space) config(space === 7 ? 0x30 : 0x0c + 4 * space, MEMORY + 1);
    config(0x04, 2);
    const inConfig = (at) => config(at & ~3) >>> (8 * (at & 3));
    return Uint8Array.from({ length }, (_, n) =>
      space ? host.read8(MEMORY + offset + n) : inConfig(offset + n),
    );
  }

  it.each([
    ['i82365', 'cardbus', 'it is a CardBus card'],
    ['pd6722', 'cardbus', 'it is a CardBus card'],
    ['i82365', 'sram-3v', 'its low-voltage key'],
  ])('%s does not take %s', (adapter, id, why) => {
    expect(() => createHardware({ adapters: [adapter] }).insert(0, stockCard(id))).toThrow(
      `does not fit socket 0: ${why}`,
    );
  });

  it('enumerates two functions, whose registers give their sizes', () => {
    const { fn, start } = yenta();
    start(stockCard('cardbus'));
    expect([...fn.map((config) => config(0)), fn[0](0x0c) >> 16]).toEqual([
      0xcb01_fff0,
      0xcb02_fff0,
      ONES,
      0x80,
    ]);
    const sized = (config) =>
      [0x10, 0x14, 0x18, 0x30].map((offset) => config(offset, ONES) ?? config(offset));
    expect(sized(fn[0])).toEqual([0xffff_0008, 0xffff_f000, 0, 0xffff_f001]);
    expect(sized(fn[1])).toEqual([0xffff_fff1, 0xffff_f000, 0, 0]);
  });

  it.each(['configuration', 'bar', 'rom'])('keeps its CIS in %s', (cisIn) => {
    const r = yenta();
    const card = buildCard({ ...stockCardFile('cardbus'), cisIn });
    r.start(card);
    expect([...cisOf(r, 1, 5)]).toEqual([0x13, 3, 0x43, 0x49, 0x53]);
    r.fn[1](0x04, 0);
    expect(cisOf(r, 0, card.attributeImage().length)).toEqual(card.attributeImage());
  });

  describeCorpus('from a dump', () => {
    it('carries the CIS in its ROM, with the I/O space that it declares', () => {
      const r = yenta();
      const bytes = corpusBytes('3com-3ccfe575bt-cardbus.cis');
      r.start(readCard(bytes));
      expect([...cisOf(r, 0, bytes.length)]).toEqual([...bytes]);
      expect([r.host.read16(MEMORY), r.fn[0](0x10, ONES) ?? r.fn[0](0x10)]).toEqual([0xaa55, 0xffff_ffc1]);
    });
  });

  it('has RAM that answers only inside a bridge window, with decoding on, until CRST#', () => {
    const { hw, host, fn, bridge, start, records } = yenta();
    start(stockCard('cardbus'));
    fn[0](0x10, MEMORY);
    fn[0](0x14, MEMORY + 0x10_0000);
    expect(host.read32(MEMORY)).toBe(ONES);
    fn[0](0x04, 2);
    host.write32(MEMORY + 2, 0xdead_beef);
    expect([host.read32(MEMORY), host.read8(MEMORY + 5), host.read32(MEMORY + 0x10_0000)]).toEqual([
      0xbeef_0000,
      0xde,
      ONES,
    ]);
    expect([[...hw.card(0).image().subarray(2, 6)], records('fault')]).toEqual([
      [0xef, 0xbe, 0xad, 0xde],
      [],
    ]);
    bridge(0x3c, 0x40_0000);
    bridge(0x3c, 0);
    hw.run(ms(20));
    expect([fn[0](0x10), fn[0](0x04) & 3]).toEqual([8, 0]);
  });

  it("is reached in the page that a window's limit names, and not in the next", () => {
    const { host, fn, bridge, start } = yenta();
    start(stockCard('cardbus'));
    fn[0](0x10, MEMORY);
    fn[0](0x14, MEMORY + 0x10_0000);
    fn[0](0x04, 2);
    bridge(0x20, MEMORY + 0x1000);
    const places = [MEMORY + 0x1ffc, MEMORY + 0x2000];
    for (const address of places) host.write32(address, 7);
    expect(places.map((address) => host.read32(address))).toEqual([7, ONES]);
  });

  it('interrupts on PCI when its timer runs out, and signals CSTSCHG', () => {
    const { hw, host, fn, start, listen, state } = yenta();
    start(stockCard('cardbus'));
    fn[1](0x10, PORTS);
    fn[1](0x14, MEMORY);
    fn[1](0x04, 3);
    const heard = listen(11);
    host.write32(MEMORY + 4, 0x8010);
    host.out32(PORTS, 250);
    host.out8(PORTS + 4, 1);
    // The write took effect three clocks before its cycle ended.
    const due = hw.now - 90 + us(250);
    hw.run(ms(1));
    expect([heard, host.read32(MEMORY), host.in32(PORTS + 8)]).toEqual([[due], 0x8000, 1]);
    host.write32(MEMORY, 0x8000);
    host.write32(EVENT, ONES);
    host.write32(MEMORY + 0x0c, 0x10);
    expect([state('host.irqs'), host.read32(EVENT), host.read32(STATE) & 1]).toEqual([0, 1, 1]);
  });

  it('is logged and drawn clock by clock', () => {
    const { hw, host, fn, start, time } = yenta();
    start(stockCard('cardbus'));
    fn[0](0x10, MEMORY);
    fn[0](0x14, MEMORY + 0x1_0000);
    fn[0](0x04, 2);
    /** The level of each signal in each clock that the card sees. */
    function clocks(access, count) {
      const from = hw.now;
      access();
      const edges = cycleEdges([...hw.trace.cycles.cycles(from)][0]);
      const first = edges.find(({ signal }) => signal === 'CFRAME#').time;
      const at = (name, clock) =>
        edges.findLast(({ signal, time }) => signal === name && time <= first + 30 * clock);
      const row = (name, idle) =>
        Array.from({ length: count }, (_, clock) => (at(name, clock) ?? { value: idle }).value);
      return [
        ...['CFRAME#', 'CIRDY#', 'CDEVSEL#', 'CTRDY#'].map((name) => row(name, 1).join('')),
        row('CAD', null),
        row('CC/BE#', null),
      ];
    }
    const word = 0xcafe_0000;
    expect(clocks(() => host.write16(MEMORY + 2, 0xcafe), 4)).toEqual([
      '0111',
      '1001',
      '1101',
      '1101',
      [MEMORY, word, word, null],
      [7, 3, 3, null],
    ]);
    expect(clocks(() => host.read32(MEMORY), 4)).toEqual([
      '0111',
      '1001',
      '1101',
      '1101',
      [MEMORY, null, word, null],
      [6, 0, 0, null],
    ]);
    expect(clocks(() => host.read32(MEMORY + 0x2_0000), 7).slice(0, 4)).toEqual([
      '0111111',
      '1000001',
      '1111111',
      '1111111',
    ]);
    expect([() => host.read32(STATE), () => host.read32(MEMORY)].map(time)).toEqual([4 * 30, 9 * 30]);
    expect([...vcd(hw.trace)].join('')).toMatch(
      /\$var wire 32 \w+ CAD \[31:0\][\s\S]*b11001010111111100000000000000000 /,
    );
  });
});
