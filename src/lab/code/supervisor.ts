// Stands between a user's driver and the machine: every way into the driver is metered, and nothing that it throws gets out.
import { intercept, type Method } from '../../cardservices/core/intercept.ts';
import type { Driver, DriverContext, LoadedDriver } from '../../drivers/driver.ts';
import type { Host } from '../../emulator/host.ts';
import type { Trace } from '../../trace/trace.ts';
import { describeProblem, type Problem } from './code.ts';
import { Leftovers } from './leftovers.ts';
import type { Meter } from './meter.ts';

/** In steps. What adds records costs more, so that a loop of it ends before it floods the trace. */
const COST = { service: 1000, log: 1000, entry: 100, host: 50 } as const;

/** What an entry gives if the driver threw or has been stopped. */
export class Failure {
  constructor(readonly problem: Problem) {}

  get result(): { ok: false; reason: string; problem: Problem } {
    return { ok: false, reason: describeProblem(this.problem), problem: this.problem };
  }
}

export class Supervisor {
  /** The driver's id, once its file has run. */
  private id: string | undefined;
  private entered = false;
  private haltReported = false;
  private unloaded = false;
  private readonly leftovers = new Leftovers();
  private readonly unhooks: (() => void)[] = [];

  constructor(
    private readonly trace: Trace,
    private readonly meter: Meter,
  ) {}

  /** Runs some of the user's code, and reports what goes wrong in it. */
  enter<T>(code: () => T, fresh = false): T | Failure {
    const { meter, entered } = this;
    if (!entered) meter.start(fresh);
    meter.charge(COST.entry);
    this.entered = true;
    try {
      const result = code();
      // The driver may have caught its own halt.
      if (meter.halt) throw meter.halt;
      return result;
    } catch (error) {
      return this.report(error);
    } finally {
      this.entered = entered;
    }
  }

  /** The driver as the machine sees it. Its `load` throws a `Failure`. */
  supervise(driver: Driver): Driver {
    const { id, summary } = driver;
    this.id = id;
    return { id, summary, load: (context) => this.load(driver, context) };
  }

  private load(driver: Driver, context: DriverContext): LoadedDriver {
    const loaded = this.enter(
      () => driver.load(this.contextFor(context)) as Partial<LoadedDriver> | undefined,
      true,
    );
    if (loaded instanceof Failure) {
      this.clearUp(context);
      throw loaded;
    }
    const actions = Object.entries(loaded?.actions ?? {}).map(([name, action]) => [
      name,
      (args: never): unknown => {
        const result = this.enter(() => structuredClone(action(args)), true);
        return result instanceof Failure ? result.result : result;
      },
    ]);
    return {
      actions: Object.fromEntries(actions),
      unload: () => {
        this.enter(() => loaded?.unload?.(), true);
        this.clearUp(context);
      },
    };
  }

  private clearUp({ cs }: DriverContext): void {
    this.unloaded = true;
    for (const unhook of this.unhooks) unhook();
    if (!this.leftovers.any) return;
    const text = `${this.id} has not given everything back, so the lab does that for it.`;
    this.trace.span({ layer: 'user', kind: 'step', name: 'Clear up', text, client: this.id }, () =>
      this.leftovers.release(cs),
    );
  }

  /** A function of the driver's that the machine will call. `failed` stands for its answer if it has none. */
  private guard(routine: unknown, failed?: unknown): unknown {
    if (typeof routine !== 'function') return routine;
    return (...args: unknown[]) => {
      const result = this.unloaded ? failed : this.enter(() => routine(...args));
      return result instanceof Failure ? failed : result;
    };
  }

  private contextFor({ cs, host, log, show }: DriverContext): DriverContext {
    const { meter } = this;
    return {
      cs: intercept(cs, (service, call) => (given = {}) => {
        meter.charge(COST.service);
        const args: Record<string, unknown> = { ...(given as object) };
        if (args.callback) args.callback = this.guard(args.callback, 'GENERAL_FAILURE');
        if (args.routine) args.routine = this.guard(args.routine, false);
        const result = call(args);
        this.leftovers.note(service, result as Record<string, unknown>);
        return result;
      }),
      host: intercept<Host>(host, (name, method) => this.hostMethod(name, method)),
      // Nothing has checked the driver's types, and records must stay plain data.
      log(text, socket) {
        meter.charge(COST.log);
        log(String(text), Number.isInteger(socket) ? socket : undefined);
      },
      show(state) {
        meter.charge(COST.host);
        show(JSON.parse(JSON.stringify(state) ?? 'null'));
      },
    };
  }

  private hostMethod(name: string, method: Method): Method {
    if (/^(read|write)\d/.test(name)) return method;
    const runsLater = ['onInterrupt', 'createTimer', 'defer'].includes(name);
    return (...args) => {
      const block = args[1] instanceof Uint8Array ? args[1].length / 2 : 0;
      this.meter.charge(COST.host + block);
      if (!runsLater) return method(...args);
      const routine = args.pop();
      if (typeof routine !== 'function') throw new TypeError(`host.${name} needs a function to call`);
      const result = method(...args, this.guard(routine));
      if (name === 'onInterrupt') this.unhooks.push(result as () => void);
      return result;
    };
  }

  private report(error: unknown): Failure {
    const { halt } = this.meter;
    const message = (error instanceof Error ? error.message : String(error))
      .replace(/\s+/g, ' ')
      .replace(/\.$/, '');
    const problem = halt?.problem ?? { ...this.meter.placeOf(error), message };
    if (this.haltReported) return new Failure(problem);
    this.haltReported = halt !== undefined;
    const who = this.id ?? 'Your code';
    const where = describeProblem(problem);
    this.trace.add({
      layer: 'client',
      kind: 'fault',
      name: halt ? 'Driver stopped' : 'Client threw',
      text: halt
        ? `${who} is stopped at ${where}. It runs no more until it is loaded again.`
        : `${who} threw at ${where}.`,
      client: this.id ?? 'your code',
      fields: Object.entries(problem).map(([name, value]) => ({ name, value: String(value) })),
    });
    return new Failure(problem);
  }
}
