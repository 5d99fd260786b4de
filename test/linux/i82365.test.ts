import { expect, it } from 'vitest';
import { benchWith } from './bench.ts';
import { describeCis } from './cis.ts';
import { describeIoCards } from './io-cards.ts';
import { describeMemoryCards } from './memory-cards.ts';

const bench = benchWith({
  id: 'i82365',
  module: 'i82365',
  memory: ['0xd0000 - 0xd7fff', '0xd8000 - 0xdffff'],
});

it('i82365 finds the chip, its two sockets and every free IRQ', async () => {
  // The driver prints its lines in pieces.
  const log = (await bench.sh('cat /tmp/probe')).replace(/\n?\[[ \d.]+\] /g, '');
  expect(log).toContain('Intel i82365sl B step ISA-to-PCMCIA at port 0x3e0 ofs 0x00, 2 sockets');
  expect(log).toContain('ISA irqs (scanned) = 3,5,7,9,10,11,14,15 status change on irq 15');
});

describeCis(bench, (card) => card.volts.includes(50));
describeIoCards(bench);
describeMemoryCards(bench);
