import { describe, expect, it } from 'vitest';
import { Card } from '../../src/emulator/cards/card.ts';
import { Rom } from '../../src/emulator/cards/memory.ts';
import { ms, seconds, us } from '../../src/emulator/host.ts';
import { ATTRIBUTE, COMMON, rig, sram } from './rig.ts';

const names = (records) => records.map((record) => record.name);

describe('contacts', () => {
  it('mate one after the other, with bounce, within 3 ms', () => {
    const { hw, records } = rig();
    hw.insert(0, sram());
    hw.settle(seconds(1));
    expect(names(records('pin'))).toEqual([
      'CD1# low',
      'CD1# high',
      'CD1# low',
      'CD2# low',
      'CD2# high',
      'CD2# low',
    ]);
    expect(hw.now).toBeLessThanOrEqual(ms(3));
  });

  it('open at once, even in mid-insertion, and take the next card straight away', () => {
    const { hw, get, state } = rig();
    hw.insert(0, sram());
    hw.run(ms(2));
    hw.eject(0);
    expect(state('socket.0.pins')).toMatchObject({ cd1: 1, cd2: 1 });
    hw.insert(0, sram({ name: 'Next', battery: 'low' }));
    hw.run(ms(3));
    expect(get(0x01) & 0x0c).toBe(0x0c);
    expect(state('socket.0.card')).toEqual({
      name: 'Next',
      kind: 'sram',
      writeProtect: false,
      battery: 'low',
    });
  });

  it('lose a write whose card leaves before the strobe rises', () => {
    for (const [after, stored] of [
      [299, 0],
      [301, 0x34],
    ]) {
      const card = sram();
      const { hw, host, mapMemory } = rig(card);
      mapMemory(0, COMMON);
      host.read16(COMMON);
      hw.at(hw.now + after, () => hw.eject(0));
      host.write16(COMMON, 0x1234);
      expect([card.peek('common', 0), host.read16(COMMON)]).toEqual([stored, 0xffff]);
    }
  });

  it('ground VS1# for a card that can take 3.3 V', () => {
    expect(rig(sram({ volts: [33, 50] })).state('socket.0.pins')).toMatchObject({ vs1: 0, vs2: 1 });
    expect(rig(sram()).state('socket.0.pins')).toMatchObject({ vs1: 1, vs2: 1 });
  });

  it('say so when there is nothing to eject, and no switch or battery to change', () => {
    const { hw, records } = rig(new Card({ name: 'Bare', kind: 'test' }));
    hw.eject(1);
    hw.setWriteProtect(0, true);
    hw.setBattery(0, 'dead');
    expect(names(records('skip')).slice(-3)).toEqual(['Nothing to eject', 'No switch', 'No battery']);
  });
});

describe('bad cycles', () => {
  it('come from a card until 20 ms after RESET, and are reported once', () => {
    const { hw, host, seat, release, mapMemory, records } = rig();
    seat(sram());
    mapMemory(0, COMMON);
    release();
    const released = records('pin').findLast((record) => record.name === 'RESET low').time;
    host.write16(COMMON, 0x1234);
    hw.run(released + ms(20) - 361 - hw.now);
    expect([host.read16(COMMON), host.read16(COMMON)]).toEqual([0xffff, 0]);
    expect(records('fault').map((record) => record.text)).toEqual([
      expect.stringMatching(/write to common address 00h is lost.*of the 20 ms due after RESET/),
    ]);
    expect([...hw.trace.cycles.cycles(released + 60)].map((cycle) => cycle.bad)).toEqual([true, true, false]);
  });

  it('come from a window too fast for its device, and are reported once', () => {
    const { host, mapMemory, records } = rig(sram({ speedNs: 600 }));
    mapMemory(0, COMMON, { waits: 2 });
    for (let n = 0; n < 100; n += 2) expect(host.read16(COMMON + n)).not.toBe(0);
    expect(names(records('fault'))).toEqual(['Cycle too short']);
    mapMemory(0, COMMON, { waits: 3 });
    expect(host.read16(COMMON)).toBe(0);
  });

  it('come from a card that never becomes READY', () => {
    const { hw, host, get, records } = rig(
      sram({ readyNs: Number.POSITIVE_INFINITY, cis: Uint8Array.of(1) }),
    );
    expect(hw.settle(seconds(10))).toBe(true);
    expect([get(0x01) & 0x20, host.read8(ATTRIBUTE)]).toEqual([0, 0xff]);
    expect(records('fault')[0].text).toMatch(/has not raised READY/);
  });

  it('come from a card at the wrong voltage', () => {
    const { host, records } = rig(sram({ volts: [33], lowVoltageKey: false, cis: Uint8Array.of(1) }));
    expect(host.read8(ATTRIBUTE)).toBe(0xff);
    expect(records('fault')[0].text).toBe('The card is made for 3.3 V but is given 5 V.');
  });

  it('are foretold by a RESET pulse under 10 µs', () => {
    const { set, records } = rig(sram());
    set(0x03, 0x00);
    set(0x03, 0x40);
    expect(records('fault')[0].text).toBe('RESET lasted 1.44 µs; a card is owed 10 µs.');
  });
});

describe('holds on READY', () => {
  function holding() {
    const lines = [];
    const device = Object.assign(new Rom(new Uint8Array(2)), {
      attach: (link) => lines.push(link.busyLine(), link.busyLine()),
    });
    return { ...rig(new Card({ name: 'Busy', kind: 'test', common: [{ offset: 0, device }] })), lines };
  }

  it('cost no record when brief, but move the pin and reach the log', () => {
    const { hw, get, lines } = holding();
    const { now } = hw;
    const count = hw.trace.records.length;
    lines[0].set(true, true);
    hw.run(us(8));
    lines[0].set(false, true);
    expect(hw.trace.records).toHaveLength(count);
    expect([...hw.trace.cycles.readyEdges()]).toEqual([
      { time: now, socket: 0, level: 0 },
      { time: now + us(8), socket: 0, level: 1 },
    ]);
    lines[0].set(true, true);
    expect(get(0x01) & 0x20).toBe(0);
  });

  it('show in the trace when a long one overlaps a brief one', () => {
    const { state, lines } = holding();
    lines[0].set(true, true);
    lines[1].set(true);
    expect(state('socket.0.pins').ready).toBe(0);
    lines[1].set(false);
    expect(state('socket.0.pins').ready).toBe(0);
    lines[0].set(false, true);
    expect(state('socket.0.pins').ready).toBe(1);
  });
});
