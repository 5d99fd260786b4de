// Compiles and loads users' drivers. It is heavy, so import it only on use. It isolates nothing: that is for its caller.
import type { Driver } from '../../drivers/driver.ts';
import { itemName } from '../files/values.ts';
import type { Machine } from '../machine.ts';
import type { Compiler, LoadResult, Place } from './code.ts';
import { instrument, METER } from './instrument.ts';
import { Meter } from './meter.ts';
import { MODULES, resolve } from './modules.ts';
import { Failure, Supervisor } from './supervisor.ts';

type Exports = Record<string, unknown>;

/** Says which name is wrong, where plain JavaScript would only find something undefined. */
function checked(path: string, exports: Exports): Exports {
  return new Proxy(
    { ...exports, __esModule: true },
    {
      get(known: Exports, name): unknown {
        if (typeof name === 'string' && !(name in known)) throw new Error(`${path} does not export ${name}`);
        return Reflect.get(known, name);
      },
    },
  );
}

/** Runs the first file, and the others as they are imported. */
function evaluate(scripts: ReadonlyMap<string, string>, meter: Meter): Exports {
  const evaluated = new Map<string, Exports>();
  function exportsOf(path: string): Exports {
    const script = scripts.get(path);
    if (script === undefined) {
      const standard = MODULES.get(path);
      if (!standard)
        throw new Error(`there is no module ${path}; a driver imports what the standard ones do`);
      return checked(path, standard);
    }
    const known = evaluated.get(path);
    if (known) return known;
    const exports = {};
    evaluated.set(path, exports);
    const importer = (specifier: string): Exports => exportsOf(resolve(path, specifier));
    new Function('exports', 'require', METER, script)(exports, importer, meter);
    return exports;
  }
  const [main = ''] = scripts.keys();
  return exportsOf(main);
}

function driverIn(exports: Exports): Driver {
  const drivers = new Set(Object.values(exports).filter((each) => typeof Object(each).load === 'function'));
  const [driver] = drivers as Set<Driver>;
  if (!driver || drivers.size > 1)
    throw new Error(`the file must export one driver, { id, summary, load }, and it exports ${drivers.size}`);
  if (!itemName.safeParse(driver.id).success)
    throw new Error('the driver needs an id of up to 64 letters, digits, "-" and "_"');
  return driver;
}

function isLoaded(machine: Machine, id: string): boolean {
  try {
    machine.driver(id);
    return true;
  } catch {
    return false;
  }
}

export const compile: Compiler = (files) => {
  const places: Place[] = [];
  const scripts = new Map(files.map((file) => [file.name, instrument(file, places)]));
  return (machine): LoadResult => {
    const meter = new Meter(machine.host, places);
    const supervisor = new Supervisor(machine.trace, meter);
    const exports = supervisor.enter(() => evaluate(scripts, meter), true);
    if (exports instanceof Failure) return exports.result;
    const driver = supervisor.supervise(driverIn(exports));
    if (isLoaded(machine, driver.id)) machine.unload(driver.id);
    try {
      machine.load(driver);
      return { ok: true, driver: driver.id };
    } catch (error) {
      if (error instanceof Failure) return error.result;
      throw error;
    }
  };
};
