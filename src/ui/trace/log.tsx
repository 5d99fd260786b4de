import type { JSX } from 'preact';
import type { TraceRecord } from '../../trace/record.ts';
import { ActorChip, troubleOf } from '../components/controls.tsx';
import { Rows } from './rows.tsx';

function logRow(record: TraceRecord): JSX.Element {
  const trouble = troubleOf(record);
  return (
    <>
      <span class="log-actor">
        <ActorChip record={record} />
      </span>
      <span class="log-name clip">{record.name}</span>
      <span class="log-text clip" title={record.text}>
        {record.text}
      </span>
      {trouble && <span class={`chip ${trouble}`}>{record.status ?? 'Fault'}</span>}
    </>
  );
}

export function Log(): JSX.Element {
  return <Rows label="Log" row={logRow} />;
}
