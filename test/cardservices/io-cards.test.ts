import { describe, expect, it } from 'vitest';
import { ModemFunction } from '../../src/emulator/cards/io/modem.ts';
import { ANY_IRQ, configureModem, enable, MODEM, removeHostMemory } from './scenes.ts';
import { cisCard, faults, ms, ok, register, rig, take } from './support.ts';

const [IER, IIR, MCR] = [1, 2, 4];

/** A 16550 interrupts as soon as it may report its empty transmitter, and stops when IIR is read. */
function uart({ host }, served, name) {
  const self = {
    base: 0,
    raise() {
      host.out8(self.base + MCR, 0x08);
      host.out8(self.base + IER, 0);
      host.out8(self.base + IER, 0x02);
    },
    routine: () => (host.in8(self.base + IIR) & 1) === 0 && served.push(name) > 0,
  };
  return self;
}

describe('the first-level handler (5.53)', () => {
  it('asks every function of a card, and hears the next interrupt too', () => {
    const bench = rig();
    const served = [];
    bench.insert('combo');
    const port = uart(bench.machine, served, 'modem');
    enable(bench, { function: 0 }, () => !served.push('idle'));
    port.base = enable(bench, { function: 1 }, port.routine).io.ranges[0].base;
    for (let count = 0; count < 2; count++) {
      port.raise();
      bench.machine.run(ms(1));
      expect(served.splice(0)).toEqual(['idle', 'modem', 'idle']);
    }
  });

  it('goes on serving one function after another has been released', () => {
    const bench = rig();
    const served = [];
    bench.insert('combo');
    const port = uart(bench.machine, served, 'modem');
    enable(bench, { function: 0 }, () => false);
    port.base = enable(bench, { function: 1 }, port.routine).io.ranges[0].base;
    ok(bench.cs.ConfigureFunction({ handle: bench.handle, function: 0, request: { release: true } }));
    port.raise();
    bench.machine.run(ms(1));
    expect(served).toEqual(['modem']);
  });

  it('lets one function hook the level itself, and no second one', () => {
    const { machine, cs, handle, insert } = rig();
    insert('combo');
    const served = [];
    const port = uart(machine, served, 'direct');
    const { io, irq } = enable({ cs, handle }, { function: 1 });
    port.base = io.ranges[0].base;
    machine.host.onInterrupt(irq.assignedIrq, port.routine);
    expect(cs.RequestIRQ({ handle, ...ANY_IRQ }).status).toBe('IN_USE');
    enable({ cs, handle }, { function: 0 }, () => false);
    port.raise();
    machine.run(ms(1));
    expect(served).toEqual(['direct']);
  });

  function modemWith(routine, settings = {}) {
    const bench = rig();
    bench.insert('modem');
    const served = [];
    const port = Object.assign(uart(bench.machine, served, 'modem'), { base: 0x2f8 });
    configureModem(bench, settings, {
      attributes: { isrProvided: true },
      routine: () => routine(bench, port),
    });
    const raiseTwice = () => {
      for (let count = 0; count < 2; count++) {
        port.raise();
        bench.machine.run(ms(1));
      }
      return served.length;
    };
    return { ...bench, raiseTwice };
  }

  it('acknowledges a function that has IntrAck set', () => {
    expect(modemWith((_, port) => port.routine(), { statusRegister: 0x01 }).raiseTwice()).toBe(2);
  });

  it('lets a routine call Card Services, even to release its own interrupt', () => {
    const { machine, raiseTwice } = modemWith(({ cs, handle }, port) => {
      port.routine();
      return ok(cs.ConfigureFunction({ handle, request: { release: true } })).ok;
    });
    expect([raiseTwice(), machine.clientErrors]).toEqual([1, []]);
  });

  it('reports a routine that throws', () => {
    const { machine, raiseTwice } = modemWith((_, port) => port.routine() && JSON.parse('{'));
    expect(raiseTwice()).toBe(2);
    expect(faults(machine).map(({ name }) => name)).toEqual(['Client threw', 'Client threw']);
  });

  it('does not call a routine that an earlier one has just released, nor loop on two that always claim', () => {
    const bench = rig();
    const { machine, cs, handle } = bench;
    bench.insert('combo');
    const port = uart(machine, [], 'modem');
    let [calls, release] = [0, false];
    enable(
      bench,
      { function: 0 },
      () => !release || cs.ConfigureFunction({ handle, function: 1, request: 1 }).ok,
    );
    port.base = enable(bench, { function: 1 }, () => port.routine() + ++calls).io.ranges[0].base;
    port.raise();
    expect(calls).toBeGreaterThan(1);
    [calls, release] = [0, true];
    port.raise();
    expect(calls).toBe(0);
  });
});

describe('pin replacement (5.25, 5.49)', () => {
  function batteryCard(pin) {
    const bench = rig();
    bench.client('ready', { eventMask: { readyChange: true } });
    // SRAM, and registers at 200h: Option, Status and Pin.
    bench.insert(cisCard([0x01, 3, 0x61, 0x00, 0xff, 0x1a, 5, 0x01, 0x01, 0x00, 0x02, 0x07, 0xff]));
    ok(
      bench.cs.RequestConfiguration({
        handle: bench.handle,
        ...MODEM,
        present: 7,
        statusRegister: 0x40,
        pin,
      }),
    );
    bench.events.length = 0;
    const heardOn = (change) => {
      change(bench.machine);
      bench.machine.run(ms(1));
      const { batteryDead, batteryLow, writeProtected, ready } = ok(bench.cs.GetStatus({})).cardState;
      return [take(bench.events), [batteryDead, batteryLow, writeProtected, ready].map(Number).join('')];
    };
    return { ...bench, heardOn };
  }

  it('turns STSCHG# into events, one after another', () => {
    const { heardOn } = batteryCard(0xff);
    expect(heardOn(() => {})).toEqual([[], '0001']);
    expect(heardOn((machine) => machine.setBattery(0, 'low'))).toEqual([['tester BATTERY_LOW'], '0101']);
    expect(heardOn((machine) => machine.setWriteProtect(0, true))).toEqual([
      ['tester WRITE_PROTECT'],
      '0111',
    ]);
    expect(heardOn((machine) => machine.setBattery(0, 'dead'))).toEqual([
      ['tester BATTERY_DEAD'],
      expect.stringMatching(/^1.11$/),
    ]);
  });

  it('counts a signal only if Pin had both its bits', () => {
    const { heardOn } = batteryCard(0x1c);
    expect(heardOn((machine) => machine.setBattery(0, 'dead'))).toEqual([[], '0001']);
    expect(heardOn((machine) => machine.setWriteProtect(0, true))).toEqual([[], '0001']);
  });

  it('raises no event as the interface changes', () => {
    const { cs, handle, heardOn } = batteryCard(0xff);
    ok(cs.RequestSocketMask({ handle }));
    expect(heardOn(() => ok(cs.ReleaseConfiguration({ handle })))).toEqual([[], '0001']);
  });

  it('still answers GetStatus with no host memory to read the registers through', () => {
    const { cs, heardOn } = batteryCard(0xff);
    expect(heardOn(() => removeHostMemory(cs))).toEqual([[], '0001']);
  });

  it('sends REQUEST_ATTENTION for each ring, to the function that rang', () => {
    const bench = rig();
    const card = bench.insert('combo');
    for (const index of [0, 1]) enable(bench, { function: index }, () => false);
    bench.events.length = 0;
    for (let count = 0; count < 2; count++) {
      card.part(ModemFunction).ring();
      bench.machine.run(ms(6000));
      expect(take(bench.events)).toEqual(['tester REQUEST_ATTENTION 0.1']);
    }
  });
});

it('gives a card the highest Vpp that any function asks for, and tells each its own', () => {
  const { machine, cs, handle, insert } = rig();
  insert('combo');
  for (const [index, vpp1] of [120, 50].entries())
    ok(cs.RequestConfiguration({ handle, function: index, vcc: 50, vpp1, intType: 2 }));
  const vpp1 = () => register(machine, 0, 2) & 3;
  expect([vpp1(), ok(cs.GetConfigurationInfo({ function: 1 })).vpp1]).toEqual([2, 50]);
  ok(cs.ReleaseConfiguration({ handle }));
  expect(vpp1()).toBe(1);
});
