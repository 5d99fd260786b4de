// The handles that a call could take now, as the trace tells them.
import { services } from '../../lab/inputs/call.ts';
import type { HandleKind } from '../../lab/views.ts';
import type { TraceRecord } from '../../trace/record.ts';
import { opened } from '../state/machine.ts';
import { stateAt, timeline } from '../state/store.ts';

export interface LiveHandle {
  readonly handle: number;
  readonly kind: HandleKind;
  /** The client that it is, or that asked for it. */
  readonly owner: string;
}

const BY_NAME = new Map(services.map((service) => [service.name, service]));
const ENDS_A_HANDLE = /^(Release|Close|Deregister)/;

/** Each record is read once, however often the form is drawn. */
let seen = { session: opened.peek(), id: 0, live: new Map<number, LiveHandle>() };

function note({ kind: recordKind, name, status, client = '', fields }: TraceRecord): void {
  const declared = recordKind === 'call' && status === 'SUCCESS' && BY_NAME.get(name)?.handle;
  const ends = ENDS_A_HANDLE.test(name);
  const kind = declared && (ends ? declared.in : declared.out);
  const field = kind && kind !== 'client' && fields?.findLast((each) => each.name === `${kind} handle`);
  if (!field) return;
  const handle = Number.parseInt(field.value, 16);
  if (ends) seen.live.delete(handle);
  else if (!seen.live.has(handle)) seen.live.set(handle, { handle, kind, owner: client });
}

/** Oldest first. */
export function liveHandles(kind: HandleKind): LiveHandle[] {
  const { lastId } = timeline;
  if (kind === 'client') {
    const clients = stateAt('cs.clients', lastId) ?? [];
    return clients
      .map(({ handle, name }) => ({ handle, kind, owner: name }))
      .sort((a, b) => a.handle - b.handle);
  }
  if (seen.session !== opened.value) seen = { session: opened.value, id: 0, live: new Map() };
  for (seen.id = Math.max(seen.id, timeline.dropped); seen.id < lastId; seen.id++) {
    const record = timeline.get(seen.id + 1);
    if (record) note(record);
  }
  return [...seen.live.values()].filter((each) => each.kind === kind);
}
