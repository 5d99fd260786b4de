import { describe, expect, it } from 'vitest';
import { memoryTool } from '../../src/drivers/memory-tool/memory-tool.ts';
import { SramCard } from '../../src/emulator/cards/sram-card.ts';
import { BLOCK, KB, MB, pattern, same } from '../cardservices/bulk/support.ts';
import { faults, rig, seconds } from '../cardservices/support.ts';

function tool(card) {
  const bench = rig({ drivers: undefined });
  const { machine } = bench;
  const jobs = () => machine.trace.records.flatMap(({ state }) => state?.['driver.memory-tool']?.jobs ?? []);
  return { ...bench, card: bench.insert(card), jobs, ...machine.driver(memoryTool).actions };
}

const bare = (size, image) => new SramCard({ name: 'Bare', size, image });

describe('the memory tool', () => {
  it('writes and reads both spaces', () => {
    const { card, write, read } = tool('sram-1m');
    write({ offset: 5, bytes: '01 ff' });
    write({ space: 'attribute', offset: 200, bytes: [0x42] });
    expect([read({ offset: 4, count: 3 }), card.peek('attribute', 200)]).toEqual([[0, 1, 0xff], 0x42]);
    expect(() => write({ offset: 0, bytes: 'xyz' })).toThrow('expected bytes');
    expect(() => write({ offset: MB, bytes: [1] })).toThrow('BAD_OFFSET');
  });

  it('rewrites a flash block only when a bit must rise', () => {
    const { card, write, read } = tool('flash-amd-4m');
    write({ offset: BLOCK + 2, bytes: [0x0f, 0x33] });
    write({ offset: BLOCK + 2, bytes: [0x03] });
    expect(card.blocks.eraseCounts[1]).toBe(0);
    write({ offset: BLOCK + 2, bytes: [0xf0] });
    expect([card.blocks.eraseCounts[1], read({ offset: BLOCK + 2, count: 2 })]).toEqual([1, [0xf0, 0x33]]);
  });

  it("erases a card's flash block by block, showing progress", () => {
    const { machine, card, erase, jobs } = tool('mixed');
    erase({});
    expect(() => erase({})).toThrow('busy with an earlier erase');
    machine.run(seconds(26));
    expect(jobs().map(({ done }) => done / BLOCK)).toEqual(Array.from({ length: 17 }, (_, block) => block));
    expect([jobs().at(-1).status, card.blocks.eraseCounts]).toEqual(['done', Array(16).fill(1)]);
    expect(() => erase({ offset: MB })).toThrow('No MTD erases');
    machine.unload('memory-tool');
  });

  it('fills with a pattern, and can be stopped', () => {
    const { machine, card, fill, stop, jobs } = tool('flash-amd-4m');
    fill({ pattern: [1, 2, 3] });
    machine.run(seconds(0.5));
    stop({});
    machine.run(seconds(10));
    const { status, done } = jobs().at(-1);
    expect([status, done]).toEqual(['stopped', BLOCK]);
    expect(
      same(
        card.image().subarray(0, done + 1),
        Uint8Array.from({ length: done + 1 }, (_, index) => (index < done ? (index % 3) + 1 : 0xff)),
      ),
    ).toBe(true);
  });

  it.each(['erase', 'fill'])('lets go of a card that is pulled during %s', (name) => {
    const bench = tool('flash-amd-4m');
    const { machine } = bench;
    bench[name](name === 'fill' ? { pattern: [0] } : {});
    machine.at(machine.now + seconds(0.5), () => machine.eject(0));
    machine.run(seconds(2));
    expect(bench.jobs().at(-1)).toMatchObject({ status: 'failed', done: 0 });
    expect(faults(machine).map((record) => record.name)).not.toContain('Not released');
    machine.unload('memory-tool');
  });

  it.each([
    ['varied', pattern(256 * KB)],
    ['blank', new Uint8Array(256 * KB)],
    ['FFh', new Uint8Array(256 * KB).fill(0xff)],
  ])('sizes a 256 KB SRAM card with no CIS and %s data, without damage', (_, image) => {
    const { card, size } = tool(bare(256 * KB, image));
    expect([size({}), same(card.image(), image)]).toEqual([256 * KB, true]);
  });

  it('fills a card with no CIS to its end and no further', () => {
    const { machine, card, fill, jobs } = tool(bare(128 * KB));
    fill({ offset: 1, pattern: 'AA' });
    machine.run(seconds(1));
    expect([jobs().at(-1).total, card.peek('common', 0), card.peek('common', 128 * KB - 1)]).toEqual([
      128 * KB - 1,
      0,
      0xaa,
    ]);
  });
});
