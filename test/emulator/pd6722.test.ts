import { describe, expect, it } from 'vitest';
import { ms, us } from '../../src/emulator/host.ts';
import { stockCard } from '../../src/lab/cards/stock.ts';
import { describeRegisters } from '../../src/lab/hardware.ts';
import { cycleEdges } from '../../src/trace/cycle.ts';
import { ATTRIBUTE, COMMON, rig, socketOf, sram } from './rig.ts';

const cirrus = (card) => rig(card, { adapters: ['pd6722'] });
const TIMERS = [0x3a, 0x3b, 0x3c, 0x3d, 0x3e, 0x3f];

describe('registers', () => {
  it("pass Linux's probe as a two-socket Cirrus, which then polls", () => {
    const { get, set, host, hw, listen } = cirrus();
    expect(get(0x00)).toBe(0x82);
    for (const index of [0x0e, 0x37]) host.out8(0x3e0, index);
    set(0x3a, get(0x3a) | 0x40);
    expect(get(0x00) & 0x08).toBe(0);
    expect([0x32, 0xb2]).not.toContain(get(0x3a));
    set(0x1f, 0);
    expect([get(0x1f) & 0xe0, get(0x1f) & 0xe0, get(0x1f) & 0xe0]).toEqual([0xe0, 0x20, 0xe0]);
    set(0x2e, 0xe5);
    expect(get(0x2e)).toBe(0xe5);
    const heard = listen(5);
    set(0x05, 0x58);
    set(0x16, 0x20);
    hw.run(ms(1));
    expect(heard).toEqual([]);
  });

  it('reset the timers, and show them and the extension registers to the inspector', () => {
    const { get, set, state } = cirrus();
    expect(TIMERS.map(get)).toEqual([0x01, 0x06, 0x03, 0x01, 0x0f, 0x03]);
    set(0x2e, 0x03);
    set(0x2f, 0xc0);
    const control = describeRegisters(state('socket.0.registers')).find(
      ({ name }) => name === 'Extension Control 1',
    );
    expect([control.index, control.value, control.fields[0]]).toEqual([
      3,
      0xc0,
      { name: 'DREQ pin', value: 'SPKR#' },
    ]);
  });

  it("latch a masked change without an interrupt, and give 1Eh none of Intel's meanings", () => {
    const { get, set, seat, listen } = cirrus();
    const heard = listen(5);
    set(0x05, 0x50);
    set(0x1e, 0x06);
    seat(sram());
    expect([heard, get(0x04), get(0x04)]).toEqual([[], 0x08, 0x00]);
  });

  it.each([
    [9, 0],
    [10, 0],
    [11, 1],
  ])('give the pins of IRQ 9 and 10 to DMA, so IRQ %i is heard %i times', (irq, times) => {
    const { set, seat, listen } = cirrus();
    const heard = listen(irq);
    set(0x1e, 0x40);
    set(0x05, irq * 16 + 0x08);
    seat(sram());
    expect(heard).toHaveLength(times);
  });

  it('sense VS1# and switch 3.3 V', () => {
    const { hw, get, set, state } = cirrus();
    const b = socketOf(hw, 1);
    set(0x2e, 0x0a);
    expect(get(0x2f)).toBe(0x0f);
    b.seat(stockCard('sram-3v'));
    expect(get(0x2f)).toBe(0x0b);
    b.set(0x16, 0x02);
    b.set(0x02, 0x92);
    expect(state('socket.1.pins')).toMatchObject({ vcc: 33, vpp1: 120, vpp2: 120 });
  });
});

describe('timer sets', () => {
  it.each([
    // 80 + 280 + 160 ns and 80 + 640 + 160 ns, each up to a whole clock of 120 ns.
    [{}, {}, 600],
    [{ waits: 2 }, {}, 960],
    [{ zeroWait: true }, {}, 600],
    // (16 × 2 + 1) × 40 ns for the command.
    [{}, { 59: 0x42 }, 1560],
    // ISA's own shortest cycles.
    [{}, { 58: 0, 59: 2, 60: 0 }, 360],
    [{ wide: false }, { 58: 0, 59: 2, 60: 0 }, 720],
    // 13 ticks of 70 ns.
    [{}, { 30: 0x01 }, 960],
  ])('window %j with registers %j takes %i ns', (settings, registers, ns) => {
    const { host, set, mapMemory, time } = cirrus(sram({ speedNs: 100 }));
    for (const [index, value] of Object.entries(registers)) set(Number(index), value);
    mapMemory(0, COMMON, settings);
    expect(time(() => host.read8(COMMON))).toBe(ns);
  });

  it('of 280 ns suit an attribute write, which takes 250 ns, but not a read, which takes 300', () => {
    const { hw, host, set, records } = cirrus(sram({ cis: Uint8Array.of(0xff) }));
    set(0x3b, 0x04);
    host.write8(ATTRIBUTE, 0x42);
    hw.run(ms(1));
    expect([hw.card(0).peek('attribute', 0), records('fault')]).toEqual([0x42, []]);
    host.read8(ATTRIBUTE);
    expect(records('fault')[0].text).toContain('allows 280 ns and the card needs 300 ns');
  });
});

describe('the sound card', () => {
  const SAMPLES = Array.from({ length: 40 }, (_, n) => (n * 29) & 0xff);

  /** Channel 1 is set up for the samples at 4000h, and the card is at 300h on IRQ 5. */
  function sound({ mode = 0x49, pin = 0x40, adapters = ['pd6722'] } = {}) {
    const r = rig(stockCard('sound-dma'), { adapters });
    const { host, set } = r;
    set(0x03, 0x65);
    host.write8(ATTRIBUTE + 0x200, 0x41);
    r.mapIo(0, 0x300, 8);
    set(0x1e, 0x40);
    set(0x2e, 0x03);
    set(0x2f, pin);
    for (const [n, sample] of SAMPLES.entries()) host.write8(0x4000 + n, sample);
    host.out8(0x0c, 0);
    host.out8(0x0b, mode);
    for (const byte of [0x00, 0x40]) host.out8(0x02, byte);
    for (const byte of [SAMPLES.length - 1, 0]) host.out8(0x03, byte);
    host.out8(0x83, 0);
    host.out8(0x0a, 0x01);
    host.out16(0x302, 10_000);
    return { ...r, dma: () => [...r.hw.trace.cycles.cycles()].filter(({ shape }) => shape.space === 'dma') };
  }

  it('plays a buffer at its rate, and interrupts at terminal count', () => {
    const { hw, host, listen, dma, records } = sound();
    const heard = listen(5, () => host.out8(0x301, 0x01));
    host.out8(0x300, 0x03);
    expect(hw.settle(ms(100))).toBe(true);
    const cycles = dma();
    expect(cycles.map(({ data }) => data)).toEqual(SAMPLES);
    expect(new Set(cycles.slice(1).map(({ start }, n) => start - cycles[n].start))).toEqual(
      new Set([us(100)]),
    );
    expect(heard).toEqual([cycles.at(-1).start + 1200]);
    expect([host.in16(0x304), host.in8(0x306)]).toEqual([40, SAMPLES.reduce((a, b) => a + b) & 0xff]);
    expect([host.in8(0x08), host.in8(0x08), records('fault')]).toEqual([0x02, 0x00, []]);
    const low = (cycle) =>
      cycleEdges(cycle)
        .filter(({ signal, value }) => value === 0 && signal.endsWith('#'))
        .map(({ signal }) => signal);
    expect([low(cycles[0]), low(cycles.at(-1))]).toEqual([
      ['CE1#', 'IOWR#'],
      ['CE1#', 'IOWR#', 'OE#'],
    ]);
  });

  it('records into memory, in a loop, and never overlaps a cycle of the CPU', () => {
    const { hw, host, dma } = sound({ mode: 0x55 });
    host.out8(0x300, 0x0d);
    while (dma().length < 60) for (let n = 0; n < 200; n++) host.in8(0x301);
    host.out8(0x300, 0);
    const count = dma().length;
    const expected = SAMPLES.map((_, n) => (n + 40 < count ? n + 40 : n));
    expect(SAMPLES.map((_, n) => host.read8(0x4000 + n))).toEqual(expected);
    const all = [...hw.trace.cycles.cycles()];
    expect(all.filter((cycle, n) => n > 0 && cycle.start < all[n - 1].start + all[n - 1].shape.ns)).toEqual(
      [],
    );
  });

  it.each([
    [{ pin: 0xc0 }, 'on INPACK#, where the adapter is not listening'],
    [{ adapters: ['i82365'] }, 'which this adapter does not have'],
  ])('says why nothing moves with %j', (options, why) => {
    const { hw, host, dma, records } = sound(options);
    host.out8(0x300, 0x03);
    expect(hw.settle(ms(100))).toBe(true);
    expect([dma(), host.in8(0x301)]).toEqual([[], 0x02]);
    expect(records('fault')[0].text).toContain(why);
  });

  it('is reached at another port through an I/O offset', () => {
    const { host, set } = sound();
    set(0x36, 0x02);
    expect(host.in16(0x300)).toBe(10_000);
  });
});
