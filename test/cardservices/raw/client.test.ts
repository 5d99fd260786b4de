import { describe, expect, it } from 'vitest';
import { ascii, dword, junk, rawRig, word, zeros } from './packets.ts';

const codes = (events) => events.map(({ code, socket, info }) => [code, socket, info]);

describe('the generic call', () => {
  it('knows no service 3Eh, and no Socket Services function', () => {
    const { call } = rawRig('modem');
    expect([0x3e, 0x80, 0xff].map((service) => call(service, 0).status)).toEqual([0x15, 0x15, 0x15]);
  });

  it('checks length, then handle, then socket, then card, then values', () => {
    const { call, handle } = rawRig('modem');
    const requestIrq = (client, socket, length) =>
      call(0x20, client, [word(socket), zeros(length - 2)]).status;
    expect(requestIrq(0, 9, 7)).toBe(0x1b);
    expect(requestIrq(0, 9, 8)).toBe(0x21);
    expect(requestIrq(handle, 9, 8)).toBe(0x0b);
    expect(requestIrq(handle, 0x0101, 8)).toBe(0x0b);
    expect(requestIrq(handle, 0, 8)).toBe(0x14);
    expect(requestIrq(handle, 1, 8)).toBe(0x1c);
  });

  it('takes null for a handle or a packet that a service ignores', () => {
    const { machine, handle } = rawRig('modem');
    expect(machine.cardServices(0x04, null, null, Uint8Array.from([1, ...zeros(36)])).status).toBe(0);
    expect(machine.cardServices(0x02, handle, null, null).status).toBe(0);
    expect(() => machine.cardServices(0x0c, 0, null, zeros(6))).toThrow('must be a Uint8Array');
    expect(() => machine.cardServices('GetStatus', 0, null, new Uint8Array(6))).toThrow('must be numbers');
  });

  it('leaves the packet of a refused call alone', () => {
    const { call } = rawRig('modem');
    expect(call(0x04, 0, [word(0), junk(35)])).toMatchObject({ status: 0x14, bytes: [0, 0, ...junk(35)] });
  });
});

describe('client services', () => {
  it('GetCardServicesInfo fills what fits', () => {
    const { succeed } = rawRig('modem', { adapters: ['i82365', 'i82365'] });
    const { bytes } = succeed(0x0b, 0, junk(80));
    const length = bytes[12];
    expect(bytes.slice(0, 6)).toEqual([...word(16 + length), ...ascii('CS'), ...word(4)]);
    expect(bytes.slice(8, 16)).toEqual([...word(0x0700), ...word(16), ...word(length), ...word(8)]);
    expect(bytes.indexOf(0, 16)).toBe(16 + length - 1);
    for (const short of [4, 14, 16])
      expect(succeed(0x0b, 0, junk(short)).bytes).toEqual(bytes.slice(0, short));
    expect(succeed(0x0b, 0, junk(20)).bytes.slice(16)).toEqual([...bytes.slice(16, 19), 0]);
  });

  it('RegisterClient passes ClientData back, and the handle in Misc, after it has returned', () => {
    const { machine, register, succeed, call } = rawRig('combo');
    const heard = [];
    const handle = register(0x09, 0x80, (event) => void heard.push(event));
    expect(heard).toEqual([]);
    machine.run(0);
    const common = { info: 0, misc: handle, clientData: Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8) };
    expect(heard).toEqual([
      { code: 0x40, socket: 0x0001, ...common },
      { code: 0x40, socket: 0x0101, ...common },
      { code: 0x82, socket: 0, ...common },
    ]);
    succeed(0x02, handle);
    expect(call(0x02, handle).status).toBe(0x21);
  });

  it('GetStatus shows the pins, and each change once', () => {
    const { machine, succeed, handle } = rawRig('sram-1m');
    const status = (socket) => succeed(0x0c, 0, [word(socket), junk(4)]).bytes.slice(2);
    expect(status(0)).toEqual([0, 0, 0, 0]);
    expect(status(1)).toEqual([0xc0, 0, 0x80, 0]);
    succeed(0x22, handle, [word(1), word(0)]);
    machine.setWriteProtect(1, true);
    machine.setBattery(1, 'low');
    machine.run(1e6);
    expect(status(1)).toEqual([0xe1, 0, 0x20, 0]);
    expect(status(1)).toEqual([0xe1, 0, 0, 0]);
  });

  it('keeps a global mask and a socket mask apart', () => {
    const { succeed, call, handle } = rawRig('modem');
    const get = (attributes, socket) => call(0x2e, handle, [word(attributes), junk(2), word(socket)]);
    const set = (attributes, mask, socket) =>
      call(0x31, handle, [word(attributes), word(mask), word(socket)]).status;
    expect([get(1, 1).status, set(1, 0, 1)]).toEqual([0x0b, 0x0b]);
    succeed(0x22, handle, [word(1), word(0x0830)]);
    expect(get(1, 1).bytes.slice(2, 4)).toEqual(word(0x0830));
    expect([set(1, 0x0201, 1), set(0xfffe, 0xf180, 0x7777)]).toEqual([0, 0]);
    expect(get(1, 1).bytes.slice(2, 4)).toEqual(word(0x0201));
    expect(get(0, 0x7777).bytes.slice(2, 4)).toEqual(word(0x0180));
    succeed(0x2f, handle, word(1));
    expect(get(1, 1).status).toBe(0x0b);
  });

  it('ResetFunction, RequestExclusive and ReleaseExclusive answer by events', () => {
    const { machine, succeed, handle, events } = rawRig('modem');
    const heardOn = (service) => {
      succeed(service, handle, [word(1), word(0)]);
      machine.run(1e9);
      return codes(events.splice(0));
    };
    expect(heardOn(0x11)).toEqual([0x10, 0x0f, 0x11, 0x80].map((code) => [code, 1, 0]));
    expect(heardOn(0x2c)).toEqual([0x0e, 0x05, 0x40, 0x0d].map((code) => [code, 1, 0]));
    expect(heardOn(0x2d)).toEqual([0x05, 0x40].map((code) => [code, 1, 0]));
  });
});

describe('advanced client services', () => {
  it('RegisterTimer returns the handle that TIMER_EXPIRED carries', () => {
    const { machine, succeed, handle, events } = rawRig('modem');
    const timer = succeed(0x28, handle, word(0x0102)).handle;
    machine.run(258e6 - 1);
    expect(events).toEqual([]);
    machine.run(1);
    expect(events).toMatchObject([{ code: 0x15, socket: 0, info: 0, misc: timer }]);
  });

  it('lists clients, all or those of one socket', () => {
    const { succeed, call, register, handle } = rawRig('modem');
    const [deaf, watcher] = [register(1, 0, () => {}), register(2, 0, () => {})];
    succeed(0x22, watcher, [word(1), word(0x80)]);
    const list = (packet) => {
      const handles = [];
      let reply = call(0x0e, 0, packet);
      for (; reply.status === 0; reply = call(0x2a, reply.handle, packet)) handles.push(reply.handle);
      return [handles, reply.status];
    };
    expect(list([word(0x55), word(0)])).toEqual([[handle, deaf, watcher], 0x1f]);
    expect(list([word(1), word(1)])).toEqual([[handle, watcher], 0x1f]);
  });

  it('GetClientInfo carries the packet to the client and back, and is busy meanwhile', () => {
    const { succeed, call, register } = rawRig('modem');
    const seen = [];
    const handle = register(0x11, 0, ({ code, buffer, misc }) => {
      if (code !== 0x14) return;
      seen.push(
        buffer[5],
        buffer[6],
        misc,
        call(0x0c, 0, zeros(6)).status,
        call(0x28, handle, word(0)).status,
      );
      buffer.set([...word(8), 0xff, 0x80, 0x34, 0x12], 2);
    });
    const { bytes } = succeed(0x03, handle, [word(8), word(0), word(0x8000), 0x77, 0]);
    expect(seen).toEqual([0x80, 0x77, 0, 0x18, 0]);
    expect(bytes).toEqual([...word(8), ...word(8), 0x11, 0x80, 0x34, 0x12]);
  });

  it('maps sockets and windows both ways', () => {
    const { succeed, handle } = rawRig('sram-1m', { adapters: ['i82365', 'i82365'] });
    expect(succeed(0x12, 0, [word(2), junk(2)]).bytes).toEqual([2, 0, 1, 0]);
    expect(succeed(0x15, 0, [junk(2), 1, 1]).bytes).toEqual([3, 0, 1, 1]);
    const window = succeed(0x21, handle, [word(1), word(4), dword(0), dword(0), 1]).handle;
    const { bytes } = succeed(0x13, window, junk(2));
    expect(bytes[0]).toBe(0);
    expect(succeed(0x16, 0, bytes).handle).toBe(window);
  });

  it('ReturnSSEntry gives a way to Socket Services', () => {
    const { pointer } = rawRig('modem').succeed(0x23, 0, word(0));
    expect(pointer.GetAdapterCount()).toMatchObject({ totalAdapters: 1 });
  });

  it('VendorSpecific explains the latest refusal', () => {
    const { succeed, call } = rawRig('modem');
    call(0x2b, 0, zeros(4));
    const text = ascii('ValidateCIS: socket 0 is empty\0');
    const expected = [...word(6 + text.length), 0, 0x14, ...word(8), ...word(text.length), ...text];
    expect(succeed(0x34, 0, zeros(expected.length)).bytes).toEqual(expected);
    expect(succeed(0x34, 0, zeros(2)).bytes).toEqual(expected.slice(0, 2));
  });
});

describe('AdjustResourceInfo', () => {
  const [REMOVE, ADD, FIRST, NEXT] = [0, 1, 2, 3];

  function listing(call, resource, length) {
    const found = [];
    let reply = call(0x35, 0, [FIRST, resource, junk(length - 2)]);
    for (; reply.status === 0; reply = call(0x35, 0, [NEXT, reply.bytes.slice(1)]))
      found.push(reply.bytes.slice(2));
    expect(reply.status).toBe(0x1f);
    return found;
  }

  it.each([
    ['memory', 0, [word(0x40), dword(0xc8000), dword(0x4000)]],
    ['ports, short form', 1, [word(0x2000), 0x20, 0x40, 16]],
    ['ports, long form', 1, [dword(0x2000), dword(0x400), 0x40, 16]],
    ['an IRQ', 2, [0x40, 6]],
    ['a DMA channel', 3, [0x48, 1]],
  ])('adds, lists and removes %s', (_, resource, fields) => {
    const { succeed, call } = rawRig('modem');
    const length = 2 + fields.flat().length;
    const before = listing(call, resource, length);
    succeed(0x35, 0, [ADD, resource, ...fields]);
    expect(listing(call, resource, length)).toContainEqual(fields.flat());
    expect(call(0x35, 0, [ADD, resource, ...fields]).status).toBe(0x1e);
    expect(call(0x35, 0, [REMOVE, resource, ...fields, 0]).status).toBe(0x1b);
    succeed(0x35, 0, [REMOVE, resource, ...fields]);
    succeed(0x35, 0, [REMOVE, resource, ...fields]);
    expect(listing(call, resource, length)).toEqual(before);
  });

  it('shows who holds a resource and how it is shared, and will not remove it', () => {
    const { succeed, call, handle } = rawRig('modem');
    succeed(0x20, handle, [word(1), word(2), 0, 0x2a, word(0)]);
    expect(succeed(0x35, 0, [NEXT, 2, 0, 9])).toMatchObject({ handle, bytes: [NEXT, 2, 0x82, 10] });
    expect(call(0x35, 0, [REMOVE, 2, 0, 10]).status).toBe(0x1e);
  });

  it('names sockets, and cuts a name on a character boundary', () => {
    const { succeed, call } = rawRig('modem');
    succeed(0x35, 0, [ADD, 4, word(0), word(12), word(5), word(2), junk(2), ascii('Left\0')]);
    succeed(0x35, 0, [ADD, 4, word(1), word(10), word(3), word(1), word(0x53f3), word(0x5074), word(0)]);
    expect(listing(call, 4, 15)).toEqual([
      [word(0), word(10), word(5), word(2), ascii('Left\0')].flat(),
      [word(1), word(10), word(3), word(1), word(0x53f3), word(0), 0].flat(),
    ]);
    succeed(0x35, 0, [REMOVE, 4, word(0), zeros(4)]);
    expect(succeed(0x35, 0, [FIRST, 4, junk(8)]).bytes.slice(6, 8)).toEqual(word(0));
    expect(call(0x35, 0, [FIRST, 4, zeros(6)]).status).toBe(0x1b);
  });
});
