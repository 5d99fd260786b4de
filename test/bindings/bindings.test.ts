import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { bindings } from '../../src/bindings/index.ts';
import { registers } from '../../src/bindings/registers.ts';
import { assemble, describeNasm, guestOn } from './support.ts';

const SOURCE = readFileSync(new URL('client.asm', import.meta.url), 'utf8');
const BASE = 0x20000;

const hook = (guest, serve) => guest.addressing.setVector(0x1a, guest.interrupt(serve));

/** Each installs its binding, and returns the entry point if clients call one. */
const IN_REGISTERS = [
  ['DOS', 0, (guest, call) => hook(guest, bindings.dos(guest, call))],
  ['OS/2', 1, (guest, call) => bindings.os2(guest, call)('PCMCIA$ ')],
  ['Windows 16-bit', 1, (guest, call) => hook(guest, bindings.windows16(guest, call))],
  ['VxD', 3, (guest, call) => bindings.vxd(guest, call)[1]],
];

function openCard(machine) {
  const cs = machine.client('user');
  const client = cs.RegisterClient({ attributes: { memoryClient: true }, callback() {} }).handle;
  return { cs, handle: cs.OpenMemory({ handle: client, socket: 1 }).handle };
}

describeNasm('the register bindings', () => {
  describe.each(IN_REGISTERS.map((row, index) => [...row, index]))('%s', (_name, mode, install, index) => {
    function started() {
      const { machine, guest, view } = guestOn(mode, 'sram-1m');
      guest.ram.set(assemble(`%define BINDING ${index}\n${SOURCE}`), BASE);
      view.setUint32(BASE, install(guest, machine.cardServices) ?? 0, true);
      const data = guest.addressing.selector(BASE, 'data');
      const call = (offset) =>
        guest.call(guest.addressing.pointer(BASE, BASE + offset, 'code'), registers({ ds: data, es: data }));
      const words = (at, count) =>
        Array.from({ length: count }, (_, n) => view.getUint16(BASE + at + 2 * n, true));
      call(0x40);
      machine.settle(1e9);
      return { machine, call, words };
    }

    it('passes requests, results and client data', () => {
      const { machine, words } = started();
      expect(words(0x04, 2)).toEqual([0, 0]);
      expect(words(0x0a, 2)).toEqual([0x5343, 2]);
      // BAD_ARG_LENGTH with the carry; and BP and CX come back as they went.
      expect(words(0x12, 2)).toEqual([0x1b, 1]);
      expect(words(0x2e, 1)).toEqual([0xbeef + 5]);
      const [handle] = words(0x16, 1);
      expect(words(0x18, 6)).toEqual([0x40, handle, 1, 0, 0x5678, 0x1234]);
      // One adapter and "SS" through ReturnSSEntry; UNSUPPORTED_MODE for a 16:32 handler.
      expect(words(0x24, 3)).toEqual([1, 0, 0x5353]);
      expect(words(0x2a, 2)).toEqual([0x16, 1]);
      const packet = new Uint8Array(20);
      packet[0] = packet.length;
      expect(machine.cardServices(0x03, handle, null, packet).status).toBe(0);
      expect([...packet.subarray(6, 8)]).toEqual([0x21, 0x43]);
    });

    it('serves as an MTD, through the table and the helpers', () => {
      const { machine, call, words } = started();
      const { cs, handle } = openCard(machine);
      const buffer = Uint8Array.of(1, 2, 3, 4);
      expect(cs.WriteMemory({ handle, cardOffset: 0x10, buffer }).status).toBe('SUCCESS');
      expect(machine.card(1).image().subarray(0x10, 0x14)).toEqual(buffer);
      call(0x48);
      expect(words(0x30, 4)).toEqual([0x0201, 0x0403, 0, 0]);
      expect(cs.CopyMemory({ handle, sourceOffset: 0, destOffset: 8, count: 2 }).status).toBe(
        'WRITE_PROTECTED',
      );
      const names = machine.trace.records.map(({ name }) => name).filter((name) => name.startsWith('MTD'));
      expect(names).toEqual([
        'MTD_REQUEST',
        'MTDRequestWindow',
        'MTDReleaseWindow',
        'MTD_REQUEST',
        'MTD_REQUEST',
      ]);
      expect(machine.clientErrors).toEqual([]);
    });
  });
});

it('takes a callback’s carry for a failure, even with AX zero (9.7.1.5)', () => {
  const { machine, guest } = guestOn(0, 'sram-1m');
  const callback = guest.entry((regs) => Object.assign(regs, { ax: 0, carry: 1 }));
  guest.ram.set([0x19, 0, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x10, 0x02], BASE);
  const regs = registers({ ax: 0xaf10, es: BASE >> 4, cx: 14, di: callback >>> 16, si: callback });
  bindings.dos(guest, machine.cardServices)(regs);
  machine.settle(1e9);
  const packet = new Uint8Array(20);
  packet[0] = packet.length;
  // GetClientInfo passes on the client's answer: GENERAL_FAILURE.
  expect(machine.cardServices(0x03, regs.dx, null, packet).status).toBe(0x19);
});

describe('presence', () => {
  it('is found only under the names of 9.7.2.1 and 9.7.6.1', () => {
    const [os2, nt] = [guestOn(1), guestOn(3)];
    expect(bindings.os2(os2.guest, os2.machine.cardServices)('PCMCIA$')).toBeUndefined();
    expect(bindings.nt(nt.guest, nt.machine.cardServices)('\\Device\\PCMCIA')).toBeUndefined();
  });

  it('gives a VxD the version', () => {
    const { guest, machine } = guestOn(3);
    const [getVersion] = bindings.vxd(guest, machine.cardServices);
    expect(guest.call(getVersion, registers({ carry: 1 }))).toMatchObject({ ax: 0x700, carry: 0 });
    expect(() => bindings.dos(guest, machine.cardServices)).toThrow('needs processor mode 0');
  });
});

describe.each(['Win32 DLL', 'NT kernel'])('the %s binding', (name) => {
  const win32 = name === 'Win32 DLL';

  function started() {
    const { machine, guest, view } = guestOn(3, 'sram-1m');
    const exports = win32 && bindings.win32(guest, machine.cardServices);
    const device = !win32 && bindings.nt(guest, machine.cardServices)('\\Device\\PCMCIA$');
    const cdecl = (routine, ...args) =>
      guest.onStack(
        new Uint8Array(Uint32Array.from(args).buffer),
        () => guest.call(routine, registers()).eax,
      );

    /** The NT packet of 9.7.6.3. For Win32 its fields are the variables that the call refers to. */
    function request(service, handle, pointer, words) {
      const buffer = guest.ram.subarray(BASE, BASE + 16 + 2 * words.length);
      buffer.set(new Uint8Array(Uint32Array.of(service, handle, pointer, 2 * words.length).buffer));
      buffer.set(new Uint8Array(Uint16Array.from(words).buffer), 16);
      if (device) device.request(buffer);
      const status = device
        ? view.getUint32(BASE, true)
        : cdecl(exports.DoCardServices, service, BASE + 4, BASE + 8, 2 * words.length, BASE + 16);
      return {
        status,
        handle: view.getUint16(BASE + 4, true),
        word: (n) => view.getUint16(BASE + 16 + 2 * n, true),
      };
    }

    function helper(fields) {
      const packet = guest.ram.subarray(BASE + 0x100, BASE + 0x100 + 42).fill(0);
      for (const [at, value] of Object.entries(fields))
        view.setUint16(BASE + 0x100 + Number(at), value, true);
      if (device) device.mtdHelper(packet);
      else cdecl(exports.DoMTD, BASE + 0x100);
      return Buffer.from(packet);
    }

    /** `callback` gets the address of the 36-byte structure. */
    function register(callback) {
      const entry = guest.entry(({ esp }) => callback(view.getUint32(esp + 4, true)));
      const { handle } = request(0x10, 0, entry, [0x1a, 0x80, 0x1234, 0, 0x5678, 0x9abc, 0x700]);
      machine.settle(1e9);
      return handle;
    }
    return { machine, guest, view, exports, device, cdecl, request, helper, register };
  }

  it('passes requests and results', () => {
    const { request, exports, device, cdecl } = started();
    const info = request(0x0b, 0, 0, [0, 0, 0]);
    expect([info.status, info.word(1), info.word(2)]).toEqual([0, 0x5343, 2]);
    expect(request(0x02, 0x999, 0, []).status).toBe(0x21);
    // Win32 has no AddSocketServices; NT has, but not for a real-mode handler.
    expect(request(0x32, 0, 1, [0, 0, 0]).status).toBe(win32 ? 0x15 : 0x16);
    if (win32) expect([cdecl(exports.OpenCardServices), cdecl(exports.CloseCardServices)]).toEqual([0, 0]);
    else expect(device.request(new Uint8Array(10))).toBe(0x1b);
  });

  it('lays out a callback as 9.7.5.5 and 9.7.6.5 do', () => {
    const { guest, register } = started();
    const packets = [];
    const handle = register((at) => packets.push([...new Uint32Array(guest.ram.slice(at, at + 36).buffer)]));
    expect(packets[0]).toEqual([0, 0x1234, 0x9abc5678, 0, 0, handle, 0, 1, 0x40]);
  });

  it('gives an MTD its request, its buffer and the helpers', () => {
    const { machine, guest, view, request, helper, register } = started();
    const seen = {};
    const handle = register((at) => {
      if (view.getUint16(at + 32, true) === 0x12) {
        const packet = view.getUint32(at + 12, true);
        const window = helper({ 20: view.getUint8(packet + 17), 24: 1, 28: 1, 32: 2 });
        const windowHandle = window.readUInt16LE(24);
        const moved = helper({ 4: 1, 8: 0x2000, 20: view.getUint8(packet + 17), 24: windowHandle, 32: 0 });
        machine.host.write8(window.readUInt32LE(4), guest.memory(view.getUint32(at + 20, true), 1)[0]);
        const results = [
          window,
          moved,
          helper({ 24: windowHandle, 32: 1 }),
          helper({ 24: windowHandle, 32: 1 }),
        ];
        seen.results = results.map((each) => [each.readUInt16LE(32), each.readUInt16LE(40)]);
        seen.length = view.getUint16(packet, true);
        seen.hasEntry = view.getUint32(packet + 100, true) !== 0;
      }
      view.setUint16(at + 32, 0, true);
    });
    expect(request(0x1a, handle, 0, [1, 0, 0, 0, 0]).status).toBe(0);
    const { cs, handle: area } = openCard(machine);
    expect(cs.WriteMemory({ handle: area, cardOffset: 0x12000, buffer: Uint8Array.of(0x77) }).status).toBe(
      'SUCCESS',
    );
    expect(machine.card(1).image()[0x12000]).toBe(0x77);
    expect(seen).toEqual({
      length: 104,
      hasEntry: win32,
      results: [
        [0, 0],
        [0, 0],
        [0, 0],
        [0x21, 1],
      ],
    });
  });
});
