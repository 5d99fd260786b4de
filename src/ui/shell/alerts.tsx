import type { Signal } from '@preact/signals';
import type { JSX } from 'preact';
import { IconButton } from '../components/controls.tsx';
import { overdue, start, stop } from '../state/machine.ts';
import { failure, notice, remark, storeNotice } from '../state/notices.ts';

function Message({
  text,
  tone,
}: {
  text: Signal<string | undefined>;
  tone?: 'bad' | 'warn';
}): JSX.Element | null {
  if (text.value === undefined) return null;
  return (
    <div class={`alert ${tone ?? ''}`} role={tone ? 'alert' : 'status'}>
      <p>{text.value}</p>
      <IconButton
        icon="close"
        label="Dismiss"
        onClick={() => {
          text.value = undefined;
        }}
      />
    </div>
  );
}

export function Alerts(): JSX.Element {
  return (
    <section class="alerts" aria-label="Messages">
      {failure.value !== undefined && (
        <div class="alert bad" role="alert">
          <p>
            <strong>The machine has stopped.</strong> {failure.value}
          </p>
          <button type="button" class="button" onClick={start}>
            Start it again
          </button>
        </div>
      )}
      {overdue.value && (
        <div class="alert" role="status">
          <p>The machine is still working…</p>
          <button type="button" class="button" onClick={stop}>
            Stop
          </button>
        </div>
      )}
      <Message text={storeNotice} tone="warn" />
      <Message text={notice} tone="bad" />
      <Message text={remark} />
    </section>
  );
}
