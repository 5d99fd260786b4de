// The programs that the DOS tab offers, and how one is run.
import { signal } from '@preact/signals';
import { dosInput } from '../../lab/dos-program.ts';
import { LIMITS } from '../../lab/files/limits.ts';
import { formatSize } from '../../trace/format.ts';
import { give } from '../state/machine.ts';
import { inspectorTab } from '../state/store.ts';

export type Program = ReturnType<typeof dosInput>;

const EXAMPLES = Object.entries(
  import.meta.glob<string>('../../../examples/dos/*.COM', {
    eager: true,
    import: 'default',
    query: '?url&inline',
  }),
).map(([path, url]) => {
  const bytes = Uint8Array.from(atob(url.replace(/^.*,/, '')), (character) => character.charCodeAt(0));
  return dosInput(path.replace(/^.*\//, ''), bytes);
});

/** The examples, and what has been opened since the page was loaded, newest first. */
export const programs = signal<readonly Program[]>(EXAMPLES);

export async function openProgram(file: File): Promise<void> {
  if (file.size > LIMITS.programBytes)
    throw new Error(`it is ${formatSize(file.size)}, and the limit is ${formatSize(LIMITS.programBytes)}`);
  const program = dosInput(file.name, new Uint8Array(await file.arrayBuffer()));
  programs.value = [program, ...programs.value.filter(({ name }) => name !== program.name)];
  inspectorTab.value = 'DOS';
  await give(program);
}
