import { describe, expect, it } from 'vitest';
import { Card } from '../../../src/emulator/cards/card.ts';
import { ms, us } from '../../../src/emulator/host.ts';
import { ATTRIBUTE, rig } from '../rig.ts';

const [COR, CCSR, PRR, SCR, ESR, BASE0, BASE1, LIMIT] = [0x00, 0x02, 0x04, 0x06, 0x08, 0x0a, 0x0c, 0x12];

/** A card of `count` functions behind IRQ 5 and ports 200h-3BFh. Function n reads as n × 10h plus the offset. */
function configurable(count = 1, registerMask = 0x3ff) {
  const chips = Array.from({ length: count }, (_, n) => ({
    ports: 8,
    resets: 0,
    attach(link) {
      this.link = link;
    },
    reset() {
      this.resets++;
    },
    read: (offset) => n * 0x10 + offset,
    write() {},
  }));
  const functions = chips.map((device, n) => ({ configBase: 0x200 + 0x20 * n, registerMask, device }));
  const r = rig(new Card({ name: 'I/O', kind: 'test', functions, writeProtect: false, battery: 'good' }));
  r.set(0x03, 0x65);
  r.mapIo(0, 0x200, 0x1c0);
  const edges = [];
  r.hw.watchIrqs((_, high) => edges.push(high));
  return {
    ...r,
    chips,
    edges,
    read: (register, n = 0) => r.host.read8(ATTRIBUTE + 0x200 + 0x20 * n + register),
    write: (register, value, n = 0) => r.host.write8(ATTRIBUTE + 0x200 + 0x20 * n + register, value),
  };
}

describe('one function', () => {
  it('has only the registers in its presence mask, reset to 0', () => {
    const { read, write } = configurable(1, 0b1011);
    expect([COR, CCSR, PRR, SCR, ESR].map((register) => read(register))).toEqual([0, 0, 0xff, 0, 0xff]);
    write(SCR, 0xff);
    expect(read(SCR)).toBe(0x7f);
  });

  it('answers ports only while it has an index, and the socket the I/O interface', () => {
    const { host, set, write } = configurable();
    expect(host.in8(0x2fb)).toBe(0xff);
    write(COR, 0x20);
    expect(host.in8(0x2fb)).toBe(3);
    set(0x03, 0x40);
    expect(host.in8(0x2fb)).toBe(0xff);
  });

  it('is held by SRESET and leaves it unconfigured', () => {
    const { hw, get, set, read, write, chips } = configurable();
    write(COR, 0x41);
    write(CCSR, 0x08);
    set(0x03, 0x40);
    const { resets } = chips[0];
    write(COR, 0xc1);
    hw.run(ms(50));
    expect([read(COR), get(0x01) & 0x20, chips[0].resets]).toEqual([0x80, 0, resets + 1]);
    write(COR, 0x41);
    hw.run(ms(20));
    expect([read(COR), read(CCSR), get(0x01) & 0x20]).toEqual([0, 0, 0x20]);
  });

  it('is unconfigured by RESET and by loss of power', () => {
    for (const [register, off] of [
      [0x03, 0x00],
      [0x02, 0x00],
    ]) {
      const { hw, set, release, read, write } = configurable();
      write(COR, 0x41);
      set(register, off);
      release();
      hw.run(ms(20));
      expect(read(COR)).toBe(0);
    }
  });

  it('holds a level interrupt until the chip drops it, and latches no ready change', () => {
    const { hw, get, set, read, write, chips, edges } = configurable();
    set(0x05, 0x0f);
    write(COR, 0x41);
    chips[0].link.setInterrupt(true);
    hw.run(ms(1));
    expect([edges, read(CCSR), get(0x01) & 0x20]).toEqual([[true], 0x02, 0]);
    chips[0].link.setInterrupt(false);
    expect([edges, read(CCSR), get(0x04)]).toEqual([[true, false], 0, 0]);
  });

  it('pulses for 0.5 µs in pulse mode', () => {
    const { hw, read, write, chips, edges, listen } = configurable();
    const taken = listen(5);
    write(COR, 0x01);
    chips[0].link.setInterrupt(true);
    hw.run(499);
    expect(edges).toEqual([true]);
    hw.run(1);
    expect([edges, read(CCSR), taken.length]).toEqual([[true, false], 0x02, 1]);
  });

  it('reports replaced pins in the PRR and on STSCHG#, under the write mask', () => {
    const { hw, get, set, read, write } = configurable();
    set(0x05, 0x0f);
    write(COR, 0x41);
    expect(read(PRR)).toBe(0x0e);
    hw.setWriteProtect(0, true);
    hw.setBattery(0, 'low');
    expect([read(PRR), read(CCSR), get(0x04)]).toEqual([0x5b, 0x80, 0]);
    write(CCSR, 0x40);
    expect([get(0x01) & 0x01, get(0x04)]).toEqual([0, 0x01]);
    write(PRR, 0xa1);
    expect(read(PRR)).toBe(0x4b);
    write(PRR, 0x04);
    expect([read(CCSR), get(0x01) & 0x01]).toEqual([0x40, 1]);
    set(0x03, 0xe5);
    write(PRR, 0x22);
    expect([read(PRR), get(0x01) & 0x01, get(0x04)]).toEqual([0x2b, 0, 0]);
  });

  it('latches a request for attention, which counts as a change only if enabled', () => {
    const { read, write, chips } = configurable();
    write(COR, 0x41);
    chips[0].link.requestAttention();
    expect([read(ESR), read(CCSR)]).toEqual([0x10, 0]);
    write(ESR, 0x01);
    expect([read(ESR), read(CCSR)]).toEqual([0x11, 0x80]);
    write(ESR, 0x11);
    expect([read(ESR), read(CCSR)]).toEqual([0x01, 0]);
  });

  it('drives SPKR# only with Audio set, and drops READY while powering down', () => {
    const { hw, get, read, write, chips } = configurable();
    write(COR, 0x41);
    chips[0].link.setSpeaker(true);
    expect(get(0x01) & 0x02).toBe(0x02);
    write(CCSR, 0x0c);
    expect([get(0x01) & 0x02, read(PRR) & 0x02]).toEqual([0, 0]);
    hw.run(ms(1));
    expect(read(PRR) & 0x22).toBe(0x22);
  });
});

describe('several functions', () => {
  function placed() {
    const r = configurable(2);
    for (const [n, base] of [0x300, 0x2f8].entries()) {
      r.write(COR, 0x47, n);
      r.write(BASE0, base & 0xff, n);
      r.write(BASE1, base >> 8, n);
      r.write(LIMIT, 7, n);
    }
    return r;
  }

  it('decode by base and limit', () => {
    const { host, write, records } = placed();
    expect([0x2f7, 0x2f9, 0x307, 0x308].map((port) => host.in8(port))).toEqual([0xff, 0x11, 0x07, 0xff]);
    write(COR, 0x46, 1);
    expect([host.in8(0x2f9), records('fault')]).toEqual([0xff, []]);
  });

  it('take a limit of 8, as Linux writes it for 8 ports, to mean 0Fh', () => {
    const { host, write } = placed();
    write(LIMIT, 8, 0);
    expect([0x301, 0x307, 0x309, 0x311].map((port) => host.in8(port))).toEqual([0x01, 0x07, 0x01, 0xff]);
  });

  it('collide when one answers every port', () => {
    const { host, write, records } = placed();
    write(COR, 0x45, 1);
    expect([host.in8(0x211), records('fault')]).toEqual([0x11, []]);
    host.in8(0x301);
    expect(records('fault')[0].text).toBe('2 functions of the card answer port 301h at once.');
  });

  it('drive IREQ# only if allowed, and reset one at a time', () => {
    const { host, read, write, chips, edges } = placed();
    write(COR, 0x43, 1);
    chips[1].link.setInterrupt(true);
    expect([edges, read(CCSR, 1), read(CCSR, 0)]).toEqual([[], 0x02, 0]);
    write(COR, 0x80, 1);
    expect([host.in8(0x2f9), host.in8(0x301)]).toEqual([0xff, 0x01]);
  });

  it('keep Intr until acknowledged, then signal again for whoever is still pending', () => {
    const { hw, read, write, chips, edges } = placed();
    for (const [n, chip] of chips.entries()) {
      write(CCSR, 0x01, n);
      chip.link.setInterrupt(true);
      chip.link.setInterrupt(false);
    }
    write(CCSR, 0x03, 0);
    expect([edges, read(CCSR, 0)]).toEqual([[true], 0x03]);
    write(CCSR, 0x01, 0);
    hw.run(us(1));
    expect([edges, read(CCSR, 0)]).toEqual([[true, false, true], 0x01]);
    write(CCSR, 0x01, 1);
    hw.run(us(1));
    expect(edges).toEqual([true, false, true, false]);
  });
});
