/** What it costs to let an hour pass on a whole machine, with two cards in use and nothing happening. */
import { seconds } from '../src/emulator/host.ts';
import { stockCard } from '../src/lab/cards/stock.ts';
import { createMachine } from '../src/lab/machine.ts';
import { bestTimes, type Figure } from './harness.ts';

export default function idle(): Figure[] {
  const machine = createMachine();
  machine.insert(0, stockCard('sram-1m'));
  machine.insert(1, stockCard('modem'));
  machine.run(seconds(10));
  const best = bestTimes({ hour: () => machine.run(seconds(3600)) }, 5);
  return [{ name: 'an idle hour', value: best.hour, unit: 'ms', atMost: 1 }];
}
