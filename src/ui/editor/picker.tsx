import type { JSX } from 'preact';
import { STARTERS } from '../../lab/code/starters.ts';
import { type Draft, drafts, running, sameCode, shown, startFrom } from './drafts.ts';
import { FIRST_CLIENT } from './first-client.ts';

interface Option {
  readonly key: string;
  readonly label: string;
  readonly files: Draft['files'];
}

const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: 'short', timeStyle: 'short' });

const STARTS: readonly Option[] = [
  { key: 'first', label: 'A first client', files: [FIRST_CLIENT] },
  ...STARTERS.map(({ id, files }) => ({ key: id, label: `The ${id} driver`, files })),
];

/** Chooses what the editor shows: a draft, the session's code, or a standard driver's. */
export function Picker(): JSX.Element {
  const { id, savedAt, files } = shown.value;
  const groups: Record<string, readonly Option[]> = {
    'Your drafts': drafts.value.map((draft) => ({
      key: draft.id,
      label: `${draft.files[0]?.name}, edited ${WHEN.format(draft.savedAt)}`,
      files: draft.files,
    })),
    'Start from': STARTS,
    'In this session': running.value
      ? [{ key: 'session', label: `${running.value[0]?.name}, as it last ran`, files: running.value }]
      : [],
  };
  const options = Object.values(groups).flat();
  const unedited = options.slice(drafts.value.length).find((option) => sameCode(files, option.files));
  const value = savedAt ? id : (unedited?.key ?? '');

  function choose(key: string): void {
    const draft = drafts.value.find((each) => each.id === key);
    if (draft) shown.value = draft;
    else startFrom(options.find((option) => option.key === key)?.files ?? files);
  }

  return (
    <select
      class="field"
      aria-label="Code to edit"
      value={value}
      onChange={(event) => choose(event.currentTarget.value)}
    >
      {value === '' && <option value="">{files[0]?.name}</option>}
      {Object.entries(groups).map(
        ([label, members]) =>
          members.length > 0 && (
            <optgroup key={label} label={label}>
              {members.map((option) => (
                <option key={option.key} value={option.key}>
                  {option.label}
                </option>
              ))}
            </optgroup>
          ),
      )}
    </select>
  );
}
