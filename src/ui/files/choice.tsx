import type { JSX } from 'preact';

interface Props {
  title: string;
  hint: string | undefined;
  onClick(): void;
}

/** One of a dialog's large buttons. Put them in an element of class "choices". */
export function Choice({ title, hint, onClick }: Props): JSX.Element {
  return (
    <button type="button" class="choice" onClick={onClick}>
      <strong>{title}</strong> <span class="muted small">{hint}</span>
    </button>
  );
}
