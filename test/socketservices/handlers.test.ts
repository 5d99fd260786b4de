/** What every handler does, whatever its adapter. */
import { describe, expect, it } from 'vitest';
import { SramCard } from '../../src/emulator/cards/sram-card.ts';
import { ms, us } from '../../src/emulator/host.ts';
import { stockCard } from '../../src/lab/cards/stock.ts';
import { AS, IF, IRQ, PS, SBM, WS } from '../../src/socketservices/handler.ts';
import { nsToSpeed, SPEED_WAIT } from '../../src/socketservices/speed.ts';
import { BASE, bench } from './bench.ts';

const CISTPL_DEVICE = 0x01;
const ATTRIBUTE = PS.ENABLED | PS.ATTRIBUTE;

describe.each(['i82365', 'pd6722', 'yenta', 'dock'])('the %s handler', (id) => {
  const windowless = id === 'dock';

  describe('power and reset', () => {
    it('leaves a new card unpowered', () => {
      const b = bench([id]);
      b.insert(0);
      expect(b.status(0)).toMatchObject({ cardState: SBM.CD, socketState: SBM.CD, ifType: IF.MEMORY });
      expect(b.status(1)).toMatchObject({ cardState: 0, socketState: 0 });
      expect(b.ss.GetSocket(b.at(0)).vcc).toBe(b.volts(0));
    });

    it.each([0, 1])('brings up the card in socket %i without breaking a rule', (socket) => {
      const b = bench([id]);
      b.start(socket);
      expect(b.openCis(socket)()).toBe(CISTPL_DEVICE);
      expect(b.hardware.trace.records.filter(({ kind }) => kind === 'fault')).toEqual([]);
    });

    it('keeps a newly powered card from answering until ResetSocket', () => {
      const b = bench([id]);
      b.insert(0);
      b.setSocket(0, { vcc: b.volts(50) });
      b.hardware.run(ms(400));
      expect(b.openCis(0)()).toBe(0xff);
    });

    it('does not disturb the card while Vcc stays the same', () => {
      const b = bench([id]);
      b.start(0);
      const read = b.openCis(0);
      b.setSocket(0, { vpp1: b.volts(120), vpp2: b.volts(120), scIntMask: SBM.CD | SBM.RDYBSY });
      expect(read()).toBe(CISTPL_DEVICE);
      b.hardware.run(ms(100));
      expect(b.status(0)).toMatchObject({ cardState: SBM.CD | SBM.RDYBSY, socketState: 0 });
    });

    it('returns the socket to its defaults on ResetSocket, after a pulse of 10 µs', () => {
      const b = bench([id]);
      b.start(0);
      const window = { adapter: 0, window: b.windows(0, 'io')[0] };
      b.ss.SetWindow({ ...window, socket: 0, base: 0x300, size: 8, state: WS.IO | WS.ENABLED, speed: 0 });
      if (!windowless) b.map(0);
      b.setSocket(0, { ifType: IF.IO, ireqRouting: 5 | IRQ.ENABLE, vpp1: b.volts(120), vpp2: b.volts(120) });
      const before = b.hardware.now;
      b.ss.ResetSocket(b.at(0));
      expect(b.hardware.now - before).toBeGreaterThanOrEqual(us(10));
      expect(b.ss.GetSocket(b.at(0))).toMatchObject({ ifType: IF.MEMORY, ireqRouting: 0, vpp1: b.volts(50) });
      for (const window of [...b.windows(0, 'memory'), ...b.windows(0, 'io')]) {
        expect(b.ss.GetWindow({ adapter: 0, window }).state & WS.ENABLED).toBe(0);
      }
    });

    it('cannot reset an empty or unpowered socket', () => {
      const b = bench([id]);
      expect(b.entry.ResetSocket(b.at(0))).toMatchObject({
        status: 'NO_CARD',
        reason: 'the socket is empty',
      });
      b.insert(0);
      expect(b.entry.ResetSocket(b.at(0))).toMatchObject({
        status: 'NO_CARD',
        reason: expect.stringContaining('no power'),
      });
    });

    it('does not leave the power on for the next card, whatever the mask', () => {
      const b = bench([id]);
      b.listen();
      b.start(0);
      b.setSocket(0, { scIntMask: 0 });
      b.eject(0);
      b.insert(0);
      expect(b.ss.GetSocket(b.at(0)).vcc).toBe(b.volts(0));
      expect(b.status(0).cardState).toBe(SBM.CD);
    });

    it('powers a card that came in while card detect was masked', () => {
      const b = bench([id]);
      const heard = b.listen();
      b.setSocket(0, { scIntMask: 0 });
      b.start(0);
      expect(heard).toEqual([]);
    });

    it('does not power an empty socket', () => {
      const b = bench([id]);
      b.setSocket(0, { vcc: b.volts(50) });
      expect(b.ss.GetSocket(b.at(0)).vcc).toBe(b.volts(0));
    });
  });

  describe('status changes', () => {
    it('interrupts for the socket that changed, and latches the change until it is cleared', () => {
      const b = bench([id]);
      const heard = b.listen();
      b.insert(1);
      expect(new Set(heard.filter(Boolean))).toEqual(new Set([0b10]));
      expect(b.ss.AcknowledgeInterrupt({ adapter: 0 }).sockets).toBe(0);
      expect([b.status(1).socketState, b.status(1).socketState]).toEqual([SBM.CD, SBM.CD]);
      b.setSocket(1, { state: SBM.BVD1 });
      expect(b.ss.GetSocket(b.at(1)).state).toBe(SBM.CD);
      b.setSocket(1, { state: SBM.CD });
      expect(b.status(1).socketState).toBe(0);
    });

    it.each([
      ['low', SBM.BVD2],
      ['dead', SBM.BVD1],
    ])('reports a %s battery', (level, bit) => {
      const b = bench([id]);
      const heard = b.listen();
      b.start(0);
      b.setSocket(0, { scIntMask: SBM.CD | bit });
      heard.length = 0;
      b.hardware.setBattery(0, level);
      b.hardware.run(ms(1));
      expect(heard).toEqual([0b01]);
      expect(b.status(0).socketState).toBe(bit);
      expect(b.status(0).cardState & bit).toBe(bit);
    });

    it('shows a masked signal live, without an interrupt', () => {
      const b = bench([id]);
      const heard = b.listen();
      b.start(0);
      heard.length = 0;
      b.hardware.setBattery(0, 'low');
      b.hardware.setWriteProtect(0, true);
      b.hardware.run(ms(1));
      expect(b.status(0).cardState).toBe(SBM.CD | SBM.RDYBSY | SBM.BVD2 | SBM.WP);
      expect(heard).toEqual([]);
    });

    it('acknowledges a change that GetStatus took from the hardware first', () => {
      const b = bench([id]);
      const heard = b.listen();
      b.host.withoutInterrupts(() => {
        b.hardware.insert(0, stockCard('sram-1m'));
        b.host.wait(ms(1000));
        expect(b.status(0).socketState).toBe(SBM.CD);
      });
      b.hardware.run(ms(1));
      expect(heard).toEqual([0b01]);
    });

    it('keeps a change that repeats between GetStatus and the SetSocket that clears it', () => {
      const b = bench([id]);
      b.listen();
      b.insert(0);
      const { socketState } = b.status(0);
      b.eject(0);
      b.setSocket(0, { state: socketState });
      expect(b.status(0)).toMatchObject({ cardState: 0, socketState: SBM.CD });
    });

    it('loses no edge, whenever the second socket changes', () => {
      for (let delay = 0; delay < us(10); delay += 360) {
        const b = bench([id], 'off');
        const heard = b.listen();
        for (const socket of [0, 1]) {
          b.start(socket);
          b.setSocket(socket, { scIntMask: SBM.CD | SBM.BVD1 | SBM.BVD2 });
        }
        b.hardware.at(b.hardware.now + 1, () => b.hardware.setBattery(1, 'low'));
        b.hardware.at(b.hardware.now + 1 + delay, () => b.hardware.setBattery(0, 'low'));
        b.hardware.run(ms(1));
        expect([0, 1].map((socket) => b.ss.GetSocket(b.at(socket)).state)).toEqual([SBM.BVD2, SBM.BVD2]);
        heard.length = 0;
        b.hardware.setBattery(1, 'dead');
        b.hardware.run(ms(1));
        expect(heard).toEqual([0b10]);
      }
    });

    it('maps a window correctly wherever an interrupt lands', () => {
      for (let delay = 0; delay < us(14); delay += 360) {
        const b = bench([id], 'off');
        const heard = b.listen();
        b.start(0);
        b.setSocket(0, { scIntMask: SBM.CD | SBM.BVD2 });
        heard.length = 0;
        b.hardware.at(b.hardware.now + delay, () => b.hardware.setBattery(0, 'low'));
        const read = b.openCis(0);
        b.hardware.run(ms(1));
        expect([heard, read()]).toEqual([[0b01], CISTPL_DEVICE]);
      }
    });
  });

  describe.skipIf(windowless)('windows', () => {
    it('reaches the card through each memory window, at its own offset', () => {
      const b = bench([id]);
      b.start(1);
      const slots = b.windows(1, 'memory').map((_, slot) => slot);
      for (const slot of slots) {
        b.map(1, { slot, base: BASE + slot * 0x1000, offset: slot * 0x30000, state: WS.ENABLED | WS.BIT16 });
      }
      for (const slot of slots) b.host.write16(BASE + slot * 0x1000 + 0xffe, 0xa500 + slot);
      const image = new DataView(b.hardware.card(1).image().buffer);
      expect(slots.map((slot) => image.getUint16(slot * 0x30000 + 0xffe, true) - 0xa500)).toEqual(slots);
    });

    it('decodes only while both the window and its page are enabled', () => {
      const b = bench([id]);
      b.start(0);
      const read = (changes) => b.map(0, changes) && b.host.read8(BASE);
      expect(read({ page: PS.ATTRIBUTE })).toBe(0xff);
      expect(read({ page: ATTRIBUTE })).toBe(CISTPL_DEVICE);
      expect(read({ page: ATTRIBUTE, state: 0 })).toBe(0xff);
    });

    it('keeps the card offset when the window moves', () => {
      const b = bench([id]);
      b.start(0);
      const window = b.map(0, { offset: 0x5000 });
      b.host.write8(BASE, 0x5a);
      b.ss.SetWindow({ ...window, ...b.ss.GetWindow(window), base: 0xc8000 });
      expect([b.host.read8(0xc8000), b.host.read8(BASE)]).toEqual([0x5a, 0xff]);
      expect(b.ss.GetPage(window)).toEqual({ state: PS.ENABLED, offset: 0x5000 });
    });

    it('blocks writes through a protected page', () => {
      const b = bench([id]);
      b.start(0);
      b.map(0);
      b.host.write8(BASE, 0x11);
      b.map(0, { page: PS.ENABLED | PS.WP });
      b.host.write8(BASE, 0x22);
      expect(b.host.read8(BASE)).toBe(0x11);
    });

    it.each([100, 150, 200, 250, 300, 350, 450, 600])(
      'is slow enough for a %i ns card, at either width',
      (speedNs) => {
        const b = bench([id]);
        b.start(0, new SramCard({ size: 0x1000, speedNs }));
        for (const width of [0, WS.BIT16]) {
          b.map(0, { state: WS.ENABLED | width, speed: nsToSpeed(speedNs) });
          b.host.write16(BASE, 0x1234 + width);
          expect(b.host.read16(BASE)).toBe(0x1234 + width);
        }
      },
    );

    it('takes a speed slower than any cycle only with WAIT#', () => {
      const b = bench([id]);
      expect(() => b.map(0, { speed: nsToSpeed(5_000_000) })).toThrow(/5 ms needs WAIT#/);
      const speed = nsToSpeed(5000) | SPEED_WAIT;
      expect(b.ss.GetWindow(b.map(0, { speed })).speed).toBe(speed);
    });

    it('brings its windows back after a power-down', () => {
      const b = bench([id]);
      b.start(0);
      b.map(0, { page: ATTRIBUTE });
      const read = (state) => {
        b.ss.SetAdapter({ adapter: 0, state, scRouting: 0 });
        return [b.ss.GetAdapter({ adapter: 0 }).state, b.host.read8(BASE)];
      };
      expect(read(AS.POWERDOWN | AS.MAINTAIN)).toEqual([3, 0xff]);
      expect(read(0)).toEqual([0, CISTPL_DEVICE]);
    });
  });

  describe('refusals', () => {
    const refusals = [
      ['SetAdapter', { adapter: 1 }, 'BAD_ADAPTER'],
      ['SetAdapter', { state: 0x04 }, 'BAD_ATTRIBUTE'],
      ['SetAdapter', { scRouting: 13 | IRQ.ENABLE }, 'BAD_IRQ'],
      ['SetAdapter', { scRouting: 0x20 }, 'BAD_IRQ'],
      ['SetSocket', { socket: 16 }, 'BAD_SOCKET'],
      ['SetSocket', { vcc: 15 }, 'BAD_VCC'],
      ['SetSocket', { vpp1: 15 }, 'BAD_VPP'],
      ['SetSocket', { vpp2: 15 }, 'BAD_VPP'],
      ['SetSocket', { ifType: 0x13 }, 'BAD_TYPE'],
      ['SetSocket', { ireqRouting: 8 | IRQ.ENABLE }, 'BAD_IRQ'],
      ['SetSocket', { ctlInd: 0x100 }, 'BAD_ATTRIBUTE'],
      ['SetWindow', { window: 99 }, 'BAD_WINDOW'],
      ['SetWindow', { socket: 1 }, 'BAD_SOCKET'],
      ['SetWindow', { socket: 32 }, 'BAD_SOCKET'],
      ['SetWindow', { state: WS.ENABLED | WS.IO }, 'BAD_TYPE'],
      ['SetWindow', { state: WS.ENABLED | WS.PAGED }, 'BAD_ATTRIBUTE'],
      ['SetWindow', { base: BASE + 1 }, 'BAD_BASE'],
      ['SetWindow', { base: 0xfffff000, size: 0x2000 }, 'BAD_BASE'],
      ['SetWindow', { size: 0 }, 'BAD_SIZE'],
      ['SetWindow', { size: 0x1800 }, 'BAD_SIZE'],
      ['SetWindow', { speed: 0x05 }, 'BAD_SPEED'],
      ['SetPage', { page: 1 }, 'BAD_PAGE'],
      ['SetPage', { state: 0x08 }, 'BAD_ATTRIBUTE'],
      ['SetPage', { offset: 0x800 }, 'BAD_OFFSET'],
      ['SetPage', { offset: 0x400_0000 }, 'BAD_OFFSET'],
    ].filter(([name]) => !windowless || !/Window|Page/.test(name));

    it.each(refusals)('%s %j is %s, and changes nothing', (name, wrong, status) => {
      const b = bench([id]);
      b.start(0);
      const at = { ...(!windowless && b.map(0)), ...b.at(0) };
      const get = () => b.ss[name.replace('Set', 'Get')](at);
      const before = [get(), b.hardware.now];
      // Every other field asks for a change that is valid.
      const valid = { scRouting: 3 | IRQ.ENABLE, vpp1: 0, ifType: IF.IO, base: 0xc8000, offset: 0x1000 };
      expect(b.entry[name]({ ...at, ...get(), ...valid, ...wrong })).toMatchObject({ ok: false, status });
      expect([get(), b.hardware.now]).toEqual(before);
    });

    it('has no pages in an I/O window, and no 12 V on Vcc', () => {
      const b = bench([id]);
      const [window] = b.windows(0, 'io');
      expect(b.entry.GetPage({ adapter: 0, window, page: 0 }).status).toBe('BAD_WINDOW');
      expect(() => b.setSocket(0, { vcc: b.volts(120) })).toThrow('the adapter cannot put 12 V on Vcc');
    });
  });

  it('gives its entry point in every processor mode, and needs no extra data', () => {
    const { entry } = bench([id]);
    const ask = (mode, subfunction) => entry.GetSetSSAddr({ adapter: 0, mode, subfunction });
    for (const mode of [0, 1, 2, 3]) expect(ask(mode, 0).entry.GetAdapterCount().signature).toBe('SS');
    expect(ask(3, 1)).toEqual({ ok: true, status: 'SUCCESS', numAddData: 0 });
    expect([ask(4, 0).status, ask(0, 3).status]).toEqual(['UNSUPPORTED_MODE', 'BAD_ATTRIBUTE']);
  });
});
