/** What the PD6722's and the CardBus bridge's handlers add to the common suite. */
import { describe, expect, it } from 'vitest';
import { SramCard } from '../../src/emulator/cards/sram-card.ts';
import { ms } from '../../src/emulator/host.ts';
import { stockCard } from '../../src/lab/cards/stock.ts';
import { BWS, DREQ, IF, IRQ, PS, SBM, VCTL, WS } from '../../src/socketservices/handler.ts';
import { nsToSpeed } from '../../src/socketservices/speed.ts';
import { BASE, bench } from './bench.ts';

const pins = ({ hardware }, socket = 0) =>
  hardware.trace.records.findLast(({ state }) => state?.[`socket.${socket}.pins`]).state[
    `socket.${socket}.pins`
  ];
const faults = ({ hardware }) =>
  hardware.trace.records.filter(({ kind }) => kind === 'fault').map(({ text }) => text);

function startAsSensed(b, card) {
  b.insert(0, card);
  b.setSocket(0, { vcc: b.volts(50), vpp1: b.volts(50), vpp2: b.volts(50), vcontrol: VCTL.CISREAD });
  b.hardware.run(ms(100));
  b.ss.ResetSocket(b.at(0));
  b.hardware.run(ms(20));
  b.setSocket(0, { state: b.status(0).socketState, vcontrol: 0 });
}

describe.each(['pd6722', 'yenta'])('voltage on the %s', (id) => {
  it('follows the sense pins', () => {
    const b = bench([id]);
    b.insert(1);
    startAsSensed(b, stockCard('sram-3v'));
    b.map(0, { page: PS.ENABLED | PS.ATTRIBUTE });
    expect([b.status(0).sensedVcc, b.status(1).sensedVcc, b.host.read8(BASE), faults(b)]).toEqual([
      33,
      50,
      0x01,
      [],
    ]);
    expect(pins(b)).toMatchObject({ vcc: 33, vpp1: 33, vpp2: 33 });
  });

  it('leaves them only with an override, and goes through 0 V', () => {
    const b = bench([id]);
    startAsSensed(b, new SramCard({ name: 'Dual', size: 0x1000, volts: [33, 50] }));
    const high = { vcc: b.volts(50), vpp1: 0, vpp2: 0 };
    b.setSocket(0, { scIntMask: SBM.CD | SBM.BVD2 });
    b.hardware.setBattery(0, 'low');
    const { socketState } = b.status(0);
    expect(() => b.setSocket(0, { ...high, state: socketState })).toThrow(
      'ask for 3.3 V, so 5 V needs an override',
    );
    expect(b.ss.GetSocket(b.at(0))).toMatchObject({ vcc: b.volts(33), state: SBM.BVD2 });
    b.setSocket(0, { ...high, vcontrol: VCTL.OVERRIDE });
    const steps = b.hardware.trace.records
      .filter(({ name }) => name.startsWith('Vcc'))
      .map(({ name }) => name);
    expect([steps, faults(b)]).toEqual([['Vcc 3.3 V', 'Vcc off', 'Vcc 5 V'], []]);
  });

  it('has one Vpp', () => {
    const b = bench([id]);
    b.start(0);
    expect(() => b.setSocket(0, { vpp1: b.volts(120) })).toThrow('cannot differ');
    const low = b.entry.SetSocket({
      ...b.at(0),
      ...b.ss.GetSocket(b.at(0)),
      vpp1: b.volts(33),
      vpp2: b.volts(33),
    });
    expect([low.status, pins(b).vpp1]).toEqual(id === 'yenta' ? ['SUCCESS', 33] : ['BAD_VPP', 50]);
    b.setSocket(0, { vpp1: b.volts(120), vpp2: b.volts(120) });
    expect(pins(b)).toMatchObject({ vcc: 50, vpp1: 120, vpp2: 120 });
  });
});

describe('the pd6722 handler', () => {
  it('times slow windows by the slowest that is open', () => {
    const b = bench(['pd6722']);
    b.start(0);
    const open = (slot, ns, state = WS.ENABLED | WS.BIT16) =>
      b.map(0, { slot, base: BASE + slot * 0x1000, state, speed: nsToSpeed(ns) });
    function cycle(slot) {
      const start = b.hardware.now;
      b.host.read16(BASE + slot * 0x1000);
      return b.hardware.now - start;
    }
    for (const [slot, ns] of [150, 600, 2000].entries()) open(slot, ns);
    expect([0, 1, 2].map(cycle)).toEqual([360, 2040, 2040]);
    open(2, 2000, 0);
    expect(cycle(1)).toBe(720);
  });

  it('connects a card to its one DMA channel', () => {
    const b = bench(['pd6722']);
    const { host } = b;
    b.start(0, stockCard('sound-dma'));
    const dma = { ifType: IF.IO, dreq: DREQ.INPACK, dmaChannel: 1 };
    expect(() => b.setSocket(0, { ...dma, dmaChannel: 2 })).toThrow('not wired to DMA channel 2');
    expect(() => b.setSocket(0, { ireqRouting: 10 | IRQ.ENABLE })).toThrow('cannot route IREQ# to IRQ 10');
    b.map(0, { page: PS.ENABLED | PS.ATTRIBUTE });
    b.setSocket(0, dma);
    host.write8(BASE + 0x200, 0x41);
    b.ss.SetWindow({
      ...b.at(0),
      window: b.windows(0, 'io')[0],
      base: 0x300,
      size: 8,
      state: WS.IO | WS.ENABLED,
      speed: 0,
    });
    for (const [port, value] of [
      [0x0b, 0x49],
      [0x03, 9],
      [0x03, 0],
      [0x0a, 1],
      [0x300, 1],
    ])
      host.out8(port, value);
    b.hardware.run(ms(5));
    expect([host.in8(0x304), faults(b)]).toEqual([10, []]);
    b.ss.ResetSocket(b.at(0));
    expect(b.ss.GetSocket(b.at(0)).dreq).toBe(DREQ.NONE);
  });
});

describe('the yenta handler', () => {
  const MEMORY = 0x9000_0000;

  function cardBus() {
    const b = bench(['yenta']);
    const heard = b.listen();
    startAsSensed(b, stockCard('cardbus'));
    heard.length = 0;
    const config = (fn, location, data) =>
      b.entry.AccessConfigurationSpace({
        ...b.at(0),
        function: fn,
        location,
        action: data === undefined ? 0 : 1,
        data: data ?? 0,
      });
    const window = { ...b.at(0), window: 0, base: MEMORY, size: 0x1000, state: BWS.ENABLED };
    config(1, 0x14, MEMORY);
    config(1, 0x04, 2);
    b.ss.SetBridgeWindow(window);
    return { ...b, heard, config, window };
  }

  it('reports a CardBus card before it has power, and never gives it 5 V', () => {
    const b = bench(['yenta']);
    b.insert(0, stockCard('cardbus'));
    expect(b.status(0)).toMatchObject({ cardState: SBM.CD, ifType: IF.CARDBUS, sensedVcc: 33 });
    expect(() => b.setSocket(0, { vcc: b.volts(50), vcontrol: VCTL.OVERRIDE })).toThrow('never given 5 V');
    b.eject(0);
    expect(b.status(0).ifType).toBe(IF.MEMORY);
    b.start(0);
  });

  it('reaches configuration space, and memory through a bridge window until ResetSocket', () => {
    const b = cardBus();
    expect([b.status(0).cardState, b.config(1, 0).data, b.config(2, 0).data]).toEqual([
      SBM.CD | SBM.RDYBSY,
      0xcb02_fff0,
      0xffff_ffff,
    ]);
    expect([b.config(0, 2).status, b.config(0, 0x100).status, b.config(8, 0).status]).toEqual([
      'BAD_OFFSET',
      'BAD_OFFSET',
      'BAD_SOCKET',
    ]);
    expect([b.host.read32(MEMORY + 8), faults(b)]).toEqual([0x0e, []]);
    const refusal = (wrong) => b.entry.SetBridgeWindow({ ...b.window, ...wrong }).status;
    expect(
      [{ window: 8 }, { socket: 1 }, { base: 0x800 }, { state: BWS.ENABLED | BWS.IO }].map(refusal),
    ).toEqual(['BAD_WINDOW', 'BAD_SOCKET', 'BAD_BASE', 'BAD_TYPE']);
    b.ss.ResetSocket(b.at(0));
    expect(b.ss.GetBridgeWindow(b.window).state).toBe(0);
    b.eject(0);
    expect(b.config(0, 0).status).toBe('NO_CARD');
  });

  it('routes CINT# to an IRQ, and reports CSTSCHG as BVD1', () => {
    const b = cardBus();
    let interrupts = 0;
    b.host.onInterrupt(5, () => interrupts++);
    b.setSocket(0, { scIntMask: SBM.CD | SBM.BVD1, ireqRouting: 5 | IRQ.ENABLE });
    b.host.write32(MEMORY + 4, 0x8010);
    b.host.write32(MEMORY + 0x0c, 0x8010);
    expect([interrupts, b.heard, b.status(0).socketState]).toEqual([1, [0b01], SBM.BVD1]);
  });

  it('maps a 16-bit card anywhere but across a 16 MB line', () => {
    const b = bench(['yenta']);
    b.start(0);
    b.map(0, { base: 0xa123_4000, page: PS.ENABLED | PS.ATTRIBUTE });
    expect(b.host.read8(0xa123_4000)).toBe(0x01);
    expect(() => b.map(0, { base: 0xa1ff_f000, size: 0x2000 })).toThrow('crosses a 16 MB line');
  });
});

it('numbers mixed adapters as the hardware does', () => {
  const ids = ['yenta', 'pd6722', 'i82365', 'yenta', 'pd6722'];
  const b = bench(ids, 'off');
  const vendors = ids.map((_, adapter) => b.ss.GetVendorInfo({ adapter }).vendor.split(' ').at(-1));
  expect(vendors).toEqual(['Yenta', 'CL-PD6722', '82365SL', 'Yenta', 'CL-PD6722']);
  for (let socket = 0; socket < 10; socket++) {
    const at = { adapter: socket >> 1, socket: socket & 1 };
    expect(b.ss.GetStatus(at).cardState).toBe(0);
    b.insert(socket, new SramCard({ name: 'SRAM', size: 16 }));
    expect(b.ss.GetStatus(at).cardState).toBe(SBM.CD);
  }
});
