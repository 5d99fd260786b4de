/** Whole cards written through WriteMemory and their MTDs, against the time that this stands for. */
import { BLOCK, MB, opened, pattern, same } from '../test/cardservices/bulk/support.ts';
import { ok, seconds } from '../test/cardservices/support.ts';
import { type Figure, processorTime } from './harness.ts';

const ROUNDS = 2;

function figuresFor(id: string, data: Uint8Array): Figure[] {
  const { machine, card, area, cs, erase } = opened(id, {
    drivers: ['intel-mtd', 'amd-mtd'],
    trace: 'calls',
  });

  function measure(name: string, job: () => void, atLeast?: number): Figure {
    const ratios = Array.from({ length: ROUNDS }, () => {
      const [start, used] = [machine.now, processorTime()];
      job();
      return (machine.now - start) / 1e6 / (processorTime() - used);
    });
    return { name: `${id}: ${name}`, value: Math.max(...ratios), unit: 'times real time', atLeast };
  }

  function write(buffer: Uint8Array, disableErase: boolean): void {
    ok(cs.WriteMemory({ handle: area, buffer, attributes: { verify: true, disableErase } }));
  }

  function eraseAll(): void {
    for (let offset = 0; offset < data.length; offset += BLOCK) {
      const state = erase(offset);
      if (!machine.host.wait(seconds(10), () => state() === 'ERASE_PASSED')) throw new Error(state());
    }
  }

  const figures = [
    measure('erase 4 MB', eraseAll),
    measure('write and verify 4 MB', () => write(data, false), 10),
    measure('programming alone', () => write(data.subarray(0, 2 * BLOCK), true)),
  ];
  if (!same(card.image(), data)) throw new Error(`${id} does not hold what was written.`);
  return figures;
}

export default function flash(): Figure[] {
  const data = pattern(4 * MB);
  return ['flash-intel-4m', 'flash-amd-4m'].flatMap((id) => figuresFor(id, data));
}
