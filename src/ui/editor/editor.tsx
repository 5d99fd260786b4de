import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import {
  CodeError,
  describeProblem,
  type LoadResult,
  type Problem,
  problemOf,
  type SourceFile,
} from '../../lab/code/code.ts';
import { instrument } from '../../lab/code/instrument.ts';
import { NewMachine } from '../call/new-machine.tsx';
import { give, scenario } from '../state/machine.ts';
import { playback, stateAt, timeline } from '../state/store.ts';
import { CodeView } from './code-view.tsx';
import { deleteDraft, noteRun, running, sameCode, shown } from './drafts.ts';
import { output } from './output.ts';
import { Picker } from './picker.tsx';
import './editor.css';

/** How long the typing must pause before the code is checked. */
const PAUSE_MS = 700;

const fileName = signal('');
const busy = signal(false);

/** Parses the code and runs none of it. */
function syntaxProblem(files: readonly SourceFile[]): Problem | undefined {
  try {
    for (const file of files) instrument(file, []);
    return undefined;
  } catch (error) {
    if (error instanceof CodeError) return error.problem;
    throw error;
  }
}

function Status({ loaded, current }: { loaded: string | undefined; current: boolean }): JSX.Element {
  if (busy.value) return <span class="muted">Starting…</span>;
  const { stale, lines = [] } = output.value ?? {};
  if (!loaded)
    return (
      <span class="muted">
        Not running.{lines.length === 0 && ' What your driver logs or throws shows here.'}
      </span>
    );
  const halted = lines.some(({ name, client }) => name === 'Driver stopped' && client === loaded);
  return (
    <>
      <span class={`chip ${halted ? 'bad' : 'good'}`}>
        {loaded} is {halted ? 'stopped' : 'running'}
      </span>
      {!current && <span class="muted">Run loads the code above.</span>}
      {current && stale && <span class="muted">That is earlier code. This did not load.</span>}
    </>
  );
}

export function DriverPanel(): JSX.Element {
  const draft = shown.value;
  const { files } = draft;
  const file = (files.find(({ name }) => name === fileName.value) ?? files[0]) as SourceFile;
  const [syntax, setSyntax] = useState<Problem>();
  const [goTo, setGoTo] = useState<Problem>();
  const { driver, lines = [] } = output.value ?? {};
  const loaded = stateAt('drivers', timeline.lastId)?.find((id) => id === driver);
  const current = sameCode(files, running.value);
  // A fault's line number holds only for the code that ran.
  const problem = syntax ?? (current ? lines.map(problemOf).find(Boolean) : undefined);
  const software = scenario.value.machine?.software !== false;

  useEffect(() => {
    const timer = setTimeout(() => setSyntax(syntaxProblem(files)), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [files]);

  function point(at: Problem): void {
    fileName.value = at.file;
    setGoTo({ ...at });
  }

  async function run(): Promise<void> {
    if (busy.value) return;
    const wrong = syntaxProblem(files);
    setSyntax(wrong);
    if (wrong) return point(wrong);
    busy.value = true;
    const result = (await give({ do: 'load-code', files })) as LoadResult | undefined;
    busy.value = false;
    if (result) noteRun(draft);
    if (result && !result.ok && result.problem) point(result.problem);
  }

  return (
    <section
      aria-label="Driver editor"
      class="editor roomy"
      onKeyDown={(event) => {
        if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) void run();
      }}
    >
      <div class="editor-bar">
        <Picker />
        {draft.savedAt > 0 && (
          <button
            type="button"
            class="button"
            onClick={() => confirm(`Delete this draft of ${files[0]?.name} for good?`) && deleteDraft(draft)}
          >
            Delete
          </button>
        )}
        <button
          type="button"
          class="button primary"
          title="Load it, in place of any driver with its id (Ctrl+Enter)"
          disabled={!software}
          onClick={run}
        >
          Run
        </button>
      </div>
      {files.length > 1 && (
        <div class="editor-files cluster mono">
          {files.map(({ name }) => (
            <button
              key={name}
              type="button"
              aria-pressed={name === file.name}
              onClick={() => {
                fileName.value = name;
              }}
            >
              {name}
            </button>
          ))}
        </div>
      )}
      <CodeView
        draft={draft.id}
        file={file}
        problem={problem?.file === file.name ? problem : undefined}
        goTo={goTo}
      />
      <section class="editor-output small" aria-label="Driver output">
        <p class="cluster" role="status">
          {software ? <Status loaded={loaded} current={current} /> : 'A driver needs Card Services.'}
          {!software && <NewMachine software />}
          {loaded && (
            <button type="button" class="button" onClick={() => give({ do: 'unload', driver: loaded })}>
              Unload
            </button>
          )}
        </p>
        <div aria-live="polite">
          {syntax && (
            <button type="button" class="editor-line bad" onClick={() => point(syntax)}>
              {describeProblem(syntax)}
            </button>
          )}
          {lines.map((record) => (
            <button
              key={record.id}
              type="button"
              class={record.kind === 'fault' ? 'editor-line bad' : 'editor-line'}
              title="Show in the trace"
              onClick={() => {
                playback.select(record.id);
                const at = problemOf(record);
                if (at) point(at);
              }}
            >
              {record.text}
            </button>
          ))}
        </div>
      </section>
    </section>
  );
}
