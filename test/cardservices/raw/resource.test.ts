import { describe, expect, it } from 'vitest';
import { cisCard, register } from '../support.ts';
import { ascii, dword, junk, rawRig, word, zeros } from './packets.ts';

const PORTS = [word(1), word(0x2f8), 8, 0x00, word(0x300), 2, 0x08, 10];
const CONFIGURATION = [
  word(1),
  word(2),
  50,
  120,
  0,
  2,
  dword(0x200),
  0x08,
  0x22,
  0x31,
  0xe1,
  0x17,
  0x01,
  dword(0),
].flat();

function configured(length) {
  const bench = rawRig('modem');
  const { succeed, handle } = bench;
  succeed(0x1f, handle, PORTS);
  expect(succeed(0x20, handle, [word(1), word(0), 0xee, 0x30, word(0x0008)]).bytes.slice(2, 5)).toEqual([
    0, 0, 3,
  ]);
  succeed(0x30, handle, CONFIGURATION.slice(0, length));
  return bench;
}

describe('the older calls', () => {
  it.each([17, 18, 22])('RequestConfiguration of %i bytes sets card and adapter', (length) => {
    const { machine, succeed } = configured(length);
    const read = (offset) => succeed(0x36, 0, [word(1), 0, offset, 0xee]).bytes[4];
    expect([read(0), read(2), read(8)]).toEqual([0x61, 0x08, length === 17 ? 0 : 1]);
    // Vcc on with Vpp1 at 12 V and Vpp2 off; an I/O card on IRQ 3; both I/O windows.
    expect([
      register(machine, 1, 2) & 0x1f,
      register(machine, 1, 3) & 0x6f,
      register(machine, 1, 6) & 0xdf,
    ]).toEqual([0x12, 0x63, 0xc0]);
    machine.host.out8(0x2ff, 0x5a);
    expect(machine.host.in8(0x2ff)).toBe(0x5a);
  });

  it('RequestConfiguration needs 22 bytes for a custom interface', () => {
    const { call, handle } = rawRig('modem');
    expect(
      [17, 18, 22].map((length) => call(0x30, handle, CONFIGURATION.with(7, 8).slice(0, length)).status),
    ).toEqual([0x1b, 0x1b, 0x0d]);
  });

  it.each([37, 42, 46])('GetConfigurationInfo fills %i bytes', (length) => {
    const { succeed, handle } = configured(18);
    const expected = [
      [word(1), word(0x0102), 50, 120, 0, 2, dword(0x200), 0x08, 0x22, 0x31, 0x61, 0x17],
      [0, 2, 0, word(0xfff0), word(0x0201), 0x17, 3, word(0)],
      [PORTS.slice(1), 0x01, 0, 0, 2, 0, dword(0)],
    ].flat(3);
    expect(succeed(0x04, 0, [word(1), junk(length - 2)])).toMatchObject({
      handle,
      bytes: expected.slice(0, length),
    });
  });

  it('GetConfigurationInfo of an unconfigured card gives its tuples, with FFh for those it lacks', () => {
    const { bytes } = rawRig(cisCard([0x01, 3, 0x64, 0x00, 0xff, 0x14, 0, 0xff])).succeed(0x04, 0, [
      word(1),
      junk(35),
    ]);
    expect(bytes.slice(2, 4)).toEqual(word(0));
    expect(bytes.slice(17, 26)).toEqual([6, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0, 0xff]);
  });

  it('AccessConfigurationRegister has a short and a long packet', () => {
    const { succeed, call } = configured(18);
    expect(succeed(0x36, 0, [word(1), 1, 2, 0x20]).bytes[4]).toBe(0x20);
    expect(succeed(0x36, 0, [word(1), 0, 2, junk(5)]).bytes.slice(4)).toEqual([...dword(0x20), 0xee]);
    succeed(0x36, 0, [word(1), 1, 2, dword(0xffff08), 0]);
    expect(succeed(0x36, 0, [word(1), 0, 2, 0]).bytes[4]).toBe(0x08);
    expect(call(0x36, 0, [word(1), 0, 0xff, zeros(5)]).status).toBe(0x1c);
  });

  it('ModifyConfiguration changes only what is marked valid, and never Vcc', () => {
    const { machine, succeed, handle } = configured(18);
    const modify = (attributes, ...volts) => {
      succeed(0x27, handle, [word(1), word(attributes), 33, ...volts]);
      return [register(machine, 1, 2) & 0x1f, register(machine, 1, 3) & 0x0f];
    };
    expect(modify(0x08, 0, 0)).toEqual([0x12, 3]);
    expect(modify(0x24, 0, 50)).toEqual([0x16, 0]);
    expect(modify(0x16, 50, 0)).toEqual([0x15, 3]);
  });

  it('releases the configuration, then the ports and IRQ', () => {
    const { machine, succeed, handle } = configured(18);
    succeed(0x1e, handle, word(1));
    expect(machine.host.in8(0x2ff)).toBe(0xff);
    succeed(0x1b, handle, PORTS);
    succeed(0x1c, handle, [word(1), word(0x8100), 3]);
    succeed(0x02, handle);
  });

  it('RequestIO aligns a range that may lie anywhere', () => {
    const { succeed, handle } = rawRig('modem');
    succeed(0x35, 0, [0, 1, word(0x100), 3, 0, 16]);
    const { bytes } = succeed(0x1f, handle, [word(1), word(0), 5, 0, zeros(4), 3]);
    expect(bytes.slice(2, 4)).toEqual(word(0x108));
    succeed(0x1b, handle, bytes);
  });

  it('RequestIRQ with a routine ignores the IRQ fields and answers FEh', () => {
    const { succeed, handle } = rawRig('modem');
    const { bytes } = succeed(0x20, handle, [word(1), word(0x13), zeros(4)], () => false);
    expect(bytes[4]).toBe(0xfe);
    succeed(0x1c, handle, bytes.slice(0, 5));
  });

  it.each([
    [0x0002, 0x70, 0x0002],
    [0x0006, 0x70, 0x0106],
    [0x0002, 0x50, 0x0102],
  ])('RequestIRQ with attributes %i and IRQInfo1 %i returns %i', (attributes, info, returned) => {
    const { succeed, handle } = rawRig('modem');
    const { bytes } = succeed(0x20, handle, [word(1), word(attributes), 0, info, word(0x0400)]);
    expect(bytes.slice(2, 5)).toEqual([...word(returned), 10]);
  });
});

describe('windows', () => {
  it('opens, pages, changes, lists and closes them', () => {
    const { machine, succeed, call, handle } = rawRig('sram-1m');
    const asked = [word(1), word(0x1c), dword(0xd4000), dword(0x8000), 2].flat();
    const { handle: memory, bytes } = succeed(0x21, handle, asked);
    expect(bytes).toEqual(asked);
    succeed(0x14, memory, [dword(0x23000), 1]);
    expect(succeed(0x39, memory, [junk(4), 1]).bytes).toEqual([...dword(0x23000), 1]);
    machine.host.write16(0xd8002, 0xbeef);
    expect([...machine.card(1).image().subarray(0x23002, 0x23004)]).toEqual([0xef, 0xbe]);

    succeed(0x17, memory, [word(0x0e), 0x3a]);
    expect(machine.host.read8(0xd4000)).toBe(0x01);
    const io = succeed(0x21, handle, [word(1), word(0x09), dword(0x320), dword(0x20), 5]).handle;
    expect(succeed(0x37, 0, [word(1), junk(11)])).toMatchObject({
      handle: memory,
      bytes: asked.with(2, 0x1e).with(12, 0x3a),
    });
    expect(succeed(0x38, memory, [word(1), junk(11)])).toMatchObject({
      handle: io,
      bytes: [word(1), word(0x09), dword(0x320), dword(0x20), 5].flat(),
    });
    expect(call(0x38, io, [word(1), junk(11)]).status).toBe(0x1f);
    for (const window of [memory, io]) succeed(0x1d, window);
    expect(machine.host.read8(0xd4000)).toBe(0xff);
  });

  it('returns the base and the smallest size when asked for 0', () => {
    const { succeed, handle } = rawRig('sram-1m');
    const { bytes } = succeed(0x21, handle, [word(1), word(0x84), dword(0), dword(0), 1]);
    expect(bytes.slice(4, 12)).toEqual([...dword(0xd0000), ...dword(0x1000)]);
  });
});

describe('tuples', () => {
  const CIS = [[0x01, 2, 0x00, 0xff], 0x00, [0x15, 5, 4, 1, ...ascii('A\0'), 0xff], [0x14, 0], 0xff].flat();
  const first = (attributes, desired) => [word(1), word(attributes), desired, 0, junk(12)];

  function walk(call, attributes) {
    const found = [];
    let reply = call(0x07, 0, first(attributes, 0xff));
    for (; reply.status === 0; reply = call(0x0a, 0, reply.bytes)) found.push(reply.bytes.slice(16));
    expect([reply.status, call(0x0a, 0, reply.bytes).status]).toEqual([0x1f, 0x1f]);
    return found;
  }

  it('returns link tuples only when asked', () => {
    const { call, succeed } = rawRig(cisCard(CIS));
    expect(walk(call, 0)).toEqual([
      [0x01, 2],
      [0x15, 5],
    ]);
    expect(walk(call, 1)).toEqual([
      [0x01, 2],
      [0x00, 0],
      [0x15, 5],
      [0x14, 0],
      [0xff, 0],
    ]);
    expect([0, 1].map((attributes) => call(0x07, 0, first(attributes, 0x14)).status)).toEqual([0x1f, 0]);
    expect(succeed(0x2b, 0, [word(1), junk(2)]).bytes).toEqual([1, 0, 1, 0]);
  });

  it('copies a body from an offset, within both limits', () => {
    const { call, succeed } = rawRig(cisCard(CIS));
    const state = succeed(0x07, 0, first(0, 0x15)).bytes.slice(0, 16);
    const data = (offset, most, room) => call(0x0d, 0, [state.with(5, offset), word(most), junk(2 + room)]);
    expect(data(0, 9, 6).bytes.slice(18)).toEqual([5, 0, 4, 1, 0x41, 0, 0xff, 0xee]);
    expect(data(1, 2, 3).bytes.slice(18)).toEqual([5, 0, 1, 0x41, 0xee]);
    expect(data(1, 9, 1).bytes.slice(18)).toEqual([5, 0, 1]);
    expect(data(0, 9, 0).bytes.slice(18)).toEqual([5, 0]);
    expect(data(5, 9, 1)).toMatchObject({ status: 0, bytes: [...state.with(5, 5), 9, 0, 5, 0, 0xee] });
    expect(data(6, 9, 1).status).toBe(0x1f);
  });

  it('lets one buffer serve GetTupleData and GetNextTuple in turn', () => {
    const { succeed } = rawRig(cisCard(CIS));
    const found = succeed(0x07, 0, first(0, 0x01)).bytes;
    const { bytes } = succeed(0x0d, 0, [found.slice(0, 16).with(5, 1), word(200), junk(10)]);
    expect(succeed(0x0a, 0, bytes.slice(0, 18).with(4, 0x15)).bytes.slice(16)).toEqual([0x15, 5]);
  });

  it('repeats NO_MORE_ITEMS after a GetFirstTuple that found nothing', () => {
    const { call } = rawRig(cisCard([0xff]));
    const packet = [word(1), word(0), 0xff, zeros(13)];
    expect([call(0x07, 0, packet).status, call(0x0a, 0, packet).status]).toEqual([0x1f, 0x1f]);
  });

  it('finds no tuples, and no chains, on a formatted card with no CIS', () => {
    const { call, succeed } = rawRig('sram-fat');
    expect(succeed(0x2b, 0, [word(1), junk(2)]).bytes).toEqual([1, 0, 0, 0]);
    expect(call(0x07, 0, first(0, 0xff)).status).toBe(0x1f);
  });
});
