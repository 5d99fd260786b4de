import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { SessionCard } from '../../lab/views.ts';
import { Dialog } from '../components/dialog.tsx';
import { Choice } from '../files/choice.tsx';
import { attempt } from '../files/commands.ts';
import { download } from '../files/download.ts';
import { ask } from '../state/machine.ts';
import type { CisForm } from './examine.ts';

const FORMS: readonly [form: CisForm, title: string, hint: string, ending: string][] = [
  ['packed', 'Packed bytes', 'One after another, as Linux loads them', '.cis'],
  ['attribute', 'Attribute space', 'At the even addresses, as on the card', '.attribute.bin'],
  ['packCis', 'pack_cis text', 'Source for the Linux tool, to edit by hand', '.pack_cis.txt'],
];

export function SaveAs({ card, draft }: { card: SessionCard; draft: Uint8Array | undefined }): JSX.Element {
  const [open, setOpen] = useState(false);

  function save(form: CisForm, ending: string): void {
    setOpen(false);
    void attempt('save the CIS', async () =>
      download(await ask((machine) => machine.cisFile(card.name, form, draft)), card.title, ending),
    );
  }

  return (
    <>
      <button type="button" class="button" onClick={() => setOpen(true)}>
        Save as…
      </button>
      {open && (
        <Dialog
          title={draft ? 'Save the CIS, with your edits' : 'Save the CIS'}
          onClose={() => setOpen(false)}
        >
          <div class="choices three">
            {FORMS.filter(([form]) => form !== 'attribute' || card.kind !== 'cardbus').map(
              ([form, title, hint, ending]) => (
                <Choice key={form} title={title} hint={hint} onClick={() => save(form, ending)} />
              ),
            )}
          </div>
        </Dialog>
      )}
    </>
  );
}
