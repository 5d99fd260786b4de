import { describe, expect, it } from 'vitest';
import { ANY_IRQ, COM2, WINDOW } from './scenes.ts';
import { faults, ok, rig } from './support.ts';

function twoCards(card) {
  const bench = rig();
  const cards = [0, 1].map((socket) => bench.insert(card, socket));
  const ask = (service, socket, args) => bench.cs[service]({ handle: bench.handle, socket, ...args });
  const adjust = (action, resource, fields) =>
    bench.cs.AdjustResourceInfo({ action, resource, [resource]: fields });
  return { ...bench, cards, ask, adjust };
}

describe('ports', () => {
  it.each([
    [10, 0x6f8, 16, 'IN_USE'],
    [10, 0xaf8, 16, 'IN_USE'],
    [10, 0xefc, 16, 'IN_USE'],
    [11, 0x6f8, 16, 'SUCCESS'],
    [16, 0x6f8, 16, 'SUCCESS'],
    [16, 0x6f8, 10, 'IN_USE'],
  ])('with 2F8h held on %i lines, port %i on %i lines is %s', (lines, basePort1, ioAddrLines, status) => {
    const { ask } = twoCards('modem');
    ok(ask('RequestIO', 0, { ...COM2, ioAddrLines: lines }));
    expect(ask('RequestIO', 1, { basePort1, numPorts1: 4, ioAddrLines }).status).toBe(status);
  });

  it('leave the pool with their aliases, unless a card holds one', () => {
    const { ask, adjust } = twoCards('modem');
    ok(adjust('remove', 'io', { base: 0x320, size: 8, ioAddrLines: 10 }));
    expect(ask('RequestIO', 0, { basePort1: 0xb20, numPorts1: 8, ioAddrLines: 16 }).status).toBe('IN_USE');
    ok(ask('RequestIO', 0, COM2));
    expect(adjust('remove', 'io', { base: 0x6f8, size: 8, ioAddrLines: 16 }).status).toBe('IN_USE');
  });

  it('are shared only by those who all say so, until the last lets go', () => {
    const { ask } = twoCards('modem');
    const shared = { ...COM2, attributes1: { shared: true } };
    const first = { ...COM2, attributes1: { shared: true, firstShared: true } };
    ok(ask('RequestIO', 0, first));
    expect([COM2, first, shared].map((args) => ask('RequestIO', 1, args).status)).toEqual([
      'IN_USE',
      'IN_USE',
      'SUCCESS',
    ]);
    ok(ask('ReleaseIO', 0, first));
    expect(ask('RequestIO', 0, COM2).status).toBe('IN_USE');
    ok(ask('ReleaseIO', 1, shared));
    ok(ask('RequestIO', 0, COM2));
  });

  it('that are reserved go to an open request only when nothing else fits', () => {
    const { ask, adjust } = twoCards('modem');
    ok(adjust('remove', 'io', { base: 0, size: 0x10000 }));
    ok(adjust('add', 'io', { base: 0x200, size: 8, attributes: { reserved: true } }));
    ok(adjust('add', 'io', { base: 0x300, size: 8 }));
    expect([0, 1].map((socket) => ok(ask('RequestIO', socket, { numPorts1: 8 })).basePort1)).toEqual([
      0x300, 0x200,
    ]);
  });

  it('land outside 300h-3DFh, aligned, once that is removed', () => {
    const { ask, adjust } = twoCards('ethernet');
    ok(adjust('remove', 'io', { base: 0x300, size: 0xe0 }));
    // With the ports below gone too, 300h would be the first choice.
    ok(adjust('remove', 'io', { base: 0x100, size: 0x1c8 }));
    const bases = [0, 1].map(
      (socket) => ok(ask('RequestIO', socket, { numPorts1: 32, ioAddrLines: 5 })).basePort1,
    );
    expect(bases).toEqual([0x400, 0x420]);
  });
});

describe('IRQs', () => {
  const five = (attributes) => ({ irqInfo1: 0x25, attributes });

  it.each([
    [{ type: 'dynamic' }, { type: 'dynamic' }, 'SUCCESS'],
    [{ type: 'timeMultiplexed', firstShared: true }, { type: 'timeMultiplexed' }, 'SUCCESS'],
    [{ type: 'dynamic' }, { type: 'timeMultiplexed' }, 'IN_USE'],
    [{ type: 'dynamic' }, { type: 'exclusive' }, 'IN_USE'],
    [{ type: 'exclusive' }, { type: 'dynamic' }, 'IN_USE'],
    [{ type: 'dynamic' }, { type: 'dynamic', firstShared: true }, 'BAD_IRQ'],
  ])('held as %o and asked for as %o: %s', (held, asked, status) => {
    const { ask } = twoCards('modem');
    ok(ask('RequestIRQ', 0, five(held)));
    expect(ask('RequestIRQ', 1, five(asked)).status).toBe(status);
  });

  it('that are reserved come last, and a second request is IN_USE', () => {
    const { ask } = twoCards('modem');
    const threeOrTen = { ...ANY_IRQ, irqInfo2: 0x0408 };
    expect([0, 1].map((socket) => ok(ask('RequestIRQ', socket, threeOrTen)).assignedIrq)).toEqual([10, 3]);
    expect(ask('RequestIRQ', 0, ANY_IRQ).status).toBe('IN_USE');
  });

  it('that are time-multiplexed connect one card at a time', () => {
    const { ask } = twoCards('modem');
    for (const socket of [0, 1]) {
      ok(ask('RequestIRQ', socket, five({ type: 'timeMultiplexed' })));
      ok(ask('RequestConfiguration', socket, { vcc: 50, intType: 2 }));
    }
    const steer = (socket, enableIrq) =>
      ask('ModifyConfiguration', socket, { attributes: { irqChange: true, enableIrq } }).status;
    expect([steer(0, true), steer(1, true), steer(0, false), steer(1, true)]).toEqual([
      'SUCCESS',
      'BAD_ATTRIBUTE',
      'SUCCESS',
      'SUCCESS',
    ]);
  });
});

describe('memory windows', () => {
  it('give each 16 KB page its own offset', () => {
    const { machine, cs, ask, cards } = twoCards('sram-1m');
    const { handle, base } = ok(
      ask('RequestWindow', 0, { ...WINDOW, attributes: { enabled: true, paged: true }, size: 0xc000 }),
    );
    const offsets = [0x40000, 0x4000, 0xfc000];
    for (const [page, cardOffset] of offsets.entries()) {
      ok(cs.MapMemPage({ handle, page, cardOffset }));
      machine.host.write8(base + page * 0x4000 + 0x3fff, page + 1);
    }
    expect(offsets.map((offset) => cards[0].image()[offset + 0x3fff])).toEqual([1, 2, 3]);
    expect(faults(machine)).toEqual([]);
  });

  it('may share addresses, taking turns', () => {
    const { machine, cs, ask, cards } = twoCards('sram-1m');
    const first = ok(
      ask('RequestWindow', 0, { ...WINDOW, attributes: { shared: true, firstShared: true, enabled: true } }),
    );
    const at = { ...WINDOW, base: first.base };
    expect(ask('RequestWindow', 1, { ...at, attributes: { shared: true, firstShared: true } }).status).toBe(
      'OUT_OF_RESOURCE',
    );
    const second = ok(ask('RequestWindow', 1, { ...at, attributes: { shared: true } }));
    machine.host.write8(first.base, 0x11);
    ok(cs.ModifyWindow({ handle: first.handle }));
    ok(cs.ModifyWindow({ handle: second.handle, attributes: { enabled: true } }));
    machine.host.write8(first.base, 0x22);
    expect(cards.map((card) => card.image()[0])).toEqual([0x11, 0x22]);
  });

  it('leave Card Services one, through which it sees a CIS that a client has rewritten (3.3.4)', () => {
    const { machine, cs, ask } = twoCards('sram-1m');
    const windows = Array.from({ length: 5 }, () =>
      ask('RequestWindow', 0, { ...WINDOW, attributes: 6, speedOrLines: 0x3a }),
    );
    expect(windows.map(({ status }) => status)).toEqual([...new Array(4).fill('SUCCESS'), 'OUT_OF_RESOURCE']);
    machine.host.write8(windows[0].base, 0x80);
    machine.run(20e6);
    expect(ok(cs.GetFirstTuple({ desiredTuple: 0xff })).tupleCode).toBe(0x80);
  });

  it('of an earlier card never show the next one', () => {
    const { machine, ask, eject, insert } = twoCards('sram-1m');
    const { base } = ok(ask('RequestWindow', 0, WINDOW));
    machine.host.write8(base, 0);
    eject();
    insert('sram-1m');
    expect(ok(ask('RequestWindow', 0, WINDOW)).base).not.toBe(base);
    expect(machine.host.read8(base)).toBe(0xff);
  });
});
