/** Hardware with Socket Services, Card Services and drivers running on it. */
import type { CardServices } from '../cardservices/client-api.ts';
import type { ClientError } from '../cardservices/core/notifier.ts';
import { SUSPEND_KINDS, type SuspendKind } from '../cardservices/core/power.ts';
import { type RawReply, startCardServices } from '../cardservices/index.ts';
import type { Driver, LoadedDriver } from '../drivers/driver.ts';
import { STANDARD_DRIVERS } from '../drivers/index.ts';
import { installSocketServices } from '../socketservices/dispatch.ts';
import { startDocking } from './docking.ts';
import { createHardware, type Hardware, type HardwareOptions } from './hardware.ts';

export interface MachineOptions extends HardwareOptions {
  /** Ids of standard drivers, or drivers of your own. All the standard ones if left out. */
  readonly drivers?: readonly (string | Driver)[];
  /** The CSLevel that GetCardServicesInfo reports, for old clients that insist on theirs. 0700h if left out. */
  readonly csLevel?: number;
}

export interface Machine extends Hardware {
  /** The specification's generic call (3.2.1). ArgLength is `packet.length`; results are written into the packet. */
  cardServices(
    service: number,
    handle: number,
    pointer: unknown,
    packet: Uint8Array,
    caller?: string,
  ): RawReply;
  /** The typed API. Its calls, and the clients registered through it, go by `name` in the trace. */
  client(name: string): CardServices;
  load<Loaded extends LoadedDriver>(driver: string | Driver<Loaded>): Loaded;
  unload(id: string): void;
  /** A driver that is loaded. */
  driver<Loaded extends LoadedDriver>(driver: string | Driver<Loaded>): Loaded;
  /** Returns false if a client objects to a query or a snapshot. A query only asks; the rest go to sleep. */
  suspend(kind?: SuspendKind): boolean;
  resume(): void;
  readonly asleep: boolean;
  /** The latest things that clients threw in their callbacks. Each is in the trace too. */
  readonly clientErrors: readonly ClientError[];
}

function standardDriver(id: string): Driver {
  const driver = STANDARD_DRIVERS.find((each) => each.id === id);
  if (driver) return driver;
  throw new RangeError(
    `There is no driver ${JSON.stringify(id)}. Choose from: ${STANDARD_DRIVERS.map((each) => each.id).join(', ')}.`,
  );
}

export function createMachine(options: MachineOptions = {}): Machine {
  const hardware = createHardware(options);
  const { host, trace } = hardware;
  const cs = startCardServices(
    host,
    installSocketServices(host, trace, options.adapters),
    trace,
    options.csLevel,
  );
  const { woke, ...docking } = startDocking(hardware, cs);
  const loaded = new Map<string, LoadedDriver>();

  function input<T>(name: string, text: string, action: () => T): T {
    return trace.within(trace.add({ layer: 'user', kind: 'input', name, text }), action);
  }

  function checkAwake(): void {
    if (cs.asleep) throw new Error('The machine is asleep. Resume it first.');
  }

  function start(driver: Driver): LoadedDriver {
    const { id } = driver;
    const running = driver.load({
      cs: cs.client(id),
      host: cs.hostFor(id),
      log: (text, socket) =>
        void trace.add({ layer: 'client', kind: 'log', name: 'Note', text, client: id, socket }),
      show: (state) => trace.set(`driver.${id}`, state),
    });
    loaded.set(id, running);
    trace.set('drivers', [...loaded.keys()]);
    return running;
  }

  function resolve(given: string | Driver): Driver {
    const driver = typeof given === 'string' ? standardDriver(given) : given;
    if (loaded.has(driver.id)) throw new Error(`The ${driver.id} driver is already loaded.`);
    return driver;
  }

  function loadedDriver(id: string): LoadedDriver {
    const running = loaded.get(id);
    if (!running) throw new Error(`The ${id} driver is not loaded.`);
    return running;
  }

  const software: Omit<Machine, keyof Hardware> & typeof docking = {
    ...docking,
    cardServices: cs.call,
    client: cs.client,
    clientErrors: cs.clientErrors,

    get asleep() {
      return cs.asleep;
    },

    load<Loaded extends LoadedDriver>(given: string | Driver<Loaded>): Loaded {
      const driver = resolve(given);
      checkAwake();
      return input(`Load ${driver.id}`, `You load the ${driver.id} driver.`, () => start(driver)) as Loaded;
    },

    unload(id) {
      const running = loadedDriver(id);
      checkAwake();
      input(`Unload ${id}`, `You unload the ${id} driver.`, () => running.unload());
      loaded.delete(id);
      trace.set('drivers', [...loaded.keys()]);
      trace.set(`driver.${id}`, null);
    },

    driver: <Loaded extends LoadedDriver>(given: string | Driver<Loaded>) =>
      loadedDriver(typeof given === 'string' ? given : given.id) as Loaded,

    suspend(kind = 'NO_POWER') {
      if (!SUSPEND_KINDS.includes(kind)) {
        throw new RangeError(
          `There is no kind of suspend ${JSON.stringify(kind)}. Choose from: ${SUSPEND_KINDS.join(', ')}.`,
        );
      }
      checkAwake();
      const text =
        kind === 'QUERY_REQUEST'
          ? 'You ask whether the machine may sleep.'
          : `You put the machine to sleep (${kind}).`;
      return input('Suspend', text, () => cs.suspend(kind));
    },

    resume() {
      if (!cs.asleep) throw new Error('The machine is not asleep.');
      input('Resume', 'You wake the machine.', () => {
        cs.resume();
        woke();
      });
    },
  };

  trace.set('drivers', []);
  for (const driver of options.drivers ?? STANDARD_DRIVERS) start(resolve(driver));
  // Lets the drivers finish registering, so that a new machine is at rest.
  hardware.run(0);
  // Copied as descriptors, since `now` and `asleep` are getters.
  return Object.defineProperties(hardware, Object.getOwnPropertyDescriptors(software)) as Machine;
}
