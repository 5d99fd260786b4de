// Perfetto's JSON trace format: a thread for each layer, a slice for each record, a flow for each cause.
import { LAYER_NAMES, LAYERS, type TraceRecord } from '../record.ts';
import type { Trace } from '../trace.ts';
import { line } from './json-lines.ts';

const PID = 1;

/** The format counts microseconds, and takes fractions. */
const micros = (ns: number): number => ns / 1000;

const tid = (record: TraceRecord): number => LAYERS.indexOf(record.layer) + 1;

function* metadata(): Generator<object> {
  yield { ph: 'M', pid: PID, name: 'process_name', args: { name: 'PC Card Lab' } };
  for (const [index, layer] of LAYERS.entries()) {
    const thread = { ph: 'M', pid: PID, tid: index + 1 };
    yield { ...thread, name: 'thread_name', args: { name: LAYER_NAMES[layer] } };
    yield { ...thread, name: 'thread_sort_index', args: { sort_index: LAYERS.length - index } };
  }
}

function slice(record: TraceRecord): object {
  const { id, time, end = time, name, kind, text, cause, socket, client, status, section, fields } = record;
  const values = fields?.map((field) => [[field.name, field.direction].join(' ').trim(), field.value]);
  return {
    ph: 'X',
    pid: PID,
    tid: tid(record),
    ts: micros(time),
    dur: micros(end - time),
    name,
    cat: kind,
    args: { id, text, cause, socket, client, status, section, fields: values && Object.fromEntries(values) },
  };
}

function* events(trace: Trace): Generator<object> {
  yield* metadata();
  const effects = new Map<number, number[]>();
  for (const { id, cause } of trace.records) {
    if (!trace.get(cause)) continue;
    const siblings = effects.get(cause);
    if (siblings) siblings.push(id);
    else effects.set(cause, [id]);
  }
  // A flow's end binds to the slice that is open on its thread, so each follows its own slice directly.
  for (const record of trace.records) {
    yield slice(record);
    const flow = { pid: PID, tid: tid(record), ts: micros(record.time), name: 'cause', cat: 'cause' };
    if (trace.get(record.cause)) yield { ph: 'f', bp: 'e', id: record.id, ...flow };
    for (const id of effects.get(record.id) ?? []) yield { ph: 's', id, ...flow };
  }
}

export function* perfetto(trace: Trace): Generator<string> {
  yield '{"displayTimeUnit":"ns","traceEvents":[\n';
  let separator = '';
  for (const event of events(trace)) {
    yield separator + line(event);
    separator = ',';
  }
  yield ']}\n';
}
