import type { JSX } from 'preact';
import { describeRegisters, type RegisterView } from '../../lab/views.ts';
import { hex } from '../../trace/format.ts';
import { ADAPTERS } from '../adapters/fitted.ts';
import { Empty, Section } from '../components/controls.tsx';
import { playback, stateAt, timeline } from '../state/store.ts';
import { inspectedSocket, SocketPicker } from './socket-picker.tsx';
import './registers.css';

/** `before` is the same register one step earlier. */
function Register({ now, before = now }: { now: RegisterView; before?: RegisterView }): JSX.Element {
  const changed = now.value !== before.value;
  const changes = now.fields.filter((field, index) => field.value !== before.fields[index]?.value);
  return (
    <details class={changed ? 'register changed' : 'register'}>
      <summary>
        <span class="mono muted">{hex(now.index)}</span>
        <span class="register-name">{now.name}</span>
        <span class="mono">
          {changed && <span class="muted">{hex(before.value)} → </span>}
          {hex(now.value)}
        </span>
        {changed && (
          <span class="register-changes">
            {changes.map(({ name, value }) => `${name}: ${value}`).join(' · ')}
          </span>
        )}
      </summary>
      <table class="table">
        <tbody>
          {now.fields.map((field) => (
            <tr key={field.name} class={changes.includes(field) ? 'pointed' : ''}>
              <th scope="row">{field.name}</th>
              <td>{field.value}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </details>
  );
}

export function RegistersPanel(): JSX.Element {
  const key = `socket.${inspectedSocket.value}.registers` as const;
  const state = stateAt(key);
  if (!state) return <Empty>The adapter has not started yet.</Empty>;
  const previous = playback.rows[playback.row.value - 1] ?? 0;
  const before = describeRegisters(stateAt(key, timeline.burstEnd(previous, playback.detail.value)) ?? state);
  const registers = describeRegisters(state);
  const groups = [...new Set(registers.map(({ group }) => group))];
  return (
    <div class="stack">
      <div class="cluster">
        <SocketPicker />
        <span class="muted small">{ADAPTERS[state.adapter]?.name}: open one to see its bits</span>
      </div>
      {groups.map((title) => (
        <Section key={title} title={title}>
          {registers.map(
            (register, index) =>
              register.group === title && (
                <Register key={register.name} now={register} before={before[index]} />
              ),
          )}
        </Section>
      ))}
    </div>
  );
}
