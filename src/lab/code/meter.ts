// Counts the steps of a user's driver. No wall clock is read, so a replay stops a loop at the same step.
import type { Host } from '../../emulator/host.ts';
import type { Place, Problem } from './code.ts';

/** A turn of a loop and a call of a function are one step each. docs/driver-code.md states these figures. */
const BUDGET = 10_000_000;
/** Time that passes inside the driver counts too: two minutes use the whole budget. */
const NS_PER_STEP = 12_000;
/** Between entries the budget comes back at this rate, so a timer that never lets time pass runs out too. */
const NS_PER_STEP_REGAINED = 100;
const DEEPEST = 500;

/** Thrown at every step once the budget has gone, so that no `catch` can carry on. */
class Halt extends Error {
  constructor(readonly problem: Problem) {
    super(problem.message);
  }
}

export class Meter {
  halt: Halt | undefined;
  private steps = 0;
  private depth = 0;
  private enteredAt = 0;
  private latest = 0;
  private readonly loopBegan: number[] = [];
  private longest = { site: 0, steps: 0 };
  private thrown: { readonly error: unknown; readonly site: number } | undefined;

  constructor(
    private readonly host: Host,
    private readonly places: readonly Place[],
  ) {}

  /** The driver is entered from outside. What a person asks for gets a `fresh` budget. */
  start(fresh: boolean): void {
    const regained = (this.host.now - this.enteredAt) / NS_PER_STEP_REGAINED;
    this.steps = fresh ? 0 : Math.max(0, this.steps - regained);
    this.enteredAt = this.host.now;
    this.longest = { site: 0, steps: 0 };
  }

  /** Adds the cost of something that the machine does for the driver. */
  charge(steps: number): void {
    this.steps += steps;
  }

  /** The line at which `error` was thrown, or else the last that is known to have run. */
  placeOf(error: unknown): Place {
    const site = this.thrown && this.thrown.error === error ? this.thrown.site : this.latest;
    return this.places[site] as Place;
  }

  // The rest is called by instrumented code.

  step(site: number): void {
    this.latest = site;
    this.steps++;
    if (this.halt) throw this.halt;
    if (this.spent <= BUDGET) return;
    // The budget may run out in a short loop or a function that the endless loop calls.
    if (this.longest.steps > BUDGET / 4) this.stop(this.longest.site, 'this loop does not end');
    this.stop(site, 'it has run too long, or too often without a pause');
  }

  enter(site: number): void {
    this.step(site);
    if (this.depth === DEEPEST) this.stop(site, `functions call each other ${DEEPEST} deep`);
    this.depth++;
  }

  leave(): void {
    this.depth--;
  }

  beginLoop(site: number): void {
    this.loopBegan[site] = this.spent;
  }

  turn(site: number): void {
    const steps = this.spent - (this.loopBegan[site] ?? 0);
    if (steps > this.longest.steps) {
      this.longest.site = site;
      this.longest.steps = steps;
    }
    this.step(site);
  }

  blame(error: unknown, site: number): unknown {
    if (!this.thrown || this.thrown.error !== error) this.thrown = { error, site };
    return error;
  }

  private get spent(): number {
    return this.steps + (this.host.now - this.enteredAt) / NS_PER_STEP;
  }

  private stop(site: number, message: string): never {
    this.halt = new Halt({ ...(this.places[site] as Place), message });
    throw this.halt;
  }
}
