// What the page opens as it loads, and the ways in which things arrive later.
import { showFirst } from '../state/machine.ts';
import { notice } from '../state/notices.ts';
import { bring, openFiles, pasted } from './bring.ts';
import { closeDialog } from './commands.ts';
import { resume, startKeeping } from './keeper.ts';

const hasLink = (): boolean => /^#scenario\d+=/.test(location.hash);

/** Once it is open the link leaves the address, or a reload would lay it over the work done since. */
async function followLink(): Promise<string | undefined> {
  const [problem] = await bring([new File([location.hash], 'the link')]);
  if (problem === undefined) history.replaceState(null, '', location.pathname + location.search);
  return problem;
}

export function isTextBox(target: EventTarget | null): boolean {
  return (
    target instanceof Element && target.closest('textarea, input:read-write, [contenteditable]') !== null
  );
}

/** Opens the files of a drop or a paste, or else its text. */
export function takeIn(data: DataTransfer, socket?: number): void {
  const text = data.getData('text/plain') || data.getData('text/uri-list');
  if (data.files.length === 0 && text.trim() === '') return;
  closeDialog();
  void openFiles(data.files.length > 0 ? [...data.files] : [pasted(text)], socket);
}

function onPaste(event: ClipboardEvent): void {
  if (!event.clipboardData || isTextBox(event.target)) return;
  event.preventDefault();
  takeIn(event.clipboardData);
}

export async function arrive(): Promise<void> {
  startKeeping();
  addEventListener('paste', onPaste);
  addEventListener('hashchange', async () => {
    if (hasLink()) notice.value = await followLink();
  });
  const linked = hasLink();
  const problem = linked ? await followLink() : undefined;
  if (!linked || problem !== undefined) await resume();
  showFirst();
  if (problem !== undefined) notice.value = problem;
}
