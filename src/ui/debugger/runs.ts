// The second run: the one left behind by "Continue from here", or one from a file.
import { signal } from '@preact/signals';
import type { Scenario } from '../../lab/scenario.ts';
import type { TraceRecord } from '../../trace/record.ts';
import { formatTime } from '../format.ts';
import { openScenario, scenario } from '../state/machine.ts';
import { messageOf, notice, remark } from '../state/notices.ts';
import { playback, timeline } from '../state/store.ts';

export interface Run {
  readonly name: string;
  readonly scenario: Scenario;
  readonly records: readonly TraceRecord[];
}

export const otherRun = signal<Run | undefined>(undefined);

/** Opens another run and keeps this one. If that fails, the user is told and nothing changes. */
async function leaveFor(source: Scenario, until?: number): Promise<boolean> {
  const left = { name: 'The run you left', scenario: scenario.value, records: timeline.records };
  try {
    await openScenario(source, { until });
  } catch (error) {
    notice.value = `Cannot replay the run: ${messageOf(error)}`;
    return false;
  }
  otherRun.value = left;
  playback.seek(Infinity);
  return true;
}

export async function continueFromHere(): Promise<void> {
  const until = playback.time.value;
  if (!(await leaveFor(scenario.value, until))) return;
  remark.value = `You are back at ${formatTime(until)}, and what you do next makes a new history. The run you left is under Compare.`;
}

export async function switchRuns(): Promise<void> {
  if (otherRun.value) await leaveFor(otherRun.value.scenario);
}
