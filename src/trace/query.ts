/** Questions put to a trace: which records match, and what a client did not hear. */
import { KINDS, type Kind, LAYERS, type Layer, type TraceRecord } from './record.ts';

/** A record matches if it agrees with every key. Case is ignored. */
export interface Filter {
  readonly layer?: Layer;
  readonly kind?: Kind;
  readonly socket?: number;
  readonly client?: string;
  /** The name of a call or of an event. */
  readonly service?: string;
  /** A return code's name, or `failed` for any but SUCCESS. */
  readonly status?: string;
  /** Words that must all be in the record's name, sentence or fields. */
  readonly text?: string;
}

const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

export function matcher(filter: Filter): (record: TraceRecord) => boolean {
  const { layer, kind, socket, client, service, status, text = '' } = filter;
  const tests: ((record: TraceRecord) => boolean)[] = [];
  const equal = (key: 'client' | 'name' | 'status', wanted: string): void => {
    const pattern = new RegExp(`^${escaped(wanted)}$`, 'i');
    tests.push((record) => pattern.test(record[key] ?? ''));
  };
  if (layer) tests.push((record) => record.layer === layer);
  if (kind) tests.push((record) => record.kind === kind);
  if (socket !== undefined) tests.push((record) => record.socket === socket);
  if (client) equal('client', client);
  if (service) equal('name', service);
  if (status?.toLowerCase() === 'failed') tests.push((record) => (record.status ?? 'SUCCESS') !== 'SUCCESS');
  else if (status) equal('status', status);
  for (const word of text.match(/\S+/g) ?? []) {
    const pattern = new RegExp(escaped(word), 'i');
    tests.push(
      (record) =>
        pattern.test(record.text) ||
        pattern.test(record.name) ||
        (record.fields?.some(({ name, value }) => pattern.test(value) || pattern.test(name)) ?? false),
    );
  }
  return (record) => tests.every((test) => test(record));
}

function term(key: string, value: string): Filter | undefined {
  if (key === 'client' || key === 'service' || key === 'status') return { [key]: value };
  if (key === 'socket') return /^\d+$/.test(value) ? { socket: Number(value) } : undefined;
  const choices: readonly string[] = key === 'layer' ? LAYERS : key === 'kind' ? Object.keys(KINDS) : [];
  return choices.includes(value.toLowerCase()) ? { [key]: value.toLowerCase() } : undefined;
}

/** Reads a search box: `client:serial status:failed 3F8h`. Whatever is no term is text to look for. */
export function parseFilter(query: string): Filter {
  const filter: Filter = {};
  const rest = query.replace(/(?<!\S)(\w+):(?:"([^"]+)"|(\S+))/g, (whole, key, quoted, bare) => {
    const found = term(key.toLowerCase(), quoted ?? bare);
    Object.assign(filter, found);
    return found ? '' : whole;
  });
  const text = rest.match(/\S+/g)?.join(' ');
  return text ? { ...filter, text } : filter;
}

/** Events of one name that a client missed for one reason. */
export interface Missed {
  readonly event: string;
  /** The mask or rule: "its event mask has batteryLow off". */
  readonly reason: string;
  readonly section: string | undefined;
  readonly records: readonly TraceRecord[];
}

/** What a client was not told since it registered, in the order of first occurrence. */
export function whyNot(records: readonly TraceRecord[], client: string): Missed[] {
  const groups = new Map<string, Missed & { records: TraceRecord[] }>();
  for (const record of records) {
    if (record.kind !== 'skip' || record.layer !== 'client' || record.client !== client) continue;
    const { name: event, section, fields, text } = record;
    const reason = fields?.find(({ name }) => name === 'reason')?.value ?? text;
    const key = `${event} ${reason}`;
    const group = groups.get(key) ?? { event, reason, section, records: [] };
    groups.set(key, group);
    group.records.push(record);
  }
  return [...groups.values()];
}
