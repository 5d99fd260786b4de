// What a person asks of the machine's software: its drivers and its power management.

import { z } from 'zod';
import { SUSPEND_KINDS } from '../../cardservices/core/power.ts';
import type { LoadedDriver } from '../../drivers/driver.ts';
import { STANDARD_DRIVERS } from '../../drivers/index.ts';
import { ConsentError, filesSchema } from '../code/code.ts';
import { quote } from '../files/check.ts';
import { either, LabError } from '../files/errors.ts';
import type { Machine } from '../machine.ts';
import { type Bench, defineInput } from './define.ts';
import { resultFields } from './results.ts';

const driver = z.string().describe("A driver's id.");

function awake(bench: Bench): Machine {
  const machine = bench.software();
  if (machine.asleep) throw new LabError('the machine is asleep');
  return machine;
}

function loaded(machine: Machine, id: string): LoadedDriver | undefined {
  try {
    return machine.driver(id);
  } catch {
    const ids = STANDARD_DRIVERS.map((each) => each.id);
    if (ids.includes(id)) return undefined;
    throw new LabError(`driver: expected ${either(ids.map(quote))}, found ${quote(id)}`);
  }
}

function running(machine: Machine, id: string): LoadedDriver {
  const found = loaded(machine, id);
  if (!found) throw new LabError(`the ${id} driver is not loaded`);
  return found;
}

export const load = defineInput('load', {
  summary: 'Loads a driver.',
  physical: false,
  fields: { driver },
  prepare({ driver }, bench) {
    const machine = awake(bench);
    if (loaded(machine, driver)) throw new LabError(`the ${driver} driver is already loaded`);
    return { run: () => void machine.load(driver) };
  },
});

export const loadCode = defineInput('load-code', {
  summary: 'Compiles and loads a driver of your own, in place of any with its id. It needs consent.',
  physical: false,
  fields: { files: filesSchema },
  prepare({ files }, bench) {
    const compile = bench.compiler();
    if (!compile) throw new ConsentError(files);
    const machine = awake(bench);
    const loadInto = compile(files);
    return {
      says: { name: 'Load code', text: `You run your own code, ${files[0]?.name}.` },
      run: () => loadInto(machine),
    };
  },
});

export const unload = defineInput('unload', {
  summary: 'Unloads a driver, which releases what it holds.',
  physical: false,
  fields: { driver },
  prepare({ driver }, bench) {
    const machine = awake(bench);
    running(machine, driver);
    return { run: () => machine.unload(driver) };
  },
});

export const action = defineInput('action', {
  summary: 'Asks a driver to do one of its named actions.',
  physical: false,
  fields: { driver, action: z.string(), args: z.json().default({}) },
  prepare({ driver, action, args }, bench) {
    const { actions = {} } = running(awake(bench), driver);
    const act = Object.hasOwn(actions, action) ? actions[action] : undefined;
    if (!act) {
      const offered = either(Object.keys(actions).map(quote)) || 'none';
      throw new LabError(`the ${driver} driver has no action ${quote(action)}; it offers ${offered}`);
    }
    return {
      says: {
        name: `${driver} ${action}`,
        text: `You ask the ${driver} driver for "${action}".`,
        client: driver,
      },
      run(record) {
        const result = act(args as never);
        record.fields = resultFields(result);
        return result;
      },
    };
  },
});

export const suspend = defineInput('suspend', {
  summary: 'Puts the machine to sleep, or asks whether it may.',
  physical: false,
  fields: { type: z.enum(SUSPEND_KINDS).default('NO_POWER') },
  prepare({ type }, bench) {
    const machine = awake(bench);
    return { run: () => machine.suspend(type) };
  },
});

export const resume = defineInput('resume', {
  summary: 'Wakes the machine.',
  physical: false,
  fields: {},
  prepare(_input, bench) {
    const machine = bench.software();
    if (!machine.asleep) throw new LabError('the machine is not asleep');
    return { run: () => machine.resume() };
  },
});
