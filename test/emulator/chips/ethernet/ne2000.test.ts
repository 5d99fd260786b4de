import { crc32 } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { Cable } from '../../../../src/emulator/chips/ethernet/cable.ts';
import { Ne2000 } from '../../../../src/emulator/chips/ethernet/ne2000.ts';
import { Clock } from '../../../../src/emulator/clock.ts';
import { settle, wire } from '../wiring.ts';

const ISR = 7;
const mac = (last) => [2, 0, 0, 0, 0, last];
const BROADCAST = Array(6).fill(0xff);
const frameTo = (to, length = 60) => [
  ...to,
  ...mac(1),
  ...Array.from({ length: length - 12 }, (_, i) => i & 0xff),
];

function station(clock, last) {
  const wiring = wire(clock);
  const board = new Ne2000(wiring, Uint8Array.from(mac(last)));
  board.plug(Cable.of(clock));
  const set = (...pairs) => {
    for (const [offset, value] of pairs) board.write(offset, value);
  };
  const dma = (address, count, command) =>
    set([8, address & 0xff], [9, address >> 8], [10, count & 0xff], [11, count >> 8], [0, command]);
  return {
    wiring,
    board,
    set,
    start(rcr = 0x04, stopPage = 0x80) {
      set(
        [0, 0x21],
        [14, 0x49],
        [12, rcr],
        [13, 0],
        [1, 0x4c],
        [2, stopPage],
        [3, 0x4c],
        [ISR, 0xff],
        [15, 0x1f],
      );
      set([0, 0x61], ...mac(last).map((byte, index) => [1 + index, byte]), [7, 0x4d], [0, 0x22]);
      return this;
    },
    fetch(address, count) {
      dma(address, count, 0x0a);
      return Array.from({ length: count }, () => board.read(0x10));
    },
    send(frame) {
      dma(0x4000, frame.length, 0x12);
      for (const byte of frame) board.write(0x10, byte);
      set([4, 0x40], [5, frame.length & 0xff], [6, frame.length >> 8], [0, 0x26]);
    },
  };
}

function pair(rcr, stopPage) {
  const clock = new Clock();
  const [a, b] = [station(clock, 1).start(), station(clock, 2).start(rcr, stopPage)];
  const cross = (frame) => {
    b.set([ISR, 0xff]);
    a.send(frame);
    settle(clock);
    return b.board.read(ISR);
  };
  return { clock, a, b, cross };
}

describe('the NE2000', () => {
  it("passes Linux's reset and PROM probe", () => {
    const { board, set, fetch } = station(new Clock(), 9).start();
    expect(board.read(ISR)).toBe(0);
    board.write(0x1f, board.read(0x1f));
    expect([board.read(0), board.read(ISR)]).toEqual([0x21, 0x80]);
    set([ISR, 0x80], [14, 0x48], [15, 0], [ISR, 0xff], [12, 0x20], [13, 0x02]);
    const prom = fetch(0, 32);
    expect(prom.slice(0, 12)).toEqual(mac(9).flatMap((byte) => [byte, byte]));
    expect([prom[28], prom[30], board.read(ISR)]).toEqual([0x57, 0x57, 0x40]);
  });

  it('delivers a frame after its time on the wire, with a header and a CRC', () => {
    const { clock, a, b } = pair();
    const frame = frameTo(mac(2));
    a.send(frame);
    clock.advance((8 + 60 + 4) * 800 - 1);
    expect([a.board.read(0) & 4, a.wiring.irq, b.wiring.irq]).toEqual([4, false, false]);
    clock.advance(1);
    expect([a.board.read(0) & 4, a.board.read(ISR), a.board.read(4), b.board.read(ISR)]).toEqual([
      0, 0x42, 1, 1,
    ]);
    const stored = b.fetch(0x4d00, 68);
    expect(stored.slice(0, 64)).toEqual([0x01, 0x4e, 64, 0, ...frame]);
    expect(Buffer.from(stored).readUInt32LE(64)).toBe(crc32(Buffer.from(frame)));
    b.set([ISR, 1]);
    expect([b.wiring.irq, clock.nextAt]).toEqual([false, Infinity]);
  });

  it('makes a second sender wait for the wire and the gap', () => {
    const { clock, a, b } = pair();
    a.send(frameTo(BROADCAST));
    b.send(frameTo(BROADCAST));
    settle(clock);
    expect(clock.now).toBe(2 * 57_600 + 9600);
    expect([a.board.read(ISR) & 3, b.board.read(ISR) & 3]).toEqual([3, 3]);
  });

  it.each([
    ['its own address', 0x00, frameTo(mac(2)), 1],
    ["another's address", 0x04, frameTo(mac(3)), 0],
    ["another's address, promiscuous", 0x10, frameTo(mac(3)), 1],
    ['a broadcast, wanted', 0x04, frameTo(BROADCAST), 1],
    ['a broadcast, unwanted', 0x10, frameTo(BROADCAST), 0],
    ['a runt', 0x04, frameTo(mac(2), 59), 0],
    ['a runt, wanted', 0x02, frameTo(mac(2), 59), 1],
    ['any frame in monitor mode', 0x20, frameTo(mac(2)), 4],
  ])('filters %s', (_name, rcr, frame, isr) => {
    expect(pair(rcr).cross(frame)).toBe(isr);
  });

  it('takes a multicast only when the hash bit of its group is set', () => {
    const { b, cross } = pair(0x08);
    const group = [1, 0, 0x5e, 0, 0, 1];
    const crc = (~crc32(Buffer.from(group)) >>> 0).toString(2).padStart(32, '0');
    const bit = Number.parseInt([...crc].reverse().slice(0, 6).join(''), 2);
    expect(cross(frameTo(group))).toBe(0);
    b.set([0, 0x60], [8 + (bit >> 3), 1 << (bit & 7)], [0, 0x20]);
    expect(cross(frameTo(group))).toBe(1);
    expect(b.fetch(0x4d00, 1)).toEqual([0x21]);
  });

  it('overflows at the boundary without harm, and wraps once there is room', () => {
    const { b, cross } = pair(0x04, 0x50);
    const [first, second] = [frameTo(mac(2), 300), frameTo(mac(2), 400)];
    expect(cross(first)).toBe(0x01);
    expect(cross(second)).toBe(0x14);
    expect([b.board.read(15), b.board.read(15)]).toEqual([1, 0]);
    expect(b.fetch(0x4d04, 300)).toEqual(first);
    b.set([3, 0x4e]);
    expect(cross(second)).toBe(0x01);
    expect(b.fetch(0x4f00, 404)).toEqual([1, 0x4d, 404 & 0xff, 1, ...second]);
  });

  it('keeps a loopback frame off the cable', () => {
    const { a, cross } = pair();
    a.set([13, 0x02]);
    expect(cross(frameTo(BROADCAST))).toBe(0);
    expect(a.board.read(ISR) & 3).toBe(3);
  });

  it('reports lost carrier when unplugged', () => {
    const { a, cross } = pair();
    a.board.plug(undefined);
    expect(cross(frameTo(BROADCAST))).toBe(0);
    expect(a.board.read(4)).toBe(0x11);
    expect(a.wiring.said.at(-1)).toMatch(/cable is unplugged/);
  });
});
