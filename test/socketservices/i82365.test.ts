/** What the handler writes to the chip, read back through the ports. */
import { describe, expect, it } from 'vitest';
import { ms } from '../../src/emulator/host.ts';
import { AS, IF, IRQ, PS, SBM, WS } from '../../src/socketservices/handler.ts';
import { nsToSpeed } from '../../src/socketservices/speed.ts';
import { BASE, bench, createI82365Handler } from './bench.ts';

/** An index and a data cycle, each 6 clocks of 120 ns. */
const REGISTER_ACCESS_NS = 2 * 6 * 120;

function chip(adapters = ['i82365']) {
  const b = bench(adapters);
  const register = (index) =>
    b.host.withoutInterrupts(() => {
      b.host.out8(0x3e0, index);
      return b.host.in8(0x3e1);
    });
  const registers = (first, count) => Array.from({ length: count }, (_, n) => register(first + n));
  const timed = (action) => {
    const before = b.hardware.now;
    action();
    return b.hardware.now - before;
  };
  return { ...b, register, registers, timed };
}

describe('the probe', () => {
  it('describes one chip', () => {
    const { ss } = chip();
    expect(ss.GetAdapterCount()).toEqual({ totalAdapters: 1, signature: 'SS' });
    expect(ss.GetSSInfo({ adapter: 0 })).toEqual({ compliance: 0x0700, numAdapters: 1, firstAdapter: 0 });
    expect(ss.InquireAdapter({ adapter: 0 })).toMatchObject({
      numSockets: 2,
      numWindows: 14,
      activeHigh: 0xdeb8,
    });
    expect(ss.InquireSocket({ adapter: 0, socket: 1 })).toMatchObject({
      scIntCaps: 0xf0,
      scRptCaps: 0xf1,
      sktCaps: 3,
    });
    expect(ss.VendorSpecific({ adapter: 0, request: 0 })).toEqual({ data: 0x83 });
  });

  it('finds a second chip at index 80h', () => {
    const b = chip(['i82365', 'i82365']);
    expect(b.ss.GetSSInfo({ adapter: 1 })).toMatchObject({ numAdapters: 2, firstAdapter: 0 });
    b.ss.SetAdapter({ adapter: 1, state: 0, scRouting: 10 | IRQ.ENABLE });
    expect([0x05, 0x45, 0x85, 0xc5].map(b.register)).toEqual([0x08, 0x08, 0xa8, 0xa8]);
  });

  it('finds nothing on an open bus', () => {
    const handler = createI82365Handler({ out8() {}, in8: () => 0xff, withoutInterrupts: (body) => body() });
    expect(handler.GetAdapterCount().totalAdapters).toBe(0);
  });

  it('takes over a chip that other software has left running', () => {
    const b = chip();
    b.start(0);
    b.map(0);
    createI82365Handler(b.host);
    expect([0x02, 0x03, 0x05, 0x06].map(b.register)).toEqual([0x00, 0x00, 0x08, 0x20]);
  });
});

describe('the socket registers', () => {
  it('hold the outputs off from power-up until the reset', () => {
    const b = chip();
    b.insert(0);
    b.setSocket(0, { vcc: 1, vpp1: 1, vpp2: 1 });
    expect(b.registers(0x02, 2)).toEqual([0x35, 0x00]);
    b.hardware.run(ms(400));
    b.ss.ResetSocket(b.at(0));
    expect(b.registers(0x02, 2)).toEqual([0xb5, 0x40]);
    b.setSocket(0, { vpp1: 2, vpp2: 0, ifType: IF.IO, ireqRouting: 9 | IRQ.ENABLE });
    expect(b.registers(0x02, 2)).toEqual([0xb2, 0x69]);
    b.setSocket(0, { vcc: 0, ifType: IF.MEMORY, ireqRouting: 9 });
    expect(b.registers(0x02, 2)).toEqual([0x00, 0x00]);
  });

  it('cut off a pulled card before any software runs', () => {
    const b = chip();
    b.start(0);
    b.eject(0);
    expect([b.register(0x01) & 0x40, b.register(0x02)]).toEqual([0, 0xb5]);
    b.ss.AcknowledgeInterrupt({ adapter: 0 });
    expect(b.register(0x02)).toBe(0);
  });

  it.each([
    [SBM.BVD1, 0xb1],
    [SBM.BVD2, 0xb2],
    [SBM.RDYBSY, 0xb4],
    [SBM.CD, 0xb8],
    [SBM.WP, 0xb0],
  ])('enable the status change %i', (scIntMask, expected) => {
    const b = chip();
    b.listen();
    b.setSocket(1, { scIntMask });
    expect(b.register(0x45)).toBe(expected);
  });

  it('power the chip down with its windows off', () => {
    const b = chip();
    b.map(0);
    b.ss.SetAdapter({ adapter: 0, state: AS.POWERDOWN, scRouting: 0 });
    expect([0x06, 0x1e].map(b.register)).toEqual([0x20, 0x01]);
  });
});

describe('the window registers', () => {
  it('map D0000h-D0FFFh onto attribute memory', () => {
    const b = chip();
    b.map(0, { page: PS.ENABLED | PS.ATTRIBUTE });
    expect(b.registers(0x10, 6)).toEqual([0xd0, 0x00, 0xd0, 0x80, 0x30, 0x7f]);
    expect(b.register(0x06)).toBe(0x21);
  });

  it('map the last 16-bit window onto the top of a card, protected', () => {
    const b = chip();
    const place = { slot: 4, base: 0xf00000, size: 0x100000, offset: 0x3f00000 };
    b.map(1, { ...place, state: WS.ENABLED | WS.BIT16, speed: nsToSpeed(150), page: PS.ENABLED | PS.WP });
    expect(b.registers(0x70, 6)).toEqual([0x00, 0x8f, 0xff, 0x4f, 0x00, 0xb0]);
    expect(b.register(0x46)).toBe(0x30);
  });

  it.each([
    [100, 3],
    [150, 4],
    [200, 4],
    [250, 5],
    [300, 5],
    [600, 6],
  ])('give a %i ns device a 16-bit cycle of %i clocks', (ns, clocks) => {
    const b = chip();
    b.start(0);
    b.map(0, { state: WS.ENABLED | WS.BIT16, speed: nsToSpeed(ns) });
    expect(b.timed(() => b.host.read16(BASE))).toBe(clocks * 120);
  });

  it.each([
    [{ speed: nsToSpeed(800) }, 'a cycle of 800 ns needs WAIT#'],
    [{ base: 0xf000 }, 'is not within'],
    [{ base: 0xfff000, size: 0x2000 }, 'is not within'],
  ])('cannot do %j', (changes, reason) => {
    expect(() => chip().map(0, changes)).toThrow(reason);
  });

  it('pass two port ranges, each with its own width', () => {
    const b = chip();
    const open = (window, base, size, width) =>
      b.ss.SetWindow({
        adapter: 0,
        window,
        socket: 0,
        base,
        size,
        speed: 0,
        state: WS.IO | WS.ENABLED | width,
      });
    open(6, 0x3f6, 2, WS.BIT16);
    open(5, 0x1f0, 8, 0);
    expect(b.registers(0x06, 10)).toEqual([0xe0, 0x20, 0xf0, 0x01, 0xf7, 0x01, 0xf6, 0x03, 0xf7, 0x03]);
  });

  it('are written only where they change', () => {
    const b = chip();
    b.map(0);
    expect(b.timed(() => b.map(0))).toBe(0);
    expect(b.timed(() => b.map(0, { offset: 0x1000 }))).toBe(REGISTER_ACCESS_NS);
    expect(b.timed(() => b.setSocket(0, {}))).toBe(0);
  });
});

describe('what the chip lacks', () => {
  const args = {
    edc: 0,
    socket: 0,
    state: 0,
    type: 0,
    mode: 0,
    numDesired: 18,
    window: 0,
    base: 0,
    size: 0,
    function: 0,
    action: 0,
    location: 0,
    data: 0,
    request: 1,
  };
  it.each([
    ...['Inquire', 'Get', 'Set', 'Start', 'Pause', 'Resume', 'Stop', 'Read'].map((verb) => [
      `${verb}EDC`,
      'BAD_EDC',
    ]),
    ...['Inquire', 'Get', 'Set'].map((verb) => [`${verb}BridgeWindow`, 'UNSUPPORTED_SERVICE']),
    ['AccessConfigurationSpace', 'UNSUPPORTED_SERVICE'],
    ['GetAccessOffsets', 'UNSUPPORTED_SERVICE'],
    ['VendorSpecific', 'UNSUPPORTED_SERVICE'],
  ])('%s is %s', (name, status) => {
    const { entry } = chip();
    expect([0, 1].map((adapter) => entry[name]({ ...args, adapter }).status)).toEqual([
      status,
      'BAD_ADAPTER',
    ]);
  });
});
