import { signal } from '@preact/signals';

/** Why the last thing the user tried did not work. It stays until dismissed or until something works. */
export const notice = signal<string | undefined>(undefined);

/** Something worth knowing about the last thing that did work. */
export const remark = signal<string | undefined>(undefined);

/** Why the work is not being kept in this browser as the user would expect. */
export const storeNotice = signal<string | undefined>(undefined);

/** Why the machine has stopped. */
export const failure = signal<string | undefined>(undefined);

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
