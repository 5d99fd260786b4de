import type { MachineSetup, Scenario } from '../../lab/scenario.ts';

export function blank(machine: MachineSetup = {}): Scenario {
  return { format: 'pccard-scenario', version: 1, machine, inputs: [] };
}
