import { describe, expect, it } from 'vitest';
import { ms, seconds, us } from '../../../../src/emulator/host.ts';
import { BLOCK, board, MB } from './board.ts';

function amd(options = {}) {
  const b = board('Am29F016', { image: new Uint8Array(3 * BLOCK).fill(0x5a), ...options });
  const unlock = (base = 0) => {
    b.write(base + 0xaaa, 0xaaaa);
    b.write(base + 0x554, 0x5555);
  };
  const command = (word, base = 0) => {
    unlock(base);
    b.write(base + 0xaaa, word);
  };
  return {
    ...b,
    command,
    program(address, word) {
      command(0xa0a0, address & ~0xfff);
      b.write(address, word);
    },
    erase(address) {
      command(0x8080, address);
      unlock(address);
      b.write(address, 0x3030);
    },
    toggling: (address) => b.read(address) ^ b.read(address),
  };
}

describe('Am29F016 pairs', () => {
  it('identify themselves at either set of unlock addresses', () => {
    const b = amd();
    b.write(0xaaaa, 0xaaaa);
    b.write(0x5554, 0x5555);
    b.write(0xaaaa, 0x9090);
    expect([0, 2, 4].map(b.read)).toEqual([0x0101, 0xadad, 0]);
    b.write(0, 0xf0f0);
    expect(b.read(0)).toBe(0x5a5a);
  });

  it('ignore plain writes and broken sequences', () => {
    const b = amd();
    b.write(0xaaa, 0xaaaa);
    b.write(0x556, 0x5555);
    b.write(0xaaa, 0xa0a0);
    b.write(0, 0);
    expect([b.ready(), b.read(0)]).toEqual([true, 0x5a5a]);
  });

  it('program in 7 µs with DQ7 inverted and DQ6 toggling, then read the array by themselves', () => {
    const b = amd();
    b.program(MB, 0x8001);
    const start = b.hw.now;
    expect([b.read(MB) & 0xa0a0, b.toggling(MB)]).toEqual([0x0080, 0x4040]);
    b.busyTime();
    expect(Math.ceil((b.hw.now - start) / us(1))).toBe(7);
    expect(b.read(MB)).toBe(0x8001);
  });

  it('need no unlock cycles between 20h and 90h 00h', () => {
    const b = amd();
    b.command(0x2020);
    b.write(MB, 0xa0a0, 0x1234);
    b.busyTime();
    b.write(0, 0x9090, 0);
    b.write(MB + 2, 0xa0a0, 0x1234);
    b.busyTime();
    expect([b.read(MB), b.read(MB + 2)]).toEqual([0x1234, 0xffff]);
  });

  it('set DQ5 for a 1 over a 0, and stay busy until F0h', () => {
    const b = amd();
    b.program(0, 0x5aff);
    b.hw.run(ms(1));
    expect([b.read(0) & 0xff20, b.toggling(0), b.ready()]).toEqual([0x5a20, 0x0040, false]);
    b.write(0, 0xf0f0);
    expect([b.read(0), b.ready()]).toEqual([0x5a5a, true]);
  });

  it('take more sectors for 50 µs, and erase each in 1 s', () => {
    const b = amd();
    b.erase(0);
    expect(b.read(0) & 0x8888).toBe(0);
    b.write(2 * BLOCK, 0x3030);
    b.hw.run(us(50));
    expect(b.read(2 * BLOCK) & 0x8888).toBe(0x0808);
    b.write(BLOCK, 0x3030);
    expect([b.toggling(0), b.toggling(BLOCK)]).toEqual([0x4444, 0x4040]);
    expect(Math.round(b.busyTime() / ms(1))).toBe(2000);
    expect([0, BLOCK, 2 * BLOCK].map(b.read)).toEqual([0xffff, 0x5a5a, 0xffff]);
  });

  it('start those 50 µs again for each sector', () => {
    const b = amd();
    b.erase(0);
    for (const address of [BLOCK, 2 * BLOCK]) {
      b.hw.run(us(30));
      b.write(address, 0x3030);
    }
    expect(Math.round(b.busyTime() / ms(1))).toBe(3000);
  });

  it('suspend within 20 µs, then read and program other sectors', () => {
    const b = amd();
    b.erase(0);
    b.hw.run(ms(400));
    b.write(0, 0xb0b0);
    expect(Math.ceil(b.busyTime() / us(1))).toBe(20);
    expect([b.read(0) & 0x8080, b.toggling(0), b.read(BLOCK)]).toEqual([0x8080, 0x0404, 0x5a5a]);
    b.program(BLOCK, 0x1010);
    b.busyTime();
    b.write(0, 0x3030);
    expect(Math.round(b.busyTime() / ms(1))).toBe(600);
    expect([b.read(0), b.read(BLOCK)]).toEqual([0xffff, 0x1010]);
  });

  it('erase the whole chip in 32 s, which cannot be suspended', () => {
    const b = amd();
    b.command(0x8080);
    b.command(0x1010);
    b.write(0, 0xb0b0);
    expect(Math.round(b.busyTime() / ms(1))).toBe(32_000);
    expect(b.card.blocks).toMatchObject({ states: 'e'.repeat(32), eraseCounts: Array(32).fill(1) });
  });

  it('set DQ5 after 8 s on a block with a bit stuck at 0', () => {
    const b = amd({ faults: [{ kind: 'stuck-bit', offset: 0, bit: 7, level: 0 }] });
    b.erase(0);
    b.hw.run(seconds(8) - ms(1));
    expect(b.read(0) & 0xff20).toBe(0xff00);
    b.hw.run(ms(2));
    expect(b.read(0) & 0xff20).toBe(0xff20);
    b.write(0, 0xf0f0);
    expect(b.read(0)).toBe(0xff7f);
  });

  it('are paged above 64 MB', () => {
    const b = amd({ size: 128 * MB });
    b.setRegister(0x4200, 1);
    b.program(0, 0x1234);
    b.busyTime();
    expect([b.read(0), b.card.peek('common', 64 * MB)]).toEqual([0x1234, 0x34]);
    b.setRegister(0x4200, 0);
    expect(b.read(0)).toBe(0x5a5a);
  });
});
