// The code in the editor. Anything that is edited becomes a draft, which is stored at every keystroke.
import { computed, effect, signal, untracked } from '@preact/signals';
import { z } from 'zod';
import type { SourceFile } from '../../lab/code/code.ts';
import { Kept } from '../state/kept.ts';
import { opened, scenario } from '../state/machine.ts';
import { FIRST_CLIENT } from './first-client.ts';

const files = z.array(z.object({ name: z.string(), source: z.string() })).min(1);
const draftSchema = z.object({
  id: z.string(),
  /** Zero until it is edited. */
  savedAt: z.number(),
  files,
  /** The code that it began as or last ran as, by which a session finds its draft again. */
  basis: files,
});

export type Draft = z.output<typeof draftSchema>;

const store = new Kept('pccard-lab.draft.', 1, draftSchema);

/** Newest first. */
export const drafts = signal(store.all().sort((a, b) => b.savedAt - a.savedAt));

/** What the session ran last. */
export const running = computed(
  () => scenario.value.inputs.findLast((input) => input.do === 'load-code')?.files,
);

const newId = (): string => crypto.getRandomValues(new Uint32Array(2)).join('-');

function fresh(code: readonly SourceFile[]): Draft {
  return { id: newId(), savedAt: 0, files: [...code], basis: [...code] };
}

export function sameCode(a: readonly SourceFile[], b: readonly SourceFile[] = []): boolean {
  return (
    a.length === b.length &&
    a.every(({ name, source }, at) => name === b[at]?.name && source === b[at].source)
  );
}

export const shown = signal(drafts.value[0] ?? fresh([FIRST_CLIENT]));

/** Shows a copy of some code. No draft is touched. */
export function startFrom(code: readonly SourceFile[]): void {
  shown.value = fresh(code);
}

/** Shows the user's own draft of some code, if there is one, and otherwise a copy. */
export function resumeFrom(code: readonly SourceFile[]): void {
  shown.value = drafts.value.find(({ basis }) => sameCode(basis, code)) ?? fresh(code);
}

function save(change: Partial<Draft>): void {
  const draft = { ...shown.value, ...change, savedAt: Date.now() };
  shown.value = draft;
  drafts.value = [draft, ...drafts.value.filter(({ id }) => id !== draft.id)];
  store.write(draft.id, draft);
}

export function edit(name: string, source: string): void {
  save({ files: shown.value.files.map((file) => (file.name === name ? { name, source } : file)) });
}

export function noteRun({ id, savedAt, files }: Draft): void {
  if (savedAt && id === shown.value.id) save({ basis: files });
}

export function deleteDraft({ id }: Draft): void {
  store.remove(id);
  drafts.value = drafts.value.filter((draft) => draft.id !== id);
  shown.value = drafts.value[0] ?? fresh([FIRST_CLIENT]);
}

// A session that comes with code shows it.
effect(() => {
  void opened.value;
  untracked(() => running.value && resumeFrom(running.value));
});
