/** Whole cards written through WriteMemory and their MTDs, against the time that this stands for. */
import { BLOCK, MB, opened, pattern, same } from '../test/cardservices/bulk/support.ts';
import { ok, seconds } from '../test/cardservices/support.ts';
import { bestTimes, type Figure } from './harness.ts';

const OPTIONS = { drivers: ['intel-mtd', 'amd-mtd'], trace: 'calls' };
const ROUNDS = 2;

export default function flash(): Figure[] {
  const data = pattern(4 * MB);
  return ['flash-intel-4m', 'flash-amd-4m'].flatMap((id): Figure[] => {
    const { machine, card, area: handle, cs, erase } = opened(id, OPTIONS);
    const emulatedMs: Record<string, number> = {};
    const timed = (name: string, job: () => void) => (): void => {
      const start = machine.now;
      job();
      emulatedMs[name] = (machine.now - start) / 1e6;
    };
    const write = (buffer: Uint8Array, disableErase: boolean) => (): void => {
      ok(cs.WriteMemory({ handle, buffer, attributes: { verify: true, disableErase } }));
    };
    const jobs = {
      'erase a block': (): void => {
        const state = erase(0, BLOCK);
        machine.host.wait(seconds(10), () => state() === 'ERASE_PASSED');
      },
      'write and verify 4 MB': write(data, false),
      'programming alone': write(data.subarray(0, 2 * BLOCK), true),
    };
    const best = bestTimes(
      Object.fromEntries(Object.entries(jobs).map(([name, job]) => [name, timed(name, job)])),
      ROUNDS,
    );
    if (!same(card.image(), data)) throw new Error(`${id} does not hold what was written.`);
    return Object.entries(best).map(([name, ms]) => ({
      name: `${id}: ${name}`,
      value: (emulatedMs[name] ?? 0) / ms,
      unit: 'times real time',
      atLeast: name === 'write and verify 4 MB' ? 10 : undefined,
    }));
  });
}
