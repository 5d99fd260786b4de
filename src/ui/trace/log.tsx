import type { JSX } from 'preact';
import type { TraceRecord } from '../../trace/record.ts';
import { ActorChip, isTrouble } from '../components/controls.tsx';
import { Rows } from './rows.tsx';

function logRow(record: TraceRecord): JSX.Element {
  return (
    <>
      <span class="log-actor">
        <ActorChip record={record} />
      </span>
      <span class="log-name clip">{record.name}</span>
      <span class="log-text clip">{record.text}</span>
      {isTrouble(record) && <span class="chip bad">{record.status ?? 'Fault'}</span>}
    </>
  );
}

export function Log(): JSX.Element {
  return <Rows label="Log" row={logRow} />;
}
