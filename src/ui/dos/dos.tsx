import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { DOS_OUTPUT, isFromDos } from '../../lab/dos-program.ts';
import type { MachineSetup } from '../../lab/scenario.ts';
import type { TraceRecord } from '../../trace/record.ts';
import { submitted } from '../devices/use-driver.tsx';
import { give, newMachine, scenario } from '../state/machine.ts';
import { messageOf, notice } from '../state/notices.ts';
import { playback, stateAt, timeline } from '../state/store.ts';
import { type Program, programs } from './programs.ts';
import '../devices/forms.css';
import './dos.css';

const LINES_SHOWN = 300;

/** None has a driver that would take a card before the program can. */
const MACHINES: Readonly<Record<string, MachineSetup>> = {
  'Card Services 7.0, no drivers': { drivers: [] },
  'Card Services that says it is 2.1': { drivers: [], csLevel: '0210h' },
  'Card Services that says it is 2.01': { drivers: [], csLevel: '0201h' },
  'No Card Services': { software: false },
};

/** As it stood at the cursor. */
function screenLines(): TraceRecord[] {
  const lines: TraceRecord[] = [];
  for (let id = playback.moment.value; id > timeline.dropped && lines.length < LINES_SHOWN; id--) {
    const record = timeline.get(id);
    if (record && isFromDos(record)) lines.push(record);
  }
  return lines.reverse();
}

function Line({ record: { kind, name, text, fields } }: { record: TraceRecord }): JSX.Element {
  if (kind === 'input') return <div class="dos-command">C:\&gt;{fields?.[0]?.value}</div>;
  return <div class={name === DOS_OUTPUT ? undefined : `dos-remark ${kind}`}>{text}</div>;
}

function Screen(): JSX.Element {
  const lines = screenLines();
  const screen = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => screen.current?.scrollTo(0, screen.current.scrollHeight), [lines.at(-1)]);
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard must be able to scroll it.
    <div class="dos-screen mono" role="log" aria-label="DOS screen" tabIndex={0} ref={screen}>
      {lines.map((record) => (
        <Line key={record.id} record={record} />
      ))}
      {lines.length === 0 && (
        <div class="dos-remark">Run an example, or drop a .COM or .EXE of your own anywhere on the page.</div>
      )}
    </div>
  );
}

function RunForm(): JSX.Element {
  const { inputs, machine } = scenario.value;
  const known = [...programs.value, ...inputs.filter((input): input is Program => input.do === 'dos')];
  const names = [...new Set(known.map(({ name }) => name))];
  const run = submitted((field) => {
    const { name = '', program = '' } = known.find((each) => each.name === field('program')) ?? {};
    const args = field('args').trim();
    void give({
      do: 'dos',
      name,
      ...(args && { args }),
      ...(field('bare') && { socketServices: false }),
      program,
    });
  });
  return (
    <form onSubmit={run}>
      <div class="form-row">
        <select key={names[0]} class="field" name="program" aria-label="Program">
          {names.map((name) => (
            <option key={name}>{name}</option>
          ))}
        </select>
        <input
          class="field"
          name="args"
          aria-label="Arguments"
          placeholder="Arguments"
          autocomplete="off"
          spellcheck={false}
        />
        <button type="submit" class="button primary">
          Run
        </button>
      </div>
      {machine?.software === false && (
        <label class="small">
          <input type="checkbox" name="bare" /> Without Socket Services, too
        </label>
      )}
    </form>
  );
}

export function DosPanel(): JSX.Element {
  const resident = stateAt('dos.resident') ?? [];
  const start = submitted((field) =>
    newMachine(MACHINES[field('machine')]).catch((error: unknown) => {
      notice.value = messageOf(error);
    }),
  );
  return (
    <div class="dos">
      <Screen />
      {resident.length > 0 && <p class="small muted">Resident: {resident.join(', ')}</p>}
      <RunForm />
      <form class="form-row" onSubmit={start}>
        <select class="field" name="machine" aria-label="Machine for DOS">
          {Object.keys(MACHINES).map((label) => (
            <option key={label}>{label}</option>
          ))}
        </select>
        <button type="submit" class="button">
          Start this machine
        </button>
      </form>
    </div>
  );
}
