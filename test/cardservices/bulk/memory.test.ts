import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { EraseQueue } from '../../../src/cardservices/client-api.ts';
import { stockCard } from '../../../src/index.ts';
import { faults, ms, ok, rig, seconds } from '../support.ts';
import { area, KB, MB, opened, pattern, same, variant } from './support.ts';

describe('the default MTD', () => {
  it('reads, writes and copies any run of SRAM as an array would', () => {
    const { card, read, write, copy } = opened('sram-1m', { trace: 'off' }, { offset: 60 * KB + 1 });
    const model = new Uint8Array(MB);
    const view = model.subarray(60 * KB + 1);
    const offset = fc.nat(8 * KB);
    fc.assert(
      fc.property(offset, offset, fc.nat(5 * KB), (from, to, count) => {
        ok(write(from, pattern(count, to), { verify: true }));
        view.set(pattern(count, to), from);
        ok(copy(from, to, count));
        view.copyWithin(to, from, from + count);
        return same(read(0, 14 * KB), view.subarray(0, 14 * KB));
      }),
      { seed: 1, numRuns: 40 },
    );
    expect(same(card.image(), model)).toBe(true);
  });

  it('takes raw packets', () => {
    const { machine, handle, insert } = rig();
    const card = insert('sram-1m');
    const open = machine.cardServices(0x18, handle, null, Uint8Array.of(0, 0, 0, 0, 0, 0x10, 0, 0));
    const written = machine.cardServices(
      0x24,
      open.handle,
      Uint8Array.of(7, 8, 9),
      Uint8Array.of(5, 0, 0, 0, 2, 0, 0, 0, 8, 0),
    );
    expect([open.status, written.status, ...card.image().subarray(0x1004, 0x1008)]).toEqual([
      0, 0, 0, 7, 8, 0,
    ]);
  });

  it('waits a millisecond for each byte of attribute EEPROM, and the next walk sees the new CIS', () => {
    const { machine, cs, read, write } = opened('sram-1m', {}, { attributes: { attributeMemory: true } });
    const name = read(0, 128).indexOf('L'.charCodeAt(0));
    const start = machine.now;
    ok(write(name, [0x50, 0, 0x6f, 0], { verify: true }));
    expect(machine.now - start).toBeGreaterThan(ms(2));
    expect(machine.now - start).toBeLessThan(ms(2.5));
    const { tupleData } = ok(cs.GetTupleData(ok(cs.GetFirstTuple({ desiredTuple: 0x15 }))));
    expect(String.fromCharCode(...tupleData)).toContain('Porkfield');
    ok(write(4094, [0x12], { verify: true }));
    expect(faults(machine)).toEqual([]);
  });

  it('does not pretend to have written ROM when asked to verify', () => {
    const { write, read } = opened('mixed');
    expect(write(1, [0], { verify: true })).toMatchObject({
      status: 'WRITE_FAILURE',
      reason: 'the byte at 01h reads back as 61h, not 00h; the region is ROM',
    });
    expect([write(1, [0]).status, read(1, 1)[0]]).toEqual(['SUCCESS', 0x61]);
  });

  it('obeys the switch, even when it moves in mid-write', () => {
    const { machine, card, write } = opened('sram-1m');
    machine.at(machine.now + ms(1), () => machine.setWriteProtect(0, true));
    expect(write(0, pattern(32 * KB)).status).toBe('WRITE_PROTECTED');
    expect(write(MB - 1, [1]).status).toBe('WRITE_PROTECTED');
    expect(card.peek('common', MB - 1)).toBe(0);
  });

  it.each(['ReadMemory', 'WriteMemory'])(
    'gives NO_CARD when the card is pulled during %s, and for ever after',
    (service) => {
      const { machine, cs, area: handle, insert, card } = opened('sram-1m');
      const call = () => cs[service]({ handle, buffer: new Uint8Array(MB) }).status;
      const start = machine.now;
      machine.at(start + ms(1), () => machine.eject(0));
      expect(call()).toBe('NO_CARD');
      expect(machine.now - start).toBeLessThan(ms(50));
      machine.run(seconds(1));
      insert(card);
      expect([call(), cs.CloseMemory({ handle }).status]).toEqual(['NO_CARD', 'SUCCESS']);
    },
  );

  it('powers the card while an area is open', () => {
    const bench = rig();
    const card = bench.insert('sram-1m');
    expect(card.usable).toBe(false);
    const { area: handle } = area(bench);
    bench.machine.run(seconds(1));
    expect([card.usable, bench.cs.DeregisterClient(bench).status]).toEqual([true, 'IN_USE']);
    ok(bench.cs.CloseMemory({ handle }));
    bench.machine.run(0);
    expect(card.usable).toBe(false);
  });

  it('keeps only other clients, at the same offset, out of an exclusive area', () => {
    const { cs, handle, client } = opened('sram-1m', {}, { attributes: { exclusive: true } });
    const other = client('other');
    const results = [
      cs.OpenMemory({ handle }),
      cs.OpenMemory({ handle: other.handle }),
      cs.OpenMemory({ handle: other.handle, offset: 1 }),
    ];
    expect(results.map(({ status }) => status)).toEqual(['SUCCESS', 'IN_USE', 'SUCCESS']);
  });

  it('gives nobody exclusive use of an area that another client has open', () => {
    const { cs, client } = opened('sram-1m');
    const { handle } = client('other');
    expect(cs.OpenMemory({ handle, attributes: { exclusive: true } }).status).toBe('IN_USE');
  });

  it('keeps an erase queue whose entry is queued but not yet begun (5.9)', () => {
    const { cs, handle: client, area: open } = opened('sram-1m');
    const queue = EraseQueue.create(1);
    const { handle } = ok(cs.RegisterEraseQueue({ handle: client, queue }));
    queue.put(0, { handle: open, offset: 0, size: KB });
    expect(cs.DeregisterEraseQueue({ handle }).status).toBe('BUSY');
  });

  it('says so when no host memory is free', () => {
    const { cs, handle, area: open } = opened('sram-1m');
    for (const [base, size] of [
      [0xd0000, 0x20000],
      [0x800000, 0x800000],
    ]) {
      ok(cs.AdjustResourceInfo({ handle, action: 'remove', resource: 'memory', memory: { base, size } }));
    }
    const result = cs.ReadMemory({ handle: open, buffer: new Uint8Array(2) });
    expect(result).toMatchObject({
      status: 'READ_FAILURE',
      reason: expect.stringContaining('no host memory'),
    });
  });
});

function list(first, next) {
  const items = [];
  for (let item = first; item.ok; item = next(item)) items.push(item);
  return items;
}

const regions = (cs, args = {}) => list(cs.GetFirstRegion(args), cs.GetNextRegion);
const partitions = (cs) => list(cs.GetFirstPartition({}), cs.GetNextPartition);

describe('regions', () => {
  it('come from the CIS, each with its MTD', () => {
    const { cs, insert } = rig({ drivers: ['intel-mtd'] });
    insert('mixed');
    const [rom, sram, flash, ...rest] = regions(cs);
    expect([rom, sram, rest]).toMatchObject([
      { cardOffset: 0, handle: 0 },
      { cardOffset: MB, regionSize: MB, attributes: { erase: false } },
      [],
    ]);
    expect(flash).toMatchObject({
      cardOffset: 2 * MB,
      regionSize: 2 * MB,
      effBlockSize: 128 * KB,
      jedecId: 0xa289,
      accessSpeed: 3,
      attributes: { writeErase: 'disableableErase', verify: true, erase: true },
    });
    expect(cs.GetClientInfo({ handle: flash.handle }).name).toBe('intel-mtd');
  });

  it('lie in the packet as 5.16 lays it out', () => {
    const { machine, insert } = rig({ drivers: ['intel-mtd'] });
    insert('flash-intel-4m');
    const packet = Buffer.alloc(32);
    machine.cardServices(0x06, 0, null, packet);
    expect([packet.toString('hex', 2, 6), packet.toString('hex', 16)]).toEqual([
      '001e3f03',
      '000000000000400000000200010089a2',
    ]);
  });

  it('are listed by space', () => {
    const { cs, insert } = rig();
    insert('sram-1m');
    expect(regions(cs, { attributes: { attributeMemory: true } })).toMatchObject([{ regionSize: 2 * KB }]);
  });

  it('can be added, replaced and deleted, last first', () => {
    const { cs, insert } = rig();
    insert('sram-fat');
    const set = (cardOffset, regionSize, attributes = {}) =>
      cs.SetRegion({ cardOffset, regionSize, attributes, accessSpeed: 2 }).status;
    expect([
      set(MB, MB),
      set(0, MB + 1),
      set(0, MB),
      set(KB, KB),
      set(0, 512 * KB),
      set(0, 0, { delete: true }),
    ]).toEqual(['SUCCESS', 'BAD_SIZE', 'SUCCESS', 'BAD_OFFSET', 'SUCCESS', 'BAD_OFFSET']);
    expect(set(MB, 0, { delete: true })).toBe('SUCCESS');
    expect(regions(cs)).toMatchObject([{ cardOffset: 0, regionSize: 512 * KB, tupleMask: { size: false } }]);
  });
});

describe('partitions', () => {
  it('come from FORMAT and ORG tuples', () => {
    const { cs, insert } = rig();
    insert('mixed');
    expect(partitions(cs)).toMatchObject([
      { cardOffset: 0, partSize: MB, partType: 4 },
      { cardOffset: MB, partSize: MB, partType: 1, tupleMask: { cardOffset: true, partType: true } },
    ]);
  });

  it('flag error codes, and types that are missing or unknown', () => {
    const { cs, insert } = rig();
    const cis = [
      { tuple: 'DEVICE', devices: [{ type: 'SRAM', speedNs: 150, size: MB }] },
      { tuple: 'FORMAT', type: 'disk', offset: 0, size: KB, errorCode: 'CRC-16', errorCodeBytes: 2 },
      { tuple: 'FORMAT', type: 'disk', offset: KB, size: KB },
      { tuple: 'ORG', type: 'file system', name: 'FTL100' },
    ];
    insert(variant('sram-1m', { cis }));
    expect(partitions(cs).map(({ partType }) => partType)).toEqual([0x8000, 0x7fff]);
  });

  it('include a FAT volume on a card with no CIS, with an empty tuple mask', () => {
    const { cs, insert } = rig();
    insert('sram-fat');
    const found = partitions(cs);
    expect(found).toMatchObject([{ cardOffset: 0, partSize: 512 * KB, partType: 1 }]);
    expect(Object.values(found[0].tupleMask)).not.toContain(true);
  });

  it('include a FAT volume as soon as it is written to a region', () => {
    const { cs, write } = opened('sram-1m');
    expect(partitions(cs)).toEqual([]);
    ok(write(0, stockCard('sram-fat').image().subarray(0, 512)));
    expect(partitions(cs)).toMatchObject([{ partType: 1, tupleMask: { accessSpeed: true, size: false } }]);
  });
});
