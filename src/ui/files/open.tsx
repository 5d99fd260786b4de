import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { printable } from '../../cis/text.ts';
import { Section } from '../components/controls.tsx';
import { openFiles } from './bring.ts';
import { attempt, showDialog } from './commands.ts';
import { KEPT } from './database.ts';
import { downloadScenario } from './download.ts';
import { FilePicker } from './file-picker.tsx';
import { forget, type Recent, recall, recentSessions, reopen } from './keeper.ts';

function standing({ savedAt, current, unkept, fault }: Recent): string {
  return [
    savedAt > 0 && new Date(savedAt).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' }),
    current && 'on the bench now',
    unkept && 'only in this tab',
    fault && `cannot be opened: ${fault}`,
  ]
    .filter(Boolean)
    .join(' · ');
}

function Row({ session, onForgotten }: { session: Recent; onForgotten(): void }): JSX.Element {
  const [sure, setSure] = useState(false);
  const { id, current, fault } = session;
  const label = printable(session.label);
  const forgetIt = (): Promise<void> =>
    forget(id).then(onForgotten, (error: unknown) => attempt('forget it', () => Promise.reject(error)));
  return (
    <li class="file-row">
      <span class="file-name">
        <strong class="clip">{label}</strong>
        <span class="muted small">{standing(session)}</span>
      </span>
      {!current && !fault && (
        <button
          type="button"
          class="button small"
          aria-label={`Reopen ${label}`}
          onClick={() => attempt('reopen that session', () => reopen(id))}
        >
          Reopen
        </button>
      )}
      {!fault && (
        <button
          type="button"
          class="button small"
          aria-label={`Save ${label}`}
          onClick={() =>
            attempt('save that session', async () => downloadScenario((await recall(id)).scenario))
          }
        >
          Save
        </button>
      )}
      {!current && (
        <button
          type="button"
          class="button small"
          aria-label={`${sure ? 'Forget for good' : 'Forget'} ${label}`}
          onClick={() => (sure ? forgetIt() : setSure(true))}
          onBlur={() => setSure(false)}
        >
          {sure ? 'Forget for good?' : 'Forget'}
        </button>
      )}
    </li>
  );
}

export function Open(): JSX.Element {
  const [sessions, setSessions] = useState<Recent[]>();
  const refresh = (): void => void recentSessions().then(setSessions);
  useEffect(refresh, []);
  return (
    <>
      <div class="cluster">
        <FilePicker class="button primary" onPick={(files) => attempt('open them', () => openFiles(files))}>
          Choose files
        </FilePicker>
        <button type="button" class="button" onClick={() => showDialog('Paste a dump')}>
          Paste a dump or a link
        </button>
      </div>
      <p class="muted">
        A scenario, a card file, a CIS dump in any form, or a memory or disk image, alone or with its CIS
        file. You can also drop or paste any of them anywhere on the page.
      </p>
      <Section title="Recent sessions">
        <ul aria-label="Recent sessions">
          {sessions?.map((session) => (
            <Row key={session.id} session={session} onForgotten={refresh} />
          ))}
        </ul>
        <p class="muted small">
          {sessions?.length === 0 && 'None yet. '}
          This browser keeps the last {KEPT.edited} that you worked on. Save any that you want for longer.
        </p>
      </Section>
    </>
  );
}
