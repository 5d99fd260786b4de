import type { JSX } from 'preact';
import { Icon } from '../components/icon.tsx';

interface Props {
  class: string;
  children: string;
  onPick(files: File[]): void;
}

export function FilePicker({ class: look, children, onPick }: Props): JSX.Element {
  return (
    <label class={look} title="A CIS dump, a card file, a memory or disk image, or a scenario">
      <input
        type="file"
        multiple
        class="visually-hidden"
        onChange={({ currentTarget }) => {
          onPick([...(currentTarget.files ?? [])]);
          // Picking the same file again must count as a change.
          currentTarget.value = '';
        }}
      />
      <Icon name="file" />
      {children}
    </label>
  );
}
