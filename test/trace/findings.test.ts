import { describe, expect, it } from 'vitest';
import { finishMtdRequest } from '../../src/cardservices/client-api.ts';
import { must } from '../../src/drivers/driver.ts';
import { ms, seconds } from '../../src/emulator/host.ts';
import { STOCK_IDS, stockCard, stockCardFile } from '../../src/lab/cards/stock.ts';
import { EXAMPLES } from '../../src/lab/examples.ts';
import { createMachine } from '../../src/lab/machine.ts';
import { Session } from '../../src/lab/session.ts';
import { breach, findingsIn } from '../../src/trace/findings.ts';
import { Trace } from '../../src/trace/trace.ts';
import { BARE, SRAM_BY_HAND, scenarioOf } from '../lab/scenarios.ts';

/** Each finding as its rule, its section and the name of the record at fault. */
const found = ({ trace }) =>
  findingsIn(trace.records).map(({ rule, record }) => [
    record.rule,
    rule.section,
    trace.get(record.cause).name,
  ]);

/** A machine with one client, whose handlers are named for events, and a card in socket 0. */
function withClient(card, handlers, attributes = { ioClient: true }) {
  const machine = createMachine({ drivers: [], trace: 'calls' });
  const me = {};
  machine.load({
    id: 'mine',
    load({ cs, host }) {
      const callback = (event) => handlers[event.name]?.(me, event);
      const { handle } = must(cs.RegisterClient({ attributes, eventMask: { cardDetect: true }, callback }));
      Object.assign(me, { cs, host, handle });
      return {};
    },
  });
  const act = (action) => {
    action();
    machine.run(seconds(1));
  };
  const insert = () => act(() => machine.insert(0, stockCard(card)));
  insert();
  return { machine, me, insert, eject: () => act(() => machine.eject(0)) };
}

const ports = (handle, more) => ({ handle, basePort1: 0x2f8, numPorts1: 8, ...more });

function configure({ cs, handle }) {
  must(cs.RequestIO(ports(handle)));
  const card = { configBase: 0x200, configIndex: 0x21, present: { option: true } };
  must(cs.RequestConfiguration({ handle, vcc: 50, intType: { memoryAndIo: true }, ...card }));
}

function release({ cs, handle }) {
  must(cs.ReleaseConfiguration({ handle }));
  must(cs.ReleaseIO(ports(handle)));
}

const TIDY = { CARD_INSERTION: configure, CARD_REMOVAL: release };

describe('a client is found out when it', () => {
  it('keeps resources after CARD_REMOVAL', () => {
    const { machine, eject } = withClient('modem', { CARD_INSERTION: configure });
    eject();
    expect(found(machine)).toEqual([['not-released', '3.5.6', 'CARD_REMOVAL']]);
  });

  it("uses a removed card's ports, which is said once", () => {
    const { machine, me, eject } = withClient('modem', TIDY);
    eject();
    for (const port of [0x2f7, 0x300, 0x2ff, 0x2f8]) me.host.in8(port);
    expect(machine.trace.breaches).toMatchObject([
      { rule: 'removed-card', client: 'mine', socket: 0, text: expect.stringContaining('port 2FFh') },
    ]);
  });

  it("uses a removed card's memory, through a window or a handle", () => {
    const { machine, me, eject } = withClient('sram-1m', {});
    const { cs, host, handle } = me;
    const { base } = must(
      cs.RequestWindow({ handle, attributes: { enabled: true }, size: 4096, speedOrLines: 1 }),
    );
    const area = must(cs.OpenMemory({ handle }));
    eject();
    host.write16(base + 2, 1);
    cs.ReadMemory({ handle: area.handle, buffer: new Uint8Array(1) });
    expect(machine.trace.breaches.map(({ rule }) => rule)).toEqual([
      'not-released',
      'removed-card',
      'removed-card',
    ]);
  });

  it('releases in the wrong order', () => {
    const { machine, me } = withClient('modem', TIDY);
    me.cs.ReleaseIO(ports(me.handle));
    me.cs.DeregisterClient({ handle: me.handle });
    expect(found(machine)).toEqual([
      ['release-order', '3.5.6', 'ReleaseIO'],
      ['release-order', '3.5.6', 'DeregisterClient'],
    ]);
  });

  it('calls Card Services from CLIENT_INFO', () => {
    const { machine, me } = withClient('modem', { CLIENT_INFO: ({ cs }) => void cs.GetStatus({}) });
    me.cs.GetClientInfo({ handle: me.handle });
    expect(found(machine)).toEqual([['forbidden-call', '3.5.9', 'GetStatus']]);
  });

  it('is an MTD that calls Card Services, and leaves Vpp raised', () => {
    const handlers = {
      CARD_INSERTION: ({ cs, handle }) => void must(cs.RegisterMTD({ handle })),
      MTD_REQUEST({ cs }, { mat, mtdRequest }) {
        cs.GetStatus({});
        must(mat.MTDHelperEntry.MTDSetVpp({ vpp1: 120, vpp2: 120 }));
        return finishMtdRequest(mtdRequest, 'SUCCESS');
      },
    };
    const { machine, me } = withClient('flash-intel-4m', handlers, { mtd: true });
    const { handle } = must(me.cs.OpenMemory({ handle: me.handle }));
    me.cs.WriteMemory({ handle, buffer: Uint8Array.of(1) });
    expect(found(machine)).toEqual([
      ['forbidden-call', '3.5.9', 'GetStatus'],
      ['vpp-left-on', '10.4', 'MTDSetVpp'],
    ]);
    expect(machine.trace.breaches.map(({ client }) => client)).toEqual(['mine', 'mine']);
  });
});

describe('a client is not blamed for', () => {
  it('an access before it has heard of the removal, or to a new card at the same ports', () => {
    const { machine, me, insert } = withClient('modem', TIDY);
    machine.eject(0);
    me.host.in8(0x2ff);
    machine.run(seconds(1));
    insert();
    me.host.in8(0x2ff);
    expect(found(machine)).toEqual([]);
  });

  it('BUSY in an interrupt routine that breaks into a call', () => {
    const { machine, me } = withClient('modem', {});
    let status = '';
    me.host.createTimer(() => ({ status } = me.cs.GetStatus({}))).start(ms(1));
    configure(me);
    expect([status, found(machine)]).toEqual(['BUSY', []]);
  });
});

describe('the hardware finds', () => {
  const set = (index, value) => ({ do: 'out', port: '3E0h', step: 1, value: [index, value] });
  const READ = { do: 'read', address: 'D0000h', width: 16 };
  const run = (inputs, cards) => Session.replay(scenarioOf(inputs, { ...BARE, cards })).hardware;
  const sram = (changes) => ({ 'sram-1m': { ...stockCardFile('sram-1m'), ...changes } });

  it('a window that is too fast', () => {
    expect(found(run([...SRAM_BY_HAND, READ]))).toEqual([]);
    const slow = run([...SRAM_BY_HAND, READ], sram({ speed: '600 ns' }));
    expect(found(slow)).toEqual([['window-too-fast', '5.55', 'Read D0000h']]);
  });

  it('a wrong voltage', () => {
    // Bit 1 of the PD6722's register 16h turns Vcc down to 3.3 V, and this card needs 5.
    const inputs = [{ do: 'insert', card: 'sram-1m' }, set(0x16, 0x02), set(0x02, 0x90)];
    const machine = { software: false, adapters: ['pd6722'] };
    const { trace } = Session.replay(scenarioOf(inputs, { machine })).hardware;
    expect(trace.breaches).toMatchObject([{ rule: 'wrong-voltage', section: '5.49', socket: 0 }]);
  });

  it('two functions of a card at one port', () => {
    const { machine, me } = withClient('combo', {});
    const { cs, host, handle } = me;
    const [first, second] = [0, 1].map((index) => {
      const where = { handle, function: index };
      const { configuration } = must(cs.InquireConfiguration({ ...where, requestType: 'first' }));
      must(cs.ConfigureFunction({ ...where, configuration, routine: () => false }));
      return must(cs.GetConfigurationInfo(where));
    });
    // The two I/O Base registers follow five others, at even addresses.
    const attributes = { enabled: true, attributeMemory: true };
    const { base } = must(cs.RequestWindow({ handle, attributes, size: 4096, speedOrLines: 1 }));
    host.write8(base + second.configBase + 10, first.basePort1 & 0xff);
    host.write8(base + second.configBase + 12, first.basePort1 >> 8);
    host.in8(first.basePort1);
    expect(machine.trace.breaches).toMatchObject([{ rule: 'function-conflict', socket: 0 }]);
  });

  it('two cards at one address', () => {
    const second = SRAM_BY_HAND.filter((input) => input.do === 'out').map(({ value: [index, value] }) =>
      set(index + 0x40, value),
    );
    const hardware = run([...SRAM_BY_HAND, { do: 'insert', socket: 1, card: 'sram-fat' }, ...second, READ]);
    expect(found(hardware)).toEqual([['bus-conflict', '3.3.2', 'Read D0000h']]);
  });
});

describe('the standard drivers raise none', () => {
  it.each(STOCK_IDS)('with %s, through a reset, a sleep, and pulls at awkward moments', (id) => {
    const adapters = [
      id === 'cardbus' ? 'yenta' : ['sound-dma', 'sram-3v'].includes(id) ? 'pd6722' : 'i82365',
    ];
    const machine = createMachine({ adapters, trace: 'calls' });
    const card = stockCard(id);
    const cs = machine.client('other');
    const { handle } = must(cs.RegisterClient({ attributes: { memoryClient: true }, callback() {} }));
    machine.insert(0, card);
    machine.run(seconds(2));
    cs.ResetFunction({ handle });
    machine.run(seconds(2));
    machine.suspend();
    machine.resume();
    for (const stay of [ms(150), ms(245), ms(283), seconds(1)]) {
      machine.eject(0);
      machine.run(seconds(1));
      machine.insert(0, card);
      machine.run(stay);
    }
    machine.eject(0);
    machine.run(seconds(1));
    expect(machine.trace.breaches).toEqual([]);
  });

  it.each(EXAMPLES.map(({ id, scenario }) => [id, scenario]))('in the example %s', (id, scenario) => {
    const { breaches } = Session.replay(scenario, { trace: 'calls' }).hardware.trace;
    // There the fault is the example's own, made by hand.
    expect(breaches.map(({ rule }) => rule)).toEqual(id.endsWith('too-fast') ? ['window-too-fast'] : []);
  });
});

describe('nor do they when a card is pulled in the middle of their work', () => {
  const busy = EXAMPLES.filter(({ scenario }) => scenario.inputs.some((input) => input.do === 'action'));
  it.each(busy.map(({ id, scenario }) => [id, scenario]))('in %s', (_id, scenario) => {
    const { inputs } = Session.replay(scenario, { trace: 'off' }).scenario();
    for (const [index, input] of inputs.entries()) {
      if (input.do === 'eject') break;
      if (input.do !== 'action') continue;
      for (const after of ['5 us', '20 ms']) {
        const pulled = { ...scenario, inputs: [...inputs.slice(0, index + 1), { after, do: 'eject' }] };
        expect(Session.replay(pulled, { trace: 'calls' }).hardware.trace.breaches).toEqual([]);
      }
    }
  });
});

it('keeps a finding when the trace drops its record', () => {
  const trace = new Trace('calls', { now: 0 }, 4);
  trace.add({ layer: 'client', text: 'Kept', ...breach('not-released') });
  for (let count = 0; count < 8; count++) trace.add({ layer: 'client', kind: 'log', name: 'Log', text: '' });
  expect([findingsIn(trace.records).length, findingsIn(trace.breaches).length]).toEqual([0, 1]);
});
