import { describe, expect, it } from 'vitest';
import { EthernetFunction } from '../../src/emulator/cards/io/ethernet.ts';
import { ms, us } from '../../src/emulator/host.ts';
import { rig } from './devices.ts';

const [FIRST, SECOND] = ['02:50:43:00:00:01', '02:50:43:00:00:02'];
const texts = ({ frames }) => frames.map(({ text }) => text);

describe('the Ethernet driver', () => {
  it('sends a frame across the cable', () => {
    const { act, devices, faults, logs } = rig('ethernet', 'ethernet');
    act('ethernet', 'send', { socket: 0, to: SECOND, text: 'hello' });
    const frame = { from: FIRST, to: SECOND, length: 60, text: 'hello' };
    expect(devices('ethernet').map(({ frames }) => frames)).toEqual([
      [{ direction: 'sent', ...frame }],
      [{ direction: 'received', ...frame }],
    ]);
    expect(logs('ethernet').at(-1)).toBe(`Received 60 bytes from ${FIRST}: "hello".`);
    expect(faults()).toEqual([]);
  });

  it('asks in the older way, and releases the configuration first', () => {
    const { machine, calls, settle } = rig('ethernet');
    machine.eject(0);
    settle();
    expect(calls('ethernet', /^(Request|Release|Configure)/)).toEqual(
      [
        'RequestIO',
        'RequestIRQ',
        'RequestConfiguration',
        'ReleaseConfiguration',
        'ReleaseIRQ',
        'ReleaseIO',
      ].map((name) => `${name} SUCCESS`),
    );
  });

  it('gets broadcasts, and not frames for another card', () => {
    const { act, devices } = rig('ethernet', 'ethernet', 'ethernet');
    act('ethernet', 'send', { socket: 0, to: SECOND, text: 'you' });
    act('ethernet', 'send', { socket: 0, text: 'all' });
    expect(devices('ethernet').slice(1).map(texts)).toEqual([['you', 'all'], ['all']]);
  });

  it('keeps a burst in order, round the end of the ring', () => {
    const { machine, settle, devices } = rig('ethernet', 'ethernet');
    const sent = Array.from({ length: 16 }, (_, index) =>
      String.fromCharCode(65 + index).repeat(1485 + index),
    );
    for (const text of sent) machine.driver('ethernet').actions.send({ socket: 0, text });
    settle();
    expect(texts(devices('ethernet')[1])).toEqual(sent);
  });

  it('says so when frames overflow the ring, and goes on', () => {
    const { machine, act, devices, logs } = rig('ethernet', 'ethernet');
    const { host } = machine;
    const { base } = devices('ethernet')[0];
    act('ethernet', 'send', { socket: 0, text: 'x'.repeat(1500) });
    host.withoutInterrupts(() => {
      for (let again = 0; again < 12; again++) {
        host.out8(base, 0x26);
        host.wait(ms(2));
      }
    });
    act('ethernet', 'send', { socket: 0, text: 'after' });
    expect(logs('ethernet')).toContain('The receive ring was full, so frames were lost.');
    expect(texts(devices('ethernet')[1]).at(-1)).toBe('after');
  });

  it('says so when its cable is out', () => {
    const { machine, act, devices, logs } = rig('ethernet', 'ethernet');
    machine.card(0).part(EthernetFunction).setPlugged(false);
    act('ethernet', 'send', { socket: 0, text: 'lost' });
    act('ethernet', 'send', { socket: 1, text: 'unheard' });
    expect(devices('ethernet').map(texts)).toEqual([[], ['unheard']]);
    expect(logs('ethernet')).toContain('The frame went nowhere: there is no carrier.');
  });

  it('takes no half frame from a card that is pulled while it is being read', () => {
    const { machine, settle, logs } = rig('ethernet', 'ethernet');
    machine.driver('ethernet').actions.send({ socket: 0, text: 'x'.repeat(1500) });
    machine.at(machine.now + (8 + 1518) * 800 + us(100), () => machine.eject(1));
    settle();
    expect(machine.trace.records.map(({ name }) => name)).toContain('Frame received');
    expect(logs('ethernet').filter((text) => text.startsWith('Received'))).toEqual([]);
  });
});

describe('the combo card', () => {
  it('runs both functions at once on one IRQ', () => {
    const { machine, settle, devices, faults } = rig('combo', 'ethernet');
    const before = machine.trace.records.length;
    machine.driver('serial').actions.type({ socket: 0, text: 'ATI\r' });
    const sent = Array.from({ length: 16 }, (_, index) => `frame ${index}`);
    for (const text of sent) {
      machine.driver('ethernet').actions.send({ socket: 1, text });
      machine.run(us(430));
    }
    settle();
    expect(texts(devices('ethernet')[0])).toEqual(sent);
    expect(devices('serial')[0].terminal).toBe('ATI\nHeron Networks Ethernet and Modem\nOK\n');
    const routines = machine.trace.records.slice(before).filter(({ name }) => name === 'Interrupt routine');
    expect(new Set(routines.map(({ client }) => client))).toEqual(new Set(['serial', 'ethernet']));
    expect(new Set(routines.map(({ cause }) => machine.trace.get(cause).name)).size).toBe(1);
    expect(faults()).toEqual([]);
  });

  it('keeps its modem when the Ethernet function is released', () => {
    const { machine, act, devices } = rig('combo');
    machine.unload('ethernet');
    act('serial', 'type', { socket: 0, text: 'AT\r' });
    expect(devices('serial')[0].terminal).toBe('AT\nOK\n');
  });

  it('keeps its Ethernet when the modem is released', () => {
    const { machine, act, devices } = rig('combo', 'ethernet');
    machine.unload('serial');
    act('ethernet', 'send', { socket: 1, text: 'still here' });
    expect(texts(devices('ethernet')[0])).toEqual(['still here']);
  });

  it('keeps a call up while the Ethernet function is reset', () => {
    const { act, devices, bystander } = rig('combo', 'ethernet');
    act('serial', 'type', { socket: 0, text: 'ATD1\r' });
    expect(bystander().ask('ResetFunction', { socket: 0, function: 0 })).toBe(0);
    act('serial', 'type', { socket: 0, text: 'echo' });
    act('ethernet', 'send', { socket: 1, text: 'back' });
    expect([devices('serial')[0].terminal, texts(devices('ethernet')[0])]).toEqual([
      'ATD1\nCONNECT\necho',
      ['back'],
    ]);
  });
});
