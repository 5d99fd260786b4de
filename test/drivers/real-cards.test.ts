import { expect, it } from 'vitest';
import { readCard } from '../../src/lab/cards/read-card.ts';
import { createMachine } from '../../src/lab/machine.ts';
import { corpusBytes, corpusCards, describeCorpus } from '../support/shared.ts';
import { rig } from './devices.ts';

describeCorpus('the device drivers with real cards', () => {
  it('leave each bare CIS configured just as the enabler alone would', () => {
    const full = rig();
    const bare = createMachine({ trace: 'off', drivers: ['enabler', 'monitor'] });
    const outcome = (machine, name, bytes) => {
      machine.insert(0, readCard(bytes, `${name}.cis`));
      full.settle(machine);
      const cs = machine.client('test');
      const functions = [0, 1, 2, 3].map((fn) => ({
        ...cs.GetConfigurationInfo({ socket: 0, function: fn }),
        handle: 0,
      }));
      machine.eject(0);
      full.settle(machine);
      return functions;
    };
    for (const { name, bytes } of corpusCards().filter(({ cardbus }) => !cardbus)) {
      expect(outcome(full.machine, name, bytes), name).toEqual(outcome(bare, name, bytes));
    }
    expect(['serial', 'ethernet', 'ata'].map((id) => full.logs(id).length > 0)).toEqual([true, true, true]);
    full.expectNothingHeld();
  }, 60_000);

  it.each(['sandisk-sdp-cf', 'ibm-microdrive'])('drive our disk behind the CIS of %s', (name) => {
    const { act } = rig(
      readCard(new Uint8Array(2048).fill(7), 'disk.hdd', { cis: corpusBytes(`${name}.cis`) }),
    );
    for (const mapping of ['memory', 'anywhere', 'primary', 'secondary']) {
      expect(act('ata', 'map', { socket: 0, mapping }), mapping).toBe(true);
      expect(act('ata', 'read', { socket: 0, lba: 3 }).bytes).toEqual(Array(512).fill(7));
    }
  });
});
