import { signal } from '@preact/signals';

/** Why the last thing the user tried did not work. It stays until dismissed or until something works. */
export const notice = signal<string | undefined>(undefined);

/** Why the machine has stopped for good. */
export const failure = signal<string | undefined>(undefined);

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
