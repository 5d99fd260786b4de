import { describe, expect, it } from 'vitest';
import { Status } from '../../src/cardservices/client-api.ts';
import { ModemFunction } from '../../src/emulator/cards/io/modem.ts';
import { rig } from './devices.ts';

describe('the serial driver', () => {
  it('gets OK for AT', () => {
    const { act, devices, logs, calls, faults } = rig('modem');
    act('serial', 'type', { socket: 0, text: 'AT\r' });
    expect(devices('serial')[0].terminal).toBe('AT\nOK\n');
    expect(logs('serial').at(-1)).toBe('Received "OK".');
    expect(calls('serial', /^(Configure|Request)/).at(-1)).toBe('ConfigureFunction SUCCESS');
    expect(faults()).toEqual([]);
  });

  it('carries more than a FIFO holds, and loses none of it', () => {
    const { act, devices, faults } = rig('modem');
    const text = Array.from({ length: 150 }, (_, index) => index).join(' ');
    act('serial', 'type', { socket: 0, text: 'ATD1\r' });
    act('serial', 'type', { socket: 0, text });
    expect(devices('serial')[0]).toMatchObject({ carrier: true, terminal: `ATD1\nCONNECT\n${text}` });
    expect(faults()).toEqual([]);
  });

  it.each([
    ['modem', 0],
    ['combo', 1],
  ])('hears each ring of the %s card as REQUEST_ATTENTION', (card, fn) => {
    const { machine, bystander, settle, devices } = rig(card);
    const { heard } = bystander({ requestAttention: true });
    for (let ring = 0; ring < 2; ring++) {
      machine.card(0).part(ModemFunction).ring();
      settle();
    }
    expect(heard.map((event) => [event.code, event.function])).toEqual([
      [0x18, fn],
      [0x18, fn],
    ]);
    expect(devices('serial')[0]).toMatchObject({ rings: 2, terminal: 'RING\nRING\n' });
  });

  it('gives each modem its own ports and IRQ, and gives them all back', () => {
    const { machine, act, devices, settle, expectNothingHeld } = rig('modem', 'modem', 'modem', 'modem');
    for (const socket of [0, 1, 2, 3])
      machine.driver('serial').actions.type({ socket, text: `ATI${socket}\r` });
    act('serial', 'type', { socket: 1, text: 'ATX\r' });
    const all = devices('serial');
    expect([new Set(all.map(({ base }) => base)).size, new Set(all.map(({ irq }) => irq)).size]).toEqual([
      4, 4,
    ]);
    for (const { socket, terminal } of all)
      expect(terminal).toContain(`ATI${socket}\nTern Telecom Pocket Modem\nOK\n`);
    expect(all.map(({ terminal }) => terminal.includes('ERROR'))).toEqual([false, true, false, false]);
    for (const socket of [0, 1, 2, 3]) machine.eject(socket);
    settle();
    expectNothingHeld();
  });

  it('refuses a reset, sole use and sleep during a call', () => {
    const { machine, act, bystander, devices } = rig('modem');
    const { ask } = bystander();
    act('serial', 'type', { socket: 0, text: 'ATD1\r' });
    expect([ask('ResetFunction', { socket: 0 }), ask('RequestExclusive', { socket: 0 })]).toEqual([
      Status.IN_USE,
      Status.IN_USE,
    ]);
    expect([machine.suspend('QUERY_REQUEST'), devices('serial')[0].carrier]).toEqual([false, true]);
  });

  it('names what is wrong with an action', () => {
    const { act } = rig('modem');
    expect(() => act('serial', 'type', { socket: 1, text: 'AT' })).toThrow('no device in socket 1');
    expect(() => act('serial', 'type', { socket: 0, text: '€' })).toThrow('fit in one byte');
  });
});
