import type { JSX } from 'preact';
import { newMachine } from '../state/machine.ts';
import { messageOf, notice } from '../state/notices.ts';

/** Starts a machine that has software, or one that has none. */
export function NewMachine({ software }: { software: boolean }): JSX.Element {
  const start = (): Promise<void> =>
    newMachine(software ? {} : { software }).catch((error: unknown) => {
      notice.value = messageOf(error);
    });
  return (
    <button type="button" class="button" onClick={start}>
      Start a machine with {software ? '' : 'no '}software
    </button>
  );
}
