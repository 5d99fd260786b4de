import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ftl } from '../../../src/drivers/ftl/index.ts';
import { ms, seconds } from '../../../src/emulator/host.ts';
import { createMachine, stockCard } from '../../../src/index.ts';
import { describeNeeding } from '../../support/shared.ts';
import { contents, same } from './sectors.ts';

const UNIT = 0x20000;

function bench(card = stockCard('flash-intel-4m'), trace = 'off') {
  const machine = createMachine({ trace });
  const insert = () => {
    machine.insert(0, card);
    machine.run(seconds(1));
  };
  insert();
  return { machine, card, insert, ...machine.driver(ftl).actions };
}

function succeeded(outcome) {
  if (!outcome.ok) throw new Error(outcome.reason);
  return outcome;
}

const headerOf = (card, unit) => Buffer.from(card.image().subarray(unit * UNIT, unit * UNIT + 0x200));

describe('format', () => {
  it('lays out 2 MB as ftl_format does', () => {
    const { card, format } = bench();
    expect(succeeded(format({ units: 16 })).sectors * 512).toBe(1_848_832);
    const header = headerOf(card, 3);
    expect(header.subarray(0, 16).toString('latin1')).toBe('\x13\x03CIS\x46\x39\0FTL100\0\x01');
    expect([header.readUInt16LE(20), header[22], header[23], header.readUInt16LE(26)]).toEqual([
      3, 9, 17, 16,
    ]);
    expect([28, 32, 44, 48].map((at) => header.readUInt32LE(at))).toEqual([
      1_848_832, 0xffffffff, 0xffffffff, 0x80,
    ]);
    expect([0, 1, 2, 3].map((block) => header.readUInt32LE(0x80 + 4 * block))).toEqual([
      0x30, 0x30, 0x30, 0xffffffff,
    ]);
    expect(headerOf(card, 15).readUInt16LE(20)).toBe(0xffff);
  });

  it('says that the switch is in the way, and changes nothing', () => {
    const { machine, card, format } = bench();
    machine.setWriteProtect(0, true);
    expect(format({ units: 3 }).reason).toMatch(/WRITE_PROTECTED/);
    expect(headerOf(card, 0).every((byte) => byte === 0xff)).toBe(true);
  });

  it('refuses a card with no flash, and sectors that the volume lacks', () => {
    expect(() => bench(stockCard('sram-1m')).format({})).toThrow('no flash');
    const { format, read } = bench();
    expect(() => read({ sector: 0 })).toThrow('no FTL volume');
    const { sectors } = succeeded(format({ units: 3 }));
    expect(() => read({ sector: sectors })).toThrow(`no sector ${sectors}`);
  });
});

describe.each(['flash-amd-4m', 'mixed'])('sectors on %s', (id) => {
  it('read as zeros until written, and survive reclaims and a reinsertion', () => {
    const { machine, insert, format, read, write } = bench(stockCard(id));
    succeeded(format({ units: 2, reservePercent: 50 }));
    expect(read({ sector: 9 }).data).toEqual(new Uint8Array(512));
    for (let version = 0; version < 280; version++)
      succeeded(write({ sector: version % 20, data: contents(version % 20, version) }));
    machine.eject(0);
    insert();
    for (let sector = 0; sector < 20; sector++)
      expect(same(read({ sector }).data, contents(sector, 260 + sector))).toBe(true);
    expect(machine.clientErrors).toEqual([]);
  });
});

it('writes a data entry as sector * 512 + 40h, and zeroes the one it replaces', () => {
  const { card, format, write } = bench();
  succeeded(format({ units: 3 }));
  write({ sector: 200, data: 'old' });
  write({ sector: 200, data: 'new' });
  expect([3, 4].map((block) => headerOf(card, 0).readUInt32LE(0x80 + 4 * block))).toEqual([
    0,
    200 * 512 + 0x40,
  ]);
  expect(Buffer.from(card.image().subarray(4 * 512, 4 * 512 + 3)).toString()).toBe('new');
});

it('goes on with a second transfer unit when a block is worn', () => {
  const card = stockCard('flash-intel-4m');
  card.inject({ kind: 'worn-block', offset: UNIT });
  const { format, read, write } = bench(card);
  expect(format({ units: 3 }).reason).toMatch(/only 2 of the 3 units/);
  succeeded(format({ units: 3, transferUnits: 2, reservePercent: 80 }));
  for (let version = 0; version < 260; version++) succeeded(write({ sector: 1, data: contents(1, version) }));
  expect(same(read({ sector: 1 }).data, contents(1, 259))).toBe(true);
});

it('keeps every acknowledged sector through 1,000 pulls at random moments', { timeout: 600_000 }, () => {
  const SECTORS = 12;
  const { machine, card, insert, format, read, write } = bench();
  succeeded(format({ units: 2, reservePercent: 85 }));
  const versions = new Array(SECTORS).fill(0);
  for (const sector of versions.keys()) succeeded(write({ sector, data: contents(sector, 0) }));
  const upTo = (most) => fc.noBias(fc.integer({ min: 1, max: most }));
  // An interrupted reclaim starts again with an erase of 1.6 s, so then the pull comes late enough to meet its copy too.
  const late = fc.oneof(upTo(ms(1700)), ...[1, 2].map(() => upTo(ms(60)).map((ns) => ms(1600) + ns)));
  const trials = fc.sample(fc.tuple(upTo(ms(70)), late, upTo(SECTORS), upTo(25)), {
    numRuns: 1000,
    seed: 1999,
  });
  const caught = { writing: 0, copying: 0, erasing: 0 };
  let doing = 'writing';
  let version = 0;
  for (const [soon, later, stride, patience] of trials) {
    machine.at(machine.now + (doing === 'writing' ? soon : later), () => machine.eject(0));
    let sector = stride % SECTORS;
    for (; write({ sector, data: contents(sector, ++version) }).ok; sector = (sector + stride) % SECTORS) {
      versions[sector] = version;
    }
    expect(card.inserted).toBe(false);
    const headers = [0, UNIT].map((unit) =>
      Buffer.from(Array.from({ length: 22 }, (_, at) => card.peek('common', unit + at))),
    );
    const copying = headers.some((header) => header.readUInt16LE(20) === 0x7fff);
    doing = headers.some((header) => header.toString('latin1', 8, 14) !== 'FTL100')
      ? 'erasing'
      : copying
        ? 'copying'
        : 'writing';
    caught[doing]++;
    insert();
    const { data } = succeeded(read({ sector: 0, count: SECTORS }));
    const held = (number) => data.subarray(number * 512, (number + 1) * 512);
    if (same(held(sector), contents(sector, version))) versions[sector] = version;
    expect(versions.filter((wanted, number) => !same(held(number), contents(number, wanted)))).toEqual([]);
    // Now and then the reclaim is left to finish, or every later pull would meet its erase.
    if (doing !== 'writing' && patience === 1) {
      succeeded(write({ sector, data: contents(sector, versions[sector]) }));
      machine.run(seconds(5));
      doing = 'writing';
    }
  }
  for (const count of Object.values(caught)) expect(count).toBeGreaterThan(20);
  expect(machine.clientErrors).toEqual([]);
});

describeNeeding('mtools', spawnSync('mformat', ['--version']).status === 0, 'a FAT volume', () => {
  it('made by mtools reads back identical, and mtools reads its file', () => {
    const folder = mkdtempSync(join(tmpdir(), 'pccard-ftl-'));
    try {
      const [made, copy, file] = ['made.img', 'copy.img', 'data.bin'].map((name) => join(folder, name));
      const payload = Buffer.concat(Array.from({ length: 300 }, (_, index) => contents(index, 7)));
      writeFileSync(file, payload);
      execFileSync('mformat', ['-i', made, '-C', '-f', '360', '::']);
      execFileSync('mcopy', ['-i', made, file, '::DATA.BIN']);
      const image = new Uint8Array(readFileSync(made));
      const { machine, insert, format, read, write } = bench();
      succeeded(format({ units: 4 }));
      succeeded(write({ sector: 0, data: image }));
      machine.eject(0);
      insert();
      const { data } = succeeded(read({ sector: 0, count: image.length / 512 }));
      expect(same(data, image)).toBe(true);
      writeFileSync(copy, data);
      expect(same(execFileSync('mtype', ['-i', copy, '::DATA.BIN']), payload)).toBe(true);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
});
