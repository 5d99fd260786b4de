import { describe, expect, it } from 'vitest';
import { ms, us } from '../../src/emulator/host.ts';
import { describeRegisters } from '../../src/lab/hardware.ts';
import { ATTRIBUTE, COMMON, rig, socketOf, sram } from './rig.ts';

describe('registers', () => {
  it('reset to 00h, and keep only the bits that exist', () => {
    const { get, set } = rig();
    const kept = { 22: 0x1f, 30: 0x0f, 19: 0xcf, 27: 0xcf, 35: 0xcf, 43: 0xcf, 51: 0xcf, 4: 0 };
    const reserved = (index) => [0x17, 0x1f, 0x26, 0x27, 0x2e, 0x2f].includes(index) || index >= 0x36;
    for (let index = 2; index < 0x40; index++) {
      expect(get(index)).toBe(0);
      set(index, 0xff);
      expect([index, get(index)]).toEqual([index, reserved(index) ? 0 : (kept[index] ?? 0xff)]);
      set(index, 0);
    }
    set(0x00, 0);
    expect(get(0x00)).toBe(0x83);
  });

  it('take a word at the index port as index and then data, and share 1Eh within a chip', () => {
    const { hw, host } = rig(undefined, { adapters: ['i82365', 'i82365'] });
    host.out16(0x3e0, 0x045e);
    expect([0, 1, 2, 3].map((socket) => socketOf(hw, socket).get(0x1e))).toEqual([4, 4, 0, 0]);
  });

  it('serve a second chip at 80h and C0h, and a third at 3E2h', () => {
    const { hw, host } = rig(undefined, { adapters: ['i82365', 'i82365', 'i82365'] });
    expect(hw.sockets).toBe(6);
    socketOf(hw, 3).start(sram({ cis: Uint8Array.of(0x17) }));
    expect(host.read8(ATTRIBUTE + 0x3000)).toBe(0x17);
    expect([0, 1, 2, 3].map((socket) => socketOf(hw, socket).get(0x01) & 0x0c)).toEqual([0, 0, 0, 0x0c]);
    host.out8(0x3e2, 0x40);
    expect(host.in8(0x3e3)).toBe(0x83);
  });

  it('show the pins in 01h', () => {
    const { hw, get } = rig(sram());
    expect(get(0x01)).toBe(0x6f);
    hw.setWriteProtect(0, true);
    hw.setBattery(0, 'low');
    expect(get(0x01)).toBe(0x7d);
    hw.setBattery(0, 'dead');
    expect(get(0x01) & 0x01).toBe(0);
  });

  it('are decoded in the trace and for an inspector, without clearing a latch', () => {
    const { get, set, seat, records, state } = rig();
    set(0x05, 0x08);
    set(0x02, 0xda);
    expect(records('register').at(-1).fields).toContainEqual({ name: 'Vpp2', value: '12 V' });
    seat(sram());
    const change = describeRegisters(state('socket.0.registers')).find(({ index }) => index === 0x04);
    expect(change.fields).toContainEqual({ name: 'Card detect change', value: 'yes' });
    expect(get(0x04)).toBe(0x08);
    expect(state('socket.0.registers').values[0x04]).toBe(0);
  });

  it('leave state but no records at the calls level', () => {
    const { set, records, state } = rig(undefined, { trace: 'calls' });
    set(0x14, 0x5a);
    expect(records('register')).toEqual([]);
    expect(state('socket.0.registers').values[0x14]).toBe(0x5a);
  });
});

describe("Linux's probe", () => {
  it('finds a plain B step with two sockets', () => {
    const { hw, host, get, set } = rig();
    expect(get(0x00)).toBe(0x83);
    host.out8(0x3e0, 0x0e);
    host.out8(0x3e0, 0x37);
    set(0x3a, get(0x3a) | 0x40);
    expect(get(0x00) & 0x08).toBe(0);
    expect([0x32, 0xb2]).not.toContain(get(0x3a));
    set(0x1f, 0);
    expect([get(0x1f) >> 6, get(0x1f) >> 6]).not.toEqual([3, 0]);
    const sockets = [0, 1, 2, 3].map((socket) => socketOf(hw, socket));
    expect(sockets.map((socket) => socket.get(0x00))).toEqual([0x83, 0x83, 0xff, 0xff]);
    for (const [number, socket] of sockets.entries()) socket.set(0x14, number);
    expect(sockets.map((socket) => socket.get(0x14))).toEqual([0, 1, 0xff, 0xff]);
    expect(host.in8(0x3e3)).toBe(0xff);
  });

  it('gets exactly one interrupt from each IRQ in DEB8h, twice over, and none from the others', () => {
    const { hw, get, set, listen } = rig();
    let mask = 0;
    for (let irq = 1; irq < 16; irq++) {
      const changes = [];
      listen(irq, () => changes.push(get(0x04)));
      for (const _ of ['scan', 'second test']) {
        hw.run(ms(10));
        set(0x05, irq * 16 + 0x08);
        set(0x16, get(0x16) | 0x20);
        hw.run(ms(1));
        set(0x05, 0);
      }
      if (changes.length > 0) mask |= 1 << irq;
      expect([[], [8, 8]]).toContainEqual(changes);
    }
    expect(mask).toBe(0xdeb8);
  });
});

describe('power', () => {
  it.each([
    [0x55, 50, 50, 50],
    [0xda, 50, 120, 120],
    [0x16, 50, 120, 50],
    [0x13, 50, 0, 0],
    [0x0a, 0, 0, 0],
  ])('02h = %i gives Vcc %i, Vpp1 %i, Vpp2 %i', (value, vcc, vpp1, vpp2) => {
    const { set, state } = rig();
    set(0x02, value);
    expect(state('socket.0.pins')).toMatchObject({ vcc, vpp1, vpp2 });
  });

  it('follows the card when automatic, and leaves 02h alone', () => {
    const { hw, get, set, seat } = rig();
    set(0x02, 0xb0);
    expect(get(0x01) & 0x40).toBe(0);
    seat(sram());
    expect(get(0x01) & 0x40).toBe(0x40);
    hw.eject(0);
    expect([get(0x01) & 0x40, get(0x02)]).toEqual([0, 0xb0]);
  });

  it('lets no cycle through with the outputs off, and lets RESET float high', () => {
    const { host, set, mapMemory, state } = rig(sram());
    mapMemory(0, COMMON);
    expect(host.read16(COMMON)).toBe(0);
    set(0x02, 0x15);
    expect(host.read16(COMMON)).toBe(0xffff);
    expect(state('socket.0.pins').reset).toBe(1);
  });

  it('lets no cycle reach a card until it is seated', () => {
    const { hw, set, mapMemory, host, records } = rig();
    set(0x02, 0x90);
    mapMemory(0, COMMON);
    hw.insert(0, sram());
    hw.run(us(500));
    expect([host.read8(COMMON), records('fault')]).toEqual([0xff, []]);
    hw.run(ms(5));
    host.read8(COMMON);
    expect(records('fault').map(({ name }) => name)).toEqual(['Card not ready']);
  });

  it('holds Vpp at Vcc in a faulty socket, and says so', () => {
    const { set, state, records } = rig(undefined, { weakVpp: [0] });
    set(0x02, 0xda);
    expect(state('socket.0.pins')).toMatchObject({ vpp1: 50, vpp2: 50 });
    expect(records('fault').map((record) => record.name)).toEqual(['Vpp low']);
  });

  it('resets the configuration on removal if 16h asks', () => {
    const { hw, get, set } = rig(sram());
    set(0x03, 0x75);
    set(0x06, 0x30);
    set(0x16, 0x02);
    hw.eject(0);
    expect([0x02, 0x03, 0x06, 0x30].map(get)).toEqual([0x95, 0x10, 0x20, 0]);
  });
});

describe('status changes', () => {
  it('latch the right edges, and clear on reading', () => {
    const { hw, get, set } = rig(sram());
    set(0x05, 0x0f);
    const latched = (action) => {
      action();
      return get(0x04);
    };
    expect(latched(() => hw.setBattery(0, 'low'))).toBe(0x02);
    expect(latched(() => hw.setBattery(0, 'dead'))).toBe(0x01);
    expect(latched(() => hw.setBattery(0, 'good'))).toBe(0);
    expect(latched(() => hw.setWriteProtect(0, true))).toBe(0);
    expect(latched(() => set(0x03, 0x00))).toBe(0);
    hw.run(us(10));
    set(0x03, 0x40);
    expect(latched(() => hw.run(ms(20)))).toBe(0x04);
    expect(latched(() => hw.eject(0))).toBe(0x08);
  });

  it('read 0 when not enabled, and the trace says why', () => {
    const { hw, get, records } = rig(sram());
    hw.setBattery(0, 'low');
    expect(get(0x04)).toBe(0);
    expect(records('skip').at(-1).text).toMatch(/battery warning: it is not enabled/);
  });

  it('stay until written back in the explicit mode', () => {
    const { hw, get, set } = rig(sram());
    set(0x1e, 0x04);
    set(0x05, 0x0f);
    hw.setBattery(0, 'low');
    hw.eject(0);
    expect([get(0x04), get(0x04)]).toEqual([0x0a, 0x0a]);
    set(0x04, 0x08);
    expect(get(0x04)).toBe(0x02);
  });

  it('give no second interrupt while the line is still high', () => {
    const { hw, get, set, seat, listen } = rig();
    const taken = listen(11);
    set(0x05, 0xb8);
    seat(sram());
    expect(taken).toHaveLength(1);
    get(0x04);
    hw.eject(0);
    hw.run(0);
    expect(taken).toHaveLength(2);
  });

  it('pull the line low in level mode, and leave it alone when sent to INTR#', () => {
    const { hw, get, set } = rig();
    const edges = [];
    hw.watchIrqs((irq, high) => edges.push([irq, high]));
    set(0x1e, 0x02);
    set(0x05, 0x58);
    set(0x16, 0x20);
    expect(edges.splice(0)).toEqual([
      [5, true],
      [5, false],
    ]);
    set(0x03, 0x10);
    set(0x1e, 0x00);
    expect([get(0x04), edges]).toEqual([0x08, []]);
  });
});

describe('memory windows', () => {
  const image = Uint8Array.from({ length: 0x10000 }, (_, index) => (index >> 12) * 16 + (index & 15));

  it('map D0000h onto attribute 0 with D0 00 D0 80 30 7F', () => {
    const { host, set } = rig(sram({ cis: Uint8Array.of(1, 3) }));
    for (const [n, value] of [0xd0, 0x00, 0xd0, 0x80, 0x30, 0x7f].entries()) set(0x10 + n, value);
    set(0x06, 0x01);
    expect([0, 1, 2].map((n) => host.read8(COMMON + n))).toEqual([1, 0xff, 3]);
  });

  it.each([0, 1, 2, 3])('%i includes its stop page and no more', (window) => {
    const { host, mapMemory } = rig(sram({ image }));
    mapMemory(window, COMMON, { size: 0x2000, card: 0x3000 });
    expect([-1, 0, 0x1fff, 0x2000].map((n) => host.read8(COMMON + n))).toEqual([0xff, 0x30, 0x4f, 0xff]);
  });

  it('follow a new offset at once, and ignore the first 64 KB', () => {
    const { host, mapMemory } = rig(sram({ image }));
    for (const page of [1, 2]) {
      mapMemory(0, COMMON, { card: page << 12 });
      expect([host.read16(COMMON), host.read16(COMMON)]).toEqual([
        0x0100 + 0x1010 * page,
        0x0100 + 0x1010 * page,
      ]);
    }
    mapMemory(1, 0xf000, { size: 0x2000 });
    expect([host.read8(0xf000), host.read8(0x10000)]).toEqual([0xff, 0x10]);
  });

  it('report two cards at one address once', () => {
    const { hw, host, mapMemory, records } = rig(sram({ image: Uint8Array.of(0x0f) }));
    const second = socketOf(hw, 1);
    second.mapMemory(2, COMMON);
    mapMemory(0, COMMON);
    expect([host.read8(COMMON), records('fault')]).toEqual([0x0f, []]);
    second.start(sram({ image: Uint8Array.of(0x3c) }));
    expect([host.read16(COMMON), host.read16(COMMON)]).toEqual([0x0c, 0x0c]);
    expect(records('fault').map((record) => record.text)).toEqual([
      'Address D0000h is answered by memory window 0 of socket 0 and memory window 2 of socket 1 at once.',
    ]);
  });
});
