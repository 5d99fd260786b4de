// Single sentences of the specification that the packet tests do not reach.
import { expect, it } from 'vitest';
import { stockCard } from '../../../src/index.ts';
import { enable, oneSocketHandler } from '../scenes.ts';
import { cisCard, ok, rig, seconds } from '../support.ts';
import { dword, rawRig, word, zeros } from './packets.ts';

const configuration = ({ attributes = 0, type = 2, base = 0x200, pin = 0, present = 0x01 }) => [
  word(1),
  word(attributes),
  [50, 50, 50, type],
  dword(base),
  [0, pin, 0, 0x01, present],
];

it('5.3: the short I/O packet lists only the ports that it can hold', () => {
  const { call, succeed } = rawRig('modem');
  succeed(0x35, 0, [1, 1, dword(0xfff0), dword(0x100), 0, 32]);
  const last = succeed(0x35, 0, [3, 1, word(0x1000), 1, 0, 16]).bytes;
  expect(last.slice(2, 5)).toEqual([...word(0xfff0), 0x10]);
  expect(call(0x35, 0, last).status).toBe(0x1f);
});

it('5.12: Attributes holds all that RequestConfiguration was given', () => {
  const { succeed, handle } = rawRig('modem');
  succeed(0x30, handle, configuration({ attributes: 0x0200 }));
  expect(succeed(0x04, 0, [word(1), zeros(35)]).bytes.slice(2, 4)).toEqual(word(0x0300));
});

it('5.16: regions come from the CIS as it is now', () => {
  const { call, succeed, handle } = rawRig('sram-1m');
  const first = () => succeed(0x06, 0, [word(1), zeros(30)]).bytes;
  const size = () => first().slice(20, 24);
  expect(size()).toEqual(dword(0x100000));
  const area = succeed(0x18, handle, [word(1), word(1), dword(0)]).handle;
  // The size byte of CISTPL_DEVICE: one unit of 512 KB.
  succeed(0x24, area, [dword(6), dword(1), word(0)], Uint8Array.of(0x05));
  expect(size()).toEqual(dword(0x80000));
  // What SetRegion has corrected (5.59) outranks the next change.
  succeed(0x29, 0, [word(1), word(0), dword(0), dword(0x1000), zeros(12), 1]);
  succeed(0x24, area, [dword(6), dword(1), word(0)], Uint8Array.of(0x0d));
  expect(size()).toEqual(dword(0x1000));
  expect(call(0x09, 0, first()).status).toBe(0x1f);
});

it('3.6.2: regions end at 4 GB, whatever the CIS claims', () => {
  const devices = new Array(70).fill([0x61, 0xfe]).flat();
  const { call } = rawRig(cisCard([0x01, devices.length + 1, ...devices, 0xff, 0x14, 0, 0xff]));
  let count = 0;
  let reply = call(0x06, 0, [word(1), zeros(30)]);
  for (; reply.status === 0; reply = call(0x09, 0, reply.bytes)) count++;
  expect([count, reply.status]).toEqual([64, 0x1f]);
});

it('5.17: a card with no CIS has no tuples, not even links', () => {
  const { call } = rawRig('sram-fat');
  for (const links of [0, 1])
    expect(call(0x07, 0, [word(1), word(links), 0xff, zeros(13)]).status).toBe(0x1f);
});

it('5.33: a DMA channel is connected only on the I/O interface, as in 5.49', () => {
  const { call, succeed, handle } = rawRig('sound-dma', { adapters: ['pd6722'] });
  succeed(0x3a, handle, [word(1), word(0xffff), 0x0c, 0]);
  succeed(0x30, handle, configuration({ type: 1, present: 0 }));
  expect(call(0x27, handle, [word(1), word(0xc0), 0, 0, 0]).status).toBe(0x02);
});

it('5.33: one function of several is disconnected from IREQ# through its Option register', () => {
  const made = rig();
  const { cs, handle } = made;
  made.insert('combo');
  for (const fn of [0, 1]) enable(made, { function: fn }, () => false);
  const ireqEnabled = (fn) => ok(cs.AccessConfigurationRegister({ function: fn })).value & 0x04;
  for (const enableIrq of [false, true]) {
    ok(cs.ModifyConfiguration({ handle, function: 1, attributes: { irqChange: true, enableIrq } }));
    expect([0, 1].map(ireqEnabled)).toEqual([4, enableIrq ? 4 : 0]);
  }
});

it('5.42: with no channel to match, ReleaseDMA is BAD_ARGS', () => {
  const { call, handle } = rawRig('sound-dma', { adapters: ['pd6722'] });
  expect(call(0x3b, handle, [word(1), word(0xffff), 0x0c, 0]).status).toBe(0x1c);
});

it('5.48: more sockets than the handler controls is BAD_SOCKET', () => {
  const { call } = rawRig('modem');
  expect(call(0x33, 0, [word(0), word(3), word(0), dword(0)], oneSocketHandler(0xffff)).status).toBe(0x0b);
});

it('5.53: a CardBus function ignores Force Pulse, and is never given pulses', () => {
  const { succeed, handle } = rawRig('cardbus', { adapters: ['yenta'] });
  for (const info of [0x30, 0x50]) {
    const { bytes } = succeed(0x20, handle, [1, 1, word(0x0006), 0, info, word(0xffff)]);
    expect(bytes.slice(2, 4)).toEqual(word(0x0006));
    succeed(0x1c, handle, bytes.slice(0, 5));
  }
});

it.each([
  ['a routine', true],
  ['a client that hooks the level beside a routine', false],
])("5.53: the first-level handler acknowledges a CardBus function's interrupt for %s", (_, hasRoutine) => {
  const made = rig({ adapters: ['yenta'] });
  const { cs, handle, machine } = made;
  made.insert('cardbus');
  let served = 0;
  const serve = () => ++served > 0;
  const { io, irq } = enable(made, { function: 1 }, hasRoutine ? serve : undefined);
  if (!hasRoutine) {
    machine.host.onInterrupt(irq.assignedIrq, serve);
    ok(cs.RequestIRQ({ handle, attributes: { isrProvided: true }, routine: () => false }));
  }
  for (const expected of [1, 2]) {
    machine.host.out32(io.ranges[0].base, 100);
    machine.host.out8(io.ranges[0].base + 4, 1);
    machine.run(1e6);
    expect(served).toBe(expected);
  }
});

it('5.62: on the I/O interface the Pin Replacement Register says that the card is write-protected', () => {
  const cis = [
    [0x01, 3, 0x61, 0x05, 0xff], // 512 KB of SRAM
    [0x1a, 5, 0x01, 0x01, 0x00, 0x02, 0x07], // Option, Status and Pin at 200h
    [0x1b, 3, 0x81, 0x21, 0x00], // I/O, with WP in the register
    [0x14, 0, 0xff],
  ];
  const { machine, call, succeed, handle } = rawRig(cisCard(cis.flat()));
  succeed(0x30, handle, configuration({ pin: 0x11, present: 0x07 }));
  const area = succeed(0x18, handle, [word(1), word(0), dword(0)]).handle;
  const write = () => call(0x24, area, [dword(0), dword(1), word(0)], Uint8Array.of(1)).status;
  expect(write()).toBe(0);
  machine.setWriteProtect(1, true);
  expect(write()).toBe(0x1a);
});

it('3.4: each function that heard EJECTION_REQUEST hears EJECTION_COMPLETE', () => {
  const { machine, events } = rig({ adapters: ['dock'] });
  machine.insert(0, stockCard('combo'));
  machine.run(seconds(3));
  machine.pressEject(0);
  machine.run(seconds(3));
  const functions = (name) => events.filter((event) => event.name === name).map((event) => event.function);
  expect(['EJECTION_REQUEST', 'EJECTION_COMPLETE'].map(functions)).toEqual([
    [0, 1],
    [0, 1],
  ]);
});

it('3.5.12: ERASE_COMPLETE names the CardBus function', () => {
  const { machine, events, succeed, handle } = rawRig('cardbus', { adapters: ['yenta'] });
  const area = succeed(0x18, handle, [1, 1, word(2 << 13), dword(0)]).handle;
  succeed(0x0f, handle, [], Uint8Array.from([word(8), word(1), word(area), 0, 8, dword(0)].flat()));
  machine.run(1e6);
  expect(events.at(-1)).toMatchObject({ code: 0x81, socket: 0x0101 });
});
