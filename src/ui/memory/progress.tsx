import type { JSX } from 'preact';
import { formatSize } from '../../trace/format.ts';
import { latest } from '../clients/latest.ts';
import { Refusal } from '../devices/use-driver.tsx';
import { command, give } from '../state/machine.ts';
import { SPEEDS } from '../state/playback.ts';
import { playback, selected, stateAt } from '../state/store.ts';
import { MEMORY_TOOL } from './editor.tsx';

const lastInput = latest(({ kind }) => kind === 'input');
const lastAtSocket = latest(({ socket }) => socket !== undefined);

const FASTEST = Math.max(...SPEEDS);

/** Each block takes its turn in the story, which soon grows dull. */
function Hurry(): JSX.Element {
  const slow = playback.speed.value < FASTEST;
  function hurry(): void {
    if (slow) playback.speed.value = FASTEST;
    else playback.seek(Infinity);
  }
  return (
    <button
      type="button"
      class="button"
      title={slow ? `Play at ${FASTEST}×` : 'Go to the end'}
      onClick={hurry}
    >
      {slow ? 'Faster' : 'Skip'}
    </button>
  );
}

function Bar({ label, share, words }: { label: string; share: number; words: string }): JSX.Element {
  return (
    <div class="form-row">
      <b>{label}</b>
      <progress aria-label={label} value={share} />
      <output class="muted">{words}</output>
      {playback.playing && <Hurry />}
    </div>
  );
}

const LABELS = {
  erase: { running: 'Erasing', done: 'Erased', failed: 'Erase failed', stopped: 'Erase stopped' },
  fill: { running: 'Filling', done: 'Filled', failed: 'Fill failed', stopped: 'Fill stopped' },
};

export function JobProgress({ socket }: { socket: number }): JSX.Element | null {
  const job = stateAt('driver.memory-tool')?.jobs.find((each) => each.socket === socket);
  // A finished job stays until the user turns to something else.
  const current = /^(memory-tool (erase|fill|stop)|Wait)$/.test(lastInput.value?.name ?? '');
  if (!job || (job.status !== 'running' && !current)) return null;
  const { action, status, done, total, reason } = job;
  const stop = (): unknown => give({ do: 'action', driver: MEMORY_TOOL, action: 'stop', args: { socket } });
  return (
    <>
      <Bar
        label={LABELS[action][status]}
        share={done / total}
        words={`${formatSize(done)} of ${formatSize(total)}`}
      />
      <Refusal reason={reason === 'ERASE_FAILED' ? `${reason}: the card could not erase a block` : reason} />
      {status === 'running' && playback.live.value && (
        <div class="form-row">
          <span class="muted">The clock has paused.</span>
          <button
            type="button"
            class="button primary"
            onClick={() => command((machine) => machine.carryOn(socket))}
          >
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
