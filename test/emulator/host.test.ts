import { describe, expect, it } from 'vitest';
import { ms, seconds } from '../../src/emulator/host.ts';
import { createHardware } from '../../src/lab/hardware.ts';
import { COMMON, rig, socketOf, sram } from './rig.ts';

/** A rig whose `raise(socket)` gives an edge on IRQ 5 from socket 0, and on IRQ 10 from socket 1. */
function interrupting() {
  const r = rig();
  const sockets = [r, socketOf(r.hw, 1)];
  r.set(0x05, 0x58);
  sockets[1].set(0x05, 0xa8);
  const raise = (socket = 0) => {
    sockets[socket].get(0x04);
    sockets[socket].set(0x16, 0x20);
  };
  return { ...r, raise, order: [] };
}

const mark = (hw, body) => hw.trace.span({ layer: 'client', kind: 'log', name: 'mark', text: '' }, body);

describe('interrupts', () => {
  it('run newest routine first, until unhooked', () => {
    const { host, raise, order } = interrupting();
    host.onInterrupt(5, () => order.push('old'));
    const unhook = host.onInterrupt(5, () => order.push('new'));
    raise();
    unhook();
    raise();
    expect(order).toEqual(['new', 'old', 'old']);
  });

  it('are held back, merged, and then taken by priority', () => {
    const { host, raise, order } = interrupting();
    for (const irq of [5, 10]) host.onInterrupt(irq, () => order.push(irq));
    host.withoutInterrupts(() => {
      for (const socket of [0, 0, 1]) raise(socket);
      host.wait(ms(1));
      order.push('body');
    });
    expect(order).toEqual(['body', 10, 5]);
  });

  it('do not nest, and survive a routine that throws', () => {
    const { host, raise, order } = interrupting();
    host.onInterrupt(10, () => order.push(10));
    const unhook = host.onInterrupt(5, () => {
      raise(1);
      host.wait(100);
      order.push(5);
    });
    raise();
    expect(order).toEqual([5, 10]);
    unhook();
    host.onInterrupt(5, () => {
      throw new Error('bug');
    });
    expect(raise).toThrow('bug');
    raise(1);
    expect(order).toEqual([5, 10, 10]);
  });

  it('are taken between cycles of the fast path', () => {
    const { hw, host, get, set, mapMemory, listen } = rig(sram());
    mapMemory(0, COMMON);
    set(0x05, 0x52);
    const taken = listen(5);
    const start = hw.now;
    hw.at(start + 1000, () => hw.setBattery(0, 'low'));
    for (let n = 0; n < 5; n++) host.read16(COMMON);
    expect(taken).toEqual([start + 3 * 360]);
    get(0x04);
    hw.setBattery(0, 'good');
    for (let n = 0; n < 2; n++) host.read16(COMMON);
    hw.setBattery(0, 'low');
    host.read16(COMMON);
    expect(taken).toHaveLength(2);
  });

  it('lead back to the hand, by records that make a short story', () => {
    const { hw, get, set, seat, release, listen, records } = rig();
    set(0x05, 0xb8);
    listen(11, () => get(0x04));
    seat(sram());
    release();
    hw.settle(seconds(1));
    const seating = ['Insert SRAM', 'CD2# low', 'Card detect change latched', 'IRQ 11'];
    expect(hw.trace.why(records('interrupt').at(-1).id).map((record) => record.name)).toEqual(seating);
    const story = hw.trace.records.filter((record) => record.detail === 'story');
    const [hand, ...lastEdge] = seating;
    const firstEdge = ['CD1# low', ...lastEdge.slice(1)];
    const start = ['Vcc 5 V', 'RESET low', 'READY high'];
    expect(story.map((record) => record.name)).toEqual([hand, ...firstEdge, ...lastEdge, ...start]);
  });
});

describe('waiting', () => {
  it('passes exactly the time asked, or less if the condition comes true', () => {
    const { hw, host } = rig();
    let done = false;
    hw.run(7);
    hw.at(100, () => {
      done = true;
    });
    expect([host.wait(92, () => done), hw.now]).toEqual([false, 99]);
    expect([host.wait(500, () => done), hw.now]).toEqual([true, 100]);
    expect([host.wait(500, () => done), hw.now]).toEqual([true, 100]);
  });

  it('runs timers and tasks with the cause of whoever armed them', () => {
    const { hw, host } = rig();
    const seen = [];
    const note = () => seen.push([hw.now, hw.trace.cause]);
    mark(hw, () => host.createTimer(note).start(50));
    mark(hw, () => host.defer(note));
    hw.run(100);
    expect(seen).toEqual([
      [0, 2],
      [50, 1],
    ]);
  });

  it('forgets a timer stopped after it fell due but before it could run', () => {
    const { host, order } = interrupting();
    const timer = host.createTimer(() => order.push('timer'));
    timer.start(10);
    host.withoutInterrupts(() => {
      host.wait(20);
      timer.stop();
    });
    host.wait(20);
    expect(order).toEqual([]);
  });

  it('runs tasks only in a wait outside any routine or other task', () => {
    const { host, raise, order } = interrupting();
    host.onInterrupt(5, () => {
      host.wait(10);
      order.push('routine');
    });
    host.defer(() => {
      host.defer(() => order.push('second'));
      raise();
      host.wait(10);
      order.push('first');
    });
    raise();
    expect(order).toEqual(['routine']);
    host.wait(0);
    expect(order).toEqual(['routine', 'routine', 'first', 'second']);
  });

  it('settles when nothing is pending, or gives up at the limit', () => {
    const { hw, host } = rig();
    hw.at(500, () => {});
    expect([hw.settle(ms(1)), hw.now]).toEqual([true, 500]);
    const timer = host.createTimer(() => timer.start(300));
    timer.start(300);
    expect([hw.settle(1000), hw.now]).toEqual([false, 1500]);
  });
});

it('names the fault in a bad argument, and changes nothing', () => {
  const card = sram();
  const { hw, host } = rig(card);
  const before = [hw.now, hw.trace.records.length];
  const cases = [
    [() => hw.insert(2, sram()), 'no socket 2'],
    [() => hw.eject(0.5), 'no socket 0.5'],
    [() => hw.insert(0, sram()), 'Socket 0 already holds SRAM'],
    [() => hw.insert(1, card), 'already in a socket'],
    [() => createHardware().insert(0, card), 'already in a socket'],
    [() => hw.insert(1, {}), 'takes a card'],
    [() => hw.insert(1, sram({ volts: [33] })), 'low-voltage key'],
    [() => hw.setWriteProtect(1, true), 'Socket 1 is empty'],
    [() => hw.setBattery(0, 'flat'), 'good, low, dead'],
    [() => hw.run(-1), 'not -1'],
    [() => hw.run(0.5), 'not 0.5'],
    [() => host.wait(Number.NaN), 'not NaN'],
    [() => hw.at(0, () => {}), 'has passed'],
    [() => host.in8(0x10000), 'no port 65536'],
    [() => host.read16(-2), 'no host address -2'],
    [() => host.onInterrupt(16, () => {}), 'no IRQ 16'],
    [() => createHardware({ adapters: ['constructor'] }), 'no adapter "constructor"'],
    [() => createHardware({ adapters: [] }), 'one or more adapters'],
    [() => createHardware({ adapters: Array(5).fill('i82365') }), 'four adapters'],
    [() => createHardware({ trace: 'all' }), 'off, calls, cycles'],
  ];
  for (const [action, message] of cases) expect(action).toThrow(message);
  expect([hw.now, hw.trace.records.length]).toEqual(before);
});

it('fires the events of one nanosecond in the order scheduled', () => {
  const hw = createHardware();
  const order = [];
  for (const [name, time] of Object.entries({ a: 1, b: 2, c: 2, d: 1 })) hw.at(time, () => order.push(name));
  hw.run(2);
  expect(order).toEqual(['a', 'd', 'b', 'c']);
});
