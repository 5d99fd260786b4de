/** What it costs to let an hour pass with a card powered and nothing happening. */
import { seconds } from '../src/emulator/host.ts';
import { rig, sram } from '../test/emulator/rig.ts';
import { bestTimes, type Figure } from './harness.ts';

export default function idle(): Figure[] {
  const { hw } = rig(sram());
  const best = bestTimes({ hardware: () => hw.run(seconds(3600)) }, 5);
  return [{ name: 'an idle hour, bare hardware', value: best.hardware, unit: 'ms', atMost: 1 }];
}
