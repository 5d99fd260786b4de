// The worker's side of a long erase or fill.
import type { Session } from '../../lab/session.ts';
import type { TraceState } from '../../lab/views.ts';

const KEY = 'driver.memory-tool';

/** An input runs the machine for 30 s of its time at most. So many more follow before the user is asked. */
const WAITS = 3;

function isRunning({ hardware }: Session, socket: number): boolean {
  const state = hardware.trace.records.findLast((record) => record.state?.[KEY] !== undefined)?.state?.[KEY];
  const jobs = (state as TraceState[typeof KEY] | undefined)?.jobs ?? [];
  return jobs.some((job) => job.socket === socket && job.status === 'running');
}

/** Waits for the job in a socket, by inputs that the scenario keeps. */
export function carryOn(session: Session, socket: number): void {
  for (let waits = 0; waits < WAITS && isRunning(session, socket); waits++) {
    session.apply({ do: 'wait', for: '1 ms' });
  }
}
