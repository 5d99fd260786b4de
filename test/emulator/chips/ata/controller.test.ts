import { describe, expect, it } from 'vitest';
import { TIMING } from '../../../../src/emulator/chips/ata/commands.ts';
import { AtaController } from '../../../../src/emulator/chips/ata/controller.ts';
import { Disk } from '../../../../src/emulator/chips/ata/disk.ts';
import { settle, wire } from '../wiring.ts';

const [ERROR, COUNT, SECTOR, HEAD, STATUS, CONTROL] = [1, 2, 3, 6, 7, 14];
const SECTORS = 0x12000;
const pattern = (seed, sectors = 1) =>
  Uint8Array.from({ length: sectors * 512 }, (_, i) => seed + i + (i >> 9));

function bench() {
  const wiring = wire();
  const disk = new Disk(SECTORS);
  const ata = new AtaController(wiring, disk, { model: 'Test Disk', serial: '42', firmware: '1.0' });
  return {
    wiring,
    disk,
    ata,
    issue(command, { lba = 0, count = 1, head = 0xe0, features = 0 } = {}) {
      [features, count, lba, lba >> 8, lba >> 16, head, command].forEach((value, index) => {
        ata.write(1 + index, value & 0xff);
      });
    },
    /** Waits, then gives the interrupt line and the status. */
    outcome() {
      settle(wiring.clock);
      return [wiring.irq, ata.read(STATUS)];
    },
    take: (sectors = 1) => Uint8Array.from({ length: sectors * 512 }, () => ata.read(0)),
    give(bytes) {
      for (const byte of bytes) ata.write(0, byte);
    },
  };
}

describe('the ATA controller', () => {
  it("passes Linux's probe: registers that hold, a reset, and no drive 1", () => {
    const { ata, wiring, outcome, issue } = bench();
    ata.write(CONTROL, 0x02);
    ata.write(COUNT, 0x55);
    ata.write(SECTOR, 0xaa);
    expect([ata.read(COUNT), ata.read(SECTOR)]).toEqual([0x55, 0xaa]);
    ata.write(CONTROL, 0x06);
    expect([outcome(), wiring.isReady]).toEqual([[false, 0x80], false]);
    ata.write(CONTROL, 0x00);
    expect([outcome(), wiring.isReady]).toEqual([[false, 0x50], true]);
    expect([1, 2, 3, 4, 5].map((offset) => ata.read(offset))).toEqual([1, 1, 1, 0, 0]);
    issue(0xec, { head: 0xb0 });
    expect(outcome()).toEqual([false, 0]);
    ata.write(HEAD, 0xa0);
    expect(outcome()).toEqual([false, 0x50]);
  });

  it('moves the odd byte through register 9 and the even one through 8, in either order', () => {
    const { ata, issue, outcome, take } = bench();
    const sector = pattern(1);
    issue(0x30);
    outcome();
    for (let at = 0; at < 512; at += 2) {
      ata.write(9, sector[at + 1]);
      ata.write(8, sector[at]);
    }
    expect(outcome()).toEqual([true, 0x50]);
    issue(0x20);
    outcome();
    expect(take()).toEqual(sector);
    issue(0x20);
    outcome();
    expect([9, 8, 8, 9, 0].map((offset) => ata.read(offset))).toEqual([2, 1, 3, 4, 5]);
  });

  it('identifies itself', () => {
    const { issue, outcome, take } = bench();
    issue(0xec);
    expect(outcome()).toEqual([true, 0x58]);
    const data = Buffer.from(take());
    const word = (index) => data.readUInt16LE(index * 2);
    expect([word(0), word(7), word(8), word(60), word(61), word(49)]).toEqual([
      0x848a, 1, 0x2000, 0x2000, 1, 0x200,
    ]);
    expect(word(1) * word(3) * word(6)).toBe(SECTORS);
    expect(data.subarray(54, 94).swap16().toString()).toBe('Test Disk'.padEnd(40));
    expect(outcome()).toEqual([false, 0x50]);
  });

  it('writes with no interrupt before the first sector and one after each', () => {
    const { issue, outcome, give, disk, ata } = bench();
    issue(0x30, { lba: 0x10005, count: 2 });
    expect(outcome()).toEqual([false, 0x58]);
    give(pattern(1));
    expect(outcome()).toEqual([true, 0x58]);
    give(pattern(2));
    expect(outcome()).toEqual([true, 0x50]);
    expect([ata.read(COUNT), ata.read(SECTOR)]).toEqual([0, 6]);
    expect(disk.image().slice(0x10005 * 512, 0x10007 * 512)).toEqual(pattern(1, 2));
  });

  it('is busy for its read time, interrupts for each sector and not at the end', () => {
    const { issue, outcome, take, disk, ata, wiring } = bench();
    disk.write(3, pattern(9, 2));
    issue(0x20, { lba: 3, count: 2 });
    wiring.clock.advance(TIMING.command.ns + TIMING.readSector.ns - 1);
    expect(ata.read(CONTROL)).toBe(0x80);
    wiring.clock.advance(1);
    expect([ata.read(CONTROL), wiring.irq, ata.read(STATUS), wiring.irq]).toEqual([0x58, true, 0x58, false]);
    expect([take(), outcome(), take(), outcome()]).toEqual([
      pattern(9),
      [true, 0x58],
      pattern(10),
      [false, 0x50],
    ]);
  });

  it('takes a count of 0 as 256', () => {
    const { issue, outcome, ata } = bench();
    issue(0x40, { count: 0 });
    expect([outcome(), ata.read(SECTOR)]).toEqual([[true, 0x50], 255]);
  });

  it('addresses by cylinder, head and sector in the geometry it was given', () => {
    const { issue, outcome, take, disk } = bench();
    disk.write((2 * 5 + 3) * 17 + 3, pattern(4));
    issue(0x91, { head: 0xa4, count: 17 });
    outcome();
    issue(0x20, { lba: (2 << 8) | 4, head: 0xa3 });
    outcome();
    expect(take()).toEqual(pattern(4));
    issue(0x20, { lba: 18, head: 0xa0 });
    expect(outcome()).toEqual([true, 0x51]);
  });

  it('moves blocks once SET MULTIPLE MODE allows it', () => {
    const { issue, outcome, take, give } = bench();
    issue(0xc4);
    expect(outcome()).toEqual([true, 0x51]);
    issue(0xc6, { count: 2 });
    outcome();
    issue(0xc5, { count: 3 });
    outcome();
    give(pattern(0, 2));
    expect(outcome()).toEqual([true, 0x58]);
    give(pattern(2));
    expect(outcome()).toEqual([true, 0x50]);
    issue(0xc4, { count: 3 });
    expect([outcome(), take(2), outcome(), take()]).toEqual([
      [true, 0x58],
      pattern(0, 2),
      [true, 0x58],
      pattern(2),
    ]);
  });

  it('stops at the end of the disk and says why', () => {
    const { issue, outcome, take, ata } = bench();
    issue(0x20, { lba: SECTORS - 1, count: 3 });
    outcome();
    take();
    expect([outcome(), ata.read(ERROR), ata.read(COUNT)]).toEqual([[true, 0x51], 0x10, 2]);
    issue(0x03);
    expect([outcome(), ata.read(ERROR)]).toEqual([[true, 0x50], 0x21]);
  });

  it.each([
    [0x00, {}],
    [0xc8, {}],
    [0xef, { features: 0x77 }],
    [0xef, { features: 3, count: 0x42 }],
    [0xc6, { count: 3 }],
  ])('aborts command %i with %j', (command, registers) => {
    const { issue, outcome, ata } = bench();
    issue(command, registers);
    expect([outcome(), ata.read(ERROR)]).toEqual([[true, 0x51], 0x04]);
  });

  it.each([0x10, 0x70, 0x90, 0xe0, 0xe1, 0xe2, 0xe3, 0xe6, 0xe7])('completes command %i', (command) => {
    const { issue, outcome } = bench();
    issue(command);
    expect(outcome()).toEqual([true, 0x50]);
  });

  it('stays in standby until a sector is wanted', () => {
    const { issue, outcome, ata } = bench();
    const modes = [0xe0, 0x40].map((command) => {
      for (const code of [command, 0xe5]) {
        issue(code);
        outcome();
      }
      return ata.read(COUNT);
    });
    expect(modes).toEqual([0x00, 0xff]);
  });

  it('erases a sector, as TRANSLATE SECTOR then shows', () => {
    const { issue, outcome, take, disk } = bench();
    disk.write(33, pattern(1));
    issue(0xc0, { lba: 33 });
    outcome();
    issue(0x87, { lba: 33 });
    outcome();
    const data = take();
    expect([...data.subarray(0, 7), data[0x13]]).toEqual([0, 0, 1, 2, 0, 0, 33, 0xff]);
  });

  it('holds its interrupt back while nIEN is set', () => {
    const { issue, ata, wiring } = bench();
    ata.write(CONTROL, 0x02);
    issue(0x10);
    settle(wiring.clock);
    expect(wiring.irq).toBe(false);
    ata.write(CONTROL, 0);
    expect(wiring.irq).toBe(true);
  });

  it('leaves a sector as it was when a reset cuts its write short', () => {
    const { issue, outcome, give, ata, disk } = bench();
    issue(0x30);
    outcome();
    give(pattern(1));
    ata.write(CONTROL, 0x04);
    ata.write(CONTROL, 0);
    expect([outcome(), disk.isBlank(0)]).toEqual([[false, 0x50], true]);
  });
});
