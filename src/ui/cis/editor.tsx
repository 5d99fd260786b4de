import type { JSX, Ref } from 'preact';
import { useState } from 'preact/hooks';
import { printable } from '../../cis/text.ts';
import { messageOf } from '../state/notices.ts';
import type { CisNode } from './examine.ts';

type Edit = NonNullable<CisNode['edit']>;

interface Props {
  label: string;
  edit: Edit;
  input: Ref<HTMLInputElement>;
  /** Rejects, with the reason, a value that the tuple cannot hold. */
  onSet(edit: Edit): Promise<void>;
  onLeave(): void;
}

export function Editor({ label, edit, input, onSet, onLeave }: Props): JSX.Element {
  const [typed, setTyped] = useState<{ over: Edit; text: string }>();
  const [problem, setProblem] = useState<string>();
  const text = typed?.over === edit ? typed.text : String(edit.value);
  const isFlag = typeof edit.value === 'boolean';

  function set(value: Edit['value']): void {
    setProblem(undefined);
    onSet({ ...edit, value }).catch((error: unknown) => setProblem(printable(messageOf(error))));
  }

  return (
    <form
      class="cis-editor"
      aria-label="Edit the field"
      onKeyDown={({ key }) => key === 'Escape' && onLeave()}
      onSubmit={(event) => {
        event.preventDefault();
        if (!isFlag) set(text);
      }}
    >
      {isFlag ? (
        <label>
          <input
            ref={input}
            type="checkbox"
            checked={edit.value === true}
            onChange={() => set(!edit.value)}
          />
          {label}
        </label>
      ) : (
        <>
          <label>
            <span class="clip">{label}</span>
            <input
              ref={input}
              class="field mono"
              spellcheck={false}
              aria-invalid={problem !== undefined}
              value={text}
              onInput={({ currentTarget }) => setTyped({ over: edit, text: currentTarget.value })}
            />
          </label>
          <button type="submit" class="button">
            Set
          </button>
        </>
      )}
      {problem !== undefined && (
        <p class="callout bad" role="alert">
          {problem}
        </p>
      )}
    </form>
  );
}
