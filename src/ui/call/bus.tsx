import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import type { Input } from '../../lab/views.ts';
import type { TraceRecord } from '../../trace/record.ts';
import { Section, Segmented } from '../components/controls.tsx';
import { formatTime } from '../format.ts';
import { give } from '../state/machine.ts';
import { playback, timeline } from '../state/store.ts';
import { numberIn } from './draft.ts';
import { Entry, Row } from './form.tsx';

export type Space = 'port' | 'address';

interface Access {
  readonly at: string;
  readonly width: 8 | 16;
  readonly count: string;
  readonly values: string;
  /** Ports only: memory always moves on. */
  readonly onward?: boolean;
}

const HISTORY = { accesses: 30, rowsSearched: 5000 } as const;

const HELP: Readonly<Record<Space, string>> = {
  port: 'An ISA adapter takes a register’s number at port 3E0h, and shows that register at 3E1h.',
  address: 'A card answers only where a window maps it. Anywhere else reads FFh.',
};

const forms = {
  port: signal<Access>({ at: '3E0h', width: 8, count: '1', values: '' }),
  address: signal<Access>({ at: 'D0000h', width: 8, count: '1', values: '' }),
};

/** The input checks every value, and its refusal names the field. */
function inputFor(space: Space, writes: boolean, { at, width, count, values, onward }: Access): Input {
  const verb = (space === 'port' ? ['in', 'out'] : ['read', 'write'])[Number(writes)];
  const list = values
    .trim()
    .split(/[\s,]+/)
    .map(numberIn);
  const what = writes ? { value: list.length > 1 ? list : list[0] } : { count: numberIn(count) };
  const step = writes && onward ? { step: width / 8 } : {};
  return { do: verb, [space]: numberIn(at), width, ...what, ...step } as Input;
}

/** Newest first. */
function accesses(): TraceRecord[] {
  return timeline
    .rows('story')
    .slice(-HISTORY.rowsSearched)
    .flatMap((id) => timeline.get(id) ?? [])
    .filter(({ kind, fields }) => kind === 'input' && Object.hasOwn(forms, fields?.[0]?.name ?? ''))
    .slice(-HISTORY.accesses)
    .reverse();
}

export function BusAccess({ space }: { space: Space }): JSX.Element {
  const form = forms[space];
  const access = form.value;
  const change = (part: Partial<Access>): void => {
    form.value = { ...access, ...part };
  };
  const submit = (writes: boolean) => (event: Event) => {
    event.preventDefault();
    void give(inputFor(space, writes, access));
  };
  const done = accesses();
  return (
    <>
      <div class="call-form">
        <p class="small">{HELP[space]}</p>
        <div class="call-fields">
          <Entry
            name={space === 'port' ? 'Port' : 'Address'}
            value={access.at}
            onChange={(at) => change({ at })}
          />
          <Row name="Width">
            {() => (
              <Segmented<8 | 16>
                label="Width"
                options={[
                  { value: 8, label: '8 bits' },
                  { value: 16, label: '16 bits' },
                ]}
                value={access.width}
                onChange={(width) => change({ width })}
              />
            )}
          </Row>
          <form class="call-bar" onSubmit={submit(false)}>
            <Entry name="Count" value={access.count} onChange={(count) => change({ count })} />
            <button type="submit" class="button primary">
              Read
            </button>
          </form>
          <form class="call-bar" onSubmit={submit(true)}>
            <Entry
              name="Values"
              placeholder="95h, or several"
              value={access.values}
              onChange={(values) => change({ values })}
            />
            <button type="submit" class="button" disabled={!access.values.trim()}>
              Write
            </button>
          </form>
          {space === 'port' && (
            <label class="call-flag">
              <input
                type="checkbox"
                checked={access.onward}
                onChange={(event) => change({ onward: event.currentTarget.checked })}
              />
              Write each value to the next port, as for a number and then its register
            </label>
          )}
        </div>
      </div>
      <section class="call-result" aria-label="Result" aria-live="polite">
        <Section title="Your accesses, newest first">
          {done.length === 0 && <p class="muted">None yet. Numbers are decimal, or hex as in 3Fh.</p>}
          <ol class="call-history">
            {done.map(({ id, time, text, fields }) => {
              const value = fields?.[1]?.value ?? '';
              return (
                <li key={id}>
                  <button type="button" title="Show in the trace" onClick={() => playback.select(id)}>
                    <span class="muted small">{formatTime(time)}</span>
                    <span>
                      {text} {!text.includes(value) && <span class="mono">{value}</span>}
                    </span>
                  </button>
                </li>
              );
            })}
          </ol>
        </Section>
      </section>
    </>
  );
}
