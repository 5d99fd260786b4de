import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { bring, pasted } from './bring.ts';
import { closeDialog } from './commands.ts';

/** It outlives the dialog, so that a text mended by hand is not lost to a stray Escape. */
const text = signal('');

export function Paste(): JSX.Element {
  const [problem, setProblem] = useState<string>();
  const [reading, setReading] = useState(false);
  const box = useRef<HTMLTextAreaElement>(null);
  useLayoutEffect(() => {
    box.current?.focus();
    box.current?.select();
  }, []);

  async function read(): Promise<void> {
    setReading(true);
    const [first] = await bring([pasted(text.value)]);
    setReading(false);
    setProblem(first);
    if (first === undefined) closeDialog();
  }

  return (
    <>
      <p class="muted">
        A CIS as a hex dump, plain bytes, a C array, <code>dump_cis</code> output or <code>pack_cis</code>{' '}
        source; prompts and prose around it do no harm. A card file, a scenario or a link works too.
      </p>
      <textarea
        ref={box}
        class="field mono text-box"
        aria-label="The text to open"
        rows={12}
        wrap="off"
        spellcheck={false}
        placeholder="00000000: 0103 0000 ff15 …"
        value={text.value}
        onInput={({ currentTarget }) => {
          text.value = currentTarget.value;
        }}
      />
      {problem !== undefined && (
        <p class="callout bad" role="alert">
          {problem}
        </p>
      )}
      <div class="cluster">
        <button type="button" class="button primary" disabled={reading || !text.value.trim()} onClick={read}>
          Open it
        </button>
      </div>
    </>
  );
}
