import { describe, expect, it } from 'vitest';
import { ms, seconds, us } from '../../../../src/emulator/host.ts';
import { BLOCK, board, MB } from './board.ts';

function intel(options = {}, hardware = {}) {
  const b = board('28F008SA', options, hardware);
  b.vpp(12);
  const program = (address, word) => {
    b.write(address, 0x4040, word);
    b.busyTime();
    const status = b.read(address);
    b.write(address, 0xffff);
    return status;
  };
  return { ...b, program, erase: (address) => b.write(address, 0x2020, 0xd0d0) };
}

/** A chip starts as the write strobe rises, a little before the cycle ends. */
function expectAbout(measured, ns) {
  expect(measured).toBeLessThanOrEqual(ns);
  expect(measured).toBeGreaterThan(ns - 400);
}

const data = (length) => new Uint8Array(length).fill(0x5a);

describe('28F008SA pairs', () => {
  it('identify themselves, and go back to the array on any unknown command', () => {
    const b = intel();
    b.write(0, 0x9090);
    expect([b.read(0), b.read(2)]).toEqual([0x8989, 0xa2a2]);
    b.write(0, 0xaaaa);
    expect(b.read(0)).toBe(0xffff);
  });

  it('program in 8 µs, then answer with status until FFh comes', () => {
    const b = intel();
    b.write(0x10, 0x4040, 0x1234);
    expectAbout(b.busyTime(), us(8));
    expect([b.read(0x10), b.read(0x500)]).toEqual([0x8080, 0x8080]);
    b.write(0, 0xffff);
    expect(b.read(0x10)).toBe(0x1234);
  });

  it.each([
    [-1, 0],
    [0, 0x8080],
  ])('sample status as OE# falls, %i ns from the end of a program', (lead, status) => {
    const b = intel();
    b.write(0, 0x4040, 0x1234);
    // WE# rose 60 ns before its cycle ended, and OE# falls 120 ns into the next.
    b.hw.run(us(8) - 60 - 120 + lead);
    expect([b.read(0), b.read(0)]).toEqual([status, 0x8080]);
  });

  it('only clear bits, and report no error for a 1 over a 0', () => {
    const b = intel();
    b.program(0, 0x0ff0);
    expect(b.program(0, 0x3c3c)).toBe(0x8080);
    expect(b.read(0)).toBe(0x0c30);
  });

  it('leave no record for a programmed word', () => {
    const b = intel({}, { trace: 'calls' });
    const before = b.hw.trace.records.length;
    for (let address = 0; address < 200; address += 2) b.program(address, address);
    expect(b.hw.trace.records.length).toBe(before);
  });

  it('erase one 128 KB block in 1.6 s, deaf to FFh meanwhile, while other pairs stay readable', () => {
    const b = intel({ image: data(2 * MB + 2) });
    b.erase(BLOCK + 0x100);
    const start = b.hw.now;
    b.write(BLOCK, 0xffff);
    expect([b.read(0), b.read(2 * MB)]).toEqual([0, 0x5a5a]);
    expect(b.state('socket.0.blocks').states.slice(0, 3)).toBe('pbp');
    b.busyTime();
    expectAbout(b.hw.now - start, ms(1600));
    b.write(0, 0xffff);
    expect([BLOCK - 2, BLOCK, 2 * BLOCK - 2, 2 * BLOCK].map(b.read)).toEqual([
      0x5a5a, 0xffff, 0xffff, 0x5a5a,
    ]);
    const { states, eraseCounts } = b.state('socket.0.blocks');
    expect([states.slice(0, 3), eraseCounts.slice(0, 3)]).toEqual(['pep', [0, 1, 0]]);
    b.hw.eject(0);
    expect(b.state('socket.0.blocks') ?? null).toBeNull();
  });

  it('are two machines: a byte write reaches one chip', () => {
    const b = intel({ image: data(2) });
    b.write8(1, 0x20, 0xd0);
    expect(b.read(0)).toBe(0x005a);
    b.busyTime();
    b.write8(1, 0xff);
    expect(b.read(0)).toBe(0xff5a);
  });

  it('set both error bits when 20h is not confirmed, until 50h', () => {
    const b = intel();
    b.write(0, 0x2020, 0xffff);
    expect(b.read(0)).toBe(0xb0b0);
    b.write(0, 0x5050);
    expect(b.read(0)).toBe(0x8080);
  });

  it('suspend an erase, and need only the rest of its time afterwards', () => {
    const b = intel({ image: data(2 * BLOCK) });
    b.erase(0);
    b.hw.run(ms(600));
    b.write(0, 0xb0b0);
    expect([b.read(0), b.ready()]).toEqual([0xc0c0, true]);
    b.write(0, 0xffff);
    expect(b.read(BLOCK)).toBe(0x5a5a);
    b.hw.run(seconds(5));
    b.write(0, 0xd0d0);
    expect(Math.round(b.busyTime() / ms(1))).toBe(1000);
    expect([b.read(0), b.card.peek('common', 0)]).toEqual([0x8080, 0xff]);
  });

  it('change nothing at 5 V, nor at 12 V until the error is cleared', () => {
    const b = intel();
    b.vpp(12, 5);
    expect(b.program(0, 0)).toBe(0x9880);
    expect(b.said().at(-1)).toContain('Vpp is 5 V and it needs 12 V');
    b.vpp(12);
    expect([b.program(0, 0), b.read(0)]).toEqual([0x9880, 0xff00]);
    b.write(0, 0x5050);
    expect([b.program(0, 0), b.read(0)]).toEqual([0x8080, 0]);
  });

  it('give an erase up when Vpp falls', () => {
    const b = intel();
    b.erase(0);
    b.hw.run(ms(100));
    b.vpp(5);
    expect(b.read(0)).toBe(0xa8a8);
  });

  it('are left partly erased by a pull, the same way for the same seed', () => {
    const pulled = (seed) => {
      const b = intel({ image: data(2 * BLOCK), seed });
      b.erase(0);
      b.hw.run(ms(1000));
      b.hw.eject(0);
      expect(b.said().at(-1)).toContain('because the card has lost power');
      return Buffer.from(b.card.image());
    };
    const image = pulled(1);
    expect(new Set(image.subarray(0, BLOCK)).size).toBeGreaterThan(100);
    expect(image.subarray(BLOCK, 2 * BLOCK).equals(data(BLOCK))).toBe(true);
    expect([image.equals(pulled(1)), image.equals(pulled(2))]).toEqual([true, false]);
  });

  it('clear only some of the wanted bits when pulled in mid-program', () => {
    const left = [1, 2, 3, 4, 5, 6].map((seed) => {
      const b = intel({ seed });
      b.write8(0, 0x40, 0x0f);
      b.hw.eject(0);
      return b.card.peek('common', 0);
    });
    expect(left.every((byte) => (byte & 0x0f) === 0x0f)).toBe(true);
    expect(new Set(left).size).toBeGreaterThan(2);
  });

  it('report injected faults', () => {
    const b = intel({
      faults: [
        { kind: 'worn-block', offset: BLOCK },
        { kind: 'stuck-bit', offset: 5, bit: 0, level: 1 },
        { kind: 'hung-chip', offset: 2 * MB },
      ],
    });
    expect([b.program(4, 0), b.read(4)]).toEqual([0x9080, 0x0100]);
    b.write(0, 0x5050);
    b.erase(BLOCK);
    expectAbout(b.busyTime(), seconds(10));
    expect(b.read(BLOCK)).toBe(0x80a0);
    b.write(2 * MB, 0x4040, 0);
    b.hw.run(seconds(3600));
    expect([b.read(2 * MB), b.ready()]).toEqual([0x8000, false]);
  });
});

describe('Series 2 registers', () => {
  it('mask chips from READY, but not from the ready status', () => {
    const b = intel();
    expect([0x4120, 0x4122, 0x4100].map(b.register)).toEqual([0xf0, 0xff, 0x01]);
    b.erase(2 * MB);
    expect([b.register(0x4130), b.register(0x4100), b.ready()]).toEqual([0xf3, 0, false]);
    b.setRegister(0x4120, 0x0c);
    expect([b.register(0x4130), b.register(0x4100), b.ready()]).toEqual([0xf3, 0x81, true]);
  });

  it('raise READY for each chip that finishes in high-performance mode', () => {
    const b = intel();
    b.setRegister(0x4140, 1);
    b.erase(0);
    b.hw.run(ms(500));
    b.erase(2 * MB);
    expect(Math.round(b.busyTime() / ms(1))).toBe(1100);
    expect(b.register(0x4140)).toBe(3);
    b.setRegister(0x4140, 1);
    expect(Math.round(b.busyTime() / ms(1))).toBe(500);
  });

  it.each([
    ['the CIS block', 1, [0xffff, 0, 0], 0x05],
    ['all other blocks', 2, [0, 0xffff, 0xffff], 0x11],
  ])('protect %s', (_, bits, words, status) => {
    const b = intel();
    const places = [BLOCK - 2, BLOCK, 2 * MB];
    b.setRegister(0x4104, bits);
    for (const address of places) b.program(address, 0);
    expect([places.map(b.read), b.register(0x4100)]).toEqual([words, status]);
  });

  it.each([
    ['sleep', 0x4118, 0x01, 0x41],
    ['power-down', 0x4002, 0x04, 0x09],
    ['soft reset', 0x4000, 0x80, 0x21],
  ])('abort an erase by %s', (_, register, value, status) => {
    const b = intel({ image: data(2 * BLOCK) });
    b.erase(0);
    b.setRegister(register, value);
    expect([b.register(0x4100), b.read(BLOCK)]).toEqual([status, 0xffff]);
    b.setRegister(register, 0);
    expect([b.read(BLOCK), b.card.blocks.eraseCounts[0]]).toEqual([0x5a5a, 0]);
  });
});
