import type { JSX } from 'preact';
import type { TraceState } from '../../lab/views.ts';
import { formatSize } from '../../trace/format.ts';
import { latest } from '../clients/latest.ts';
import { Refusal } from '../devices/use-driver.tsx';
import { give } from '../state/machine.ts';
import { playback, selected, stateAt, timeline } from '../state/store.ts';
import { MEMORY_TOOL } from './editor.tsx';

type Job = NonNullable<TraceState['driver.memory-tool']>['jobs'][number];

/** An action runs for 30 s of the machine's time at most. So many waits follow it before the user is asked. */
const WAITS = 3;

function jobIn(socket: number, id?: number): Job | undefined {
  return stateAt('driver.memory-tool', id)?.jobs.find((job) => job.socket === socket);
}

/** Gives the input that starts a job, if any, lets the job go on for a good while, and plays it all. */
export async function runJob(socket: number, start?: () => Promise<unknown>): Promise<void> {
  const first = timeline.lastId + 1;
  if (start && !(await start())) return;
  for (let waits = 0; waits < WAITS && jobIn(socket, timeline.lastId)?.status === 'running'; waits++) {
    const before = timeline.lastId;
    await give({ do: 'wait', for: '1 ms' });
    if (timeline.lastId === before) break;
  }
  playback.playFrom(first);
}

function Bar({ label, share, words }: { label: string; share: number; words: string }): JSX.Element {
  return (
    <div class="form-row">
      <b>{label}</b>
      <progress aria-label={label} value={share} />
      <output class="muted">{words}</output>
      {playback.playing && (
        <button type="button" class="button" title="Go to the end" onClick={() => playback.seek(Infinity)}>
          Skip
        </button>
      )}
    </div>
  );
}

const LABELS = {
  erase: { running: 'Erasing', done: 'Erased', failed: 'Erase failed', stopped: 'Erase stopped' },
  fill: { running: 'Filling', done: 'Filled', failed: 'Fill failed', stopped: 'Fill stopped' },
};

export function JobProgress({ socket }: { socket: number }): JSX.Element | null {
  const job = jobIn(socket);
  if (!job) return null;
  const { action, status, done, total, reason } = job;
  const stop = (): unknown => give({ do: 'action', driver: MEMORY_TOOL, action: 'stop', args: { socket } });
  return (
    <>
      <Bar
        label={LABELS[action][status]}
        share={done / total}
        words={`${formatSize(done)} of ${formatSize(total)}`}
      />
      <Refusal reason={reason} />
      {status === 'running' && playback.live.value && (
        <div class="form-row">
          <span class="muted">This takes long. The clock waits for you.</span>
          <button type="button" class="button primary" onClick={() => runJob(socket)}>
            Go on
          </button>
          <button type="button" class="button" onClick={stop}>
            Stop
          </button>
        </div>
      )}
    </>
  );
}

const lastInput = latest(({ kind }) => kind === 'input');
const lastAtSocket = latest(({ socket }) => socket !== undefined);

/** A format is one long call, so its progress is the cursor's way through that call. */
export function FormatProgress({ socket }: { socket: number }): JSX.Element | null {
  const input = lastInput.value;
  const now = selected.value?.time ?? 0;
  const work = lastAtSocket.value;
  if (input?.name !== 'ftl format' || input.end === undefined || now >= input.end) return null;
  if (work?.socket !== socket || work.id < input.id) return null;
  const share = (now - input.time) / (input.end - input.time);
  return <Bar label="Formatting" share={share} words={`${Math.floor(100 * share)}%`} />;
}
