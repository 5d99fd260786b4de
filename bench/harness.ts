/** A benchmark is a file `NAME.bench.ts` whose default export measures something and returns its figures. */

export interface Figure {
  readonly name: string;
  readonly value: number;
  readonly unit: string;
  /** A figure outside its goal fails the run. Goals are ratios within one run, or have a wide margin. */
  readonly atLeast?: number;
  readonly atMost?: number;
}

export type Benchmark = () => Figure[] | Promise<Figure[]>;

/** For jobs too long to slip between other programs: the processor time used so far, in milliseconds. */
export function processorTime(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/**
 * The shortest time of each job, in milliseconds. The jobs take turns, so that a busy moment
 * on the computer slows them all, and the best round is the one least disturbed.
 */
export function bestTimes<Name extends string>(
  jobs: Record<Name, () => unknown>,
  rounds = 30,
  now: () => number = () => performance.now(),
): Record<Name, number> {
  const best = {} as Record<Name, number>;
  for (let round = 0; round < rounds; round++) {
    for (const name of Object.keys(jobs) as Name[]) {
      const start = now();
      jobs[name]();
      best[name] = Math.min(best[name] ?? Number.POSITIVE_INFINITY, now() - start);
    }
  }
  return best;
}
