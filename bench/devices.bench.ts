/** Cycles that take the long way, through decoding and a chip, against the time that they stand for. */
import { us } from '../src/emulator/host.ts';
import { stockCard } from '../src/lab/cards/stock.ts';
import { ATTRIBUTE, COMMON, rig } from '../test/emulator/rig.ts';
import { bestTimes, type Figure } from './harness.ts';

const WORDS = 256;
const ROUNDS = 1000;

export default function devices(): Figure[] {
  const { hw, host, set, mapMemory } = rig(stockCard('flash-intel-4m'), { trace: 'calls' });
  mapMemory(0, COMMON, { card: 0x20000 });
  set(0x02, 0x9a);

  const emulatedMs: Record<string, number> = {};
  const job = (name: string, step: (offset: number) => void) => (): void => {
    const start = hw.now;
    for (let word = 0; word < WORDS; word++) step(2 * word);
    emulatedMs[name] = (hw.now - start) / 1e6;
  };
  const steps = {
    'attribute reads': (offset: number) => host.read8(ATTRIBUTE + (offset & 0xff)),
    'adapter register reads': () => host.in8(0x3e1),
    'flash programming': (offset: number) => {
      host.write16(COMMON + offset, 0x4040);
      host.write16(COMMON + offset, 0x1234);
      host.wait(us(8));
      if (host.read16(COMMON + offset) !== 0x8080) throw new Error('The flash did not finish programming.');
    },
  };
  const jobs = Object.entries(steps).map(([name, step]) => [name, job(name, step)]);
  const best = bestTimes<string>(Object.fromEntries(jobs), ROUNDS);
  return Object.entries(best).map(([name, ms]) => ({
    name,
    value: (emulatedMs[name] ?? 0) / ms,
    unit: 'times real time',
  }));
}
