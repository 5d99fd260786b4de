import { describe, expect, it } from 'vitest';
import { type Card, createMachine, stockCard } from '../../src/index.ts';
import type { Bench } from './bench.ts';

const BLOCK = 0x20000;
const SECTOR = 512;

const textAt = (card: Card, offset: number, length: number): string =>
  Buffer.from(card.image().subarray(offset, offset + length)).toString('latin1');

/** Lends the card to our own FTL, in a machine of its own. */
function withOurFtl(card: Card, use) {
  const machine = createMachine({ trace: 'off' });
  machine.insert(0, card);
  machine.run(2e9);
  const result = use(machine.driver('ftl').actions);
  machine.settle(10e9);
  machine.eject(0);
  return result;
}

export function describeMemoryCards({ sh, until, bytes, insert, eject, bind }: Bench): void {
  /** pcmciamtd takes the kind of memory and Vpp from its parameters, not from the CIS. */
  async function insertMemory(card: Card | string, parameters = ''): Promise<Card> {
    await sh(`rmmod pcmciamtd 2>/dev/null || true; modprobe pcmciamtd ${parameters}`);
    const inserted = await insert(0, card);
    await bind('0.0');
    await until('test -e /dev/mtd0');
    return inserted;
  }

  const write = (offset: number, text: string) =>
    sh(`printf '${text}' | dd of=/dev/mtd0 bs=${text.length} seek=${offset} oflag=seek_bytes`);
  const read = (offset: number, length: number) =>
    bytes(`dd if=/dev/mtd0 bs=${length} count=1 skip=${offset} iflag=skip_bytes status=none`);

  describe('memory cards', () => {
    it('pcmciamtd reads and writes SRAM, which keeps its data when pulled', async () => {
      // An odd start and an odd end, on either side of the edge of any window.
      const [offset, text] = [0x7fff9, 'Written by Linux'];
      const card = await insertMemory('sram-1m', 'mem_type=1');
      expect(await sh('cd /sys/class/mtd/mtd0; cat type size')).toBe(`ram\n${1 << 20}`);
      await write(offset, text);
      expect(textAt(card, offset, text.length)).toBe(text);
      await eject(0);
      await insertMemory(card, 'mem_type=1');
      expect(await read(offset - 9, 64)).toEqual(Buffer.from(textAt(card, offset - 9, 64), 'latin1'));
    });

    it.each([
      { id: 'flash-intel-4m', chip: 'Intel 28F008SA', parameters: 'vpp=120 setvpp=2' },
      { id: 'flash-amd-4m', chip: 'AMD AM29F016', parameters: '' },
    ])('pcmciamtd identifies, programs and erases $id', async ({ id, chip, parameters }) => {
      const card = await insertMemory(id, parameters);
      expect(await sh('dmesg')).toContain(`Found: ${chip}`);
      expect(await sh('cd /sys/class/mtd/mtd0; cat type size erasesize')).toBe(`nor\n${4 << 20}\n${BLOCK}`);

      // Half of it lies in block 16, where the Intel card's second pair of chips begins.
      const offset = 16 * BLOCK - 5;
      await write(offset, 'keep erase');
      expect(textAt(card, offset - 1, 12)).toBe('\xffkeep erase\xff');
      expect(String(await read(offset, 10))).toBe('keep erase');

      await sh(`flash_erase /dev/mtd0 ${16 * BLOCK} 1`);
      expect(textAt(card, offset, 10)).toBe('keep \xff\xff\xff\xff\xff');
      await write(offset + 5, 'again');
      expect(String(await read(offset, 10))).toBe('keep again');
    });

    it("Linux's ftl reads sectors that ours wrote and moved, and ours reads one of Linux's", async () => {
      const card = stockCard('flash-amd-4m');
      const filled = (sector: number, pass: number) => `Sector ${sector}, pass ${pass}. `.padEnd(SECTOR, '*');
      const hundred = (pass: number) => Array.from({ length: 100 }, (_, n) => filled(n, pass)).join('');
      const sectors = withOurFtl(card, ({ format, write }) => {
        const { sectors } = format({ socket: 0, units: 3 });
        // More than its two data units hold, so one is reclaimed on the way.
        for (let pass = 1; pass <= 6; pass++) {
          expect(write({ socket: 0, sector: 0, data: hundred(pass) })).toMatchObject({ ok: true });
        }
        return sectors;
      });

      await insertMemory(card);
      await sh('modprobe ftl');
      expect(await sh('cat /sys/block/ftla/size')).toBe(String(sectors));
      const disk = await bytes('dd if=/dev/ftla count=101 status=none');
      expect(String(disk)).toBe(hundred(6) + '\0'.repeat(SECTOR));

      await sh(`printf '${filled(7, 7)}' | dd of=/dev/ftla seek=7 conv=fsync; rmmod ftl`);
      await eject(0);
      const { data } = withOurFtl(card, ({ read }) => read({ socket: 0, sector: 6, count: 3 }));
      expect(String(Buffer.from(data))).toBe(filled(6, 6) + filled(7, 7) + filled(8, 6));
    });
  });
}
