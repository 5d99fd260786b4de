import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { printable } from '../../cis/text.ts';
import { formatSize } from '../../trace/format.ts';
import { Dialog } from '../components/dialog.tsx';
import type { Question } from './bring.ts';
import { Choice } from './choice.tsx';

const DOUBTS = {
  kind: 'do not show what kind of card they came from',
  layout: 'do not show whether they are a CIS, or how it is laid out',
};

const WORDS: Readonly<Record<string, readonly [title: string, hint: string]>> = {
  sram: ['An SRAM card', 'The file is its memory.'],
  flash: ['A flash card', 'The file is what its chips hold.'],
  ata: ['An ATA disk', 'The file is its sectors.'],
  dump: ['A card known by its CIS', 'The file is that CIS or, if a CIS file comes with it, common memory.'],
  packed: ['A packed CIS', 'Every byte counts, as in Linux’s files.'],
  attribute: ['Attribute memory', 'Only the bytes at even addresses count.'],
};

export function QuestionDialog({ file, about, choices, hasCis, answer }: Question): JSX.Element {
  const [cis, setCis] = useState<File>();
  return (
    <Dialog title={`What is ${printable(file.name)}?`} onClose={() => answer(undefined)}>
      <p>
        The contents ({formatSize(file.size)}) {DOUBTS[about]}.
      </p>
      {about === 'kind' && !hasCis && (
        <label class="cluster small">
          Its CIS file, if you have one:
          <input type="file" onChange={({ currentTarget }) => setCis(currentTarget.files?.[0])} />
        </label>
      )}
      <div class="choices">
        {choices.map((choice) => {
          const [title, hint] = WORDS[choice] ?? [choice];
          return <Choice key={choice} title={title} hint={hint} onClick={() => answer({ choice, cis })} />;
        })}
      </div>
    </Dialog>
  );
}
