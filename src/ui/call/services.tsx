import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { hexDigits } from '../../cis/text.ts';
import { services } from '../../lab/inputs/call.ts';
import type { Field, Service } from '../../lab/views.ts';
import { hex, plural } from '../../trace/format.ts';
import { Section, troubleOf } from '../components/controls.tsx';
import { Fields } from '../inspector/fields.tsx';
import { give, opened } from '../state/machine.ts';
import { playback, timeline } from '../state/store.ts';
import {
  type Draft,
  draftFrom,
  FRESH,
  followersOf,
  inputFields,
  type Prepared,
  prepare,
  takesBuffer,
} from './draft.ts';
import { Entry, PacketForm, Row } from './form.tsx';
import { liveHandles } from './handles.ts';

/** What the trace calls a caller that has no name. */
const BY_HAND = 'by-hand';
const PACKET_BYTES_SHOWN = 96;
const NAMES = services.map(({ name }) => name).sort();

interface Outcome {
  readonly session: object;
  readonly service: Service;
  /** The call's record. The input's is the one before. */
  readonly id: number;
  readonly result: Readonly<Record<string, unknown>>;
}

// Kept outside the components, so that a look at another tab loses nothing.
const chosen = signal('GetStatus');
const drafts = signal<Readonly<Record<string, Draft>>>({});
const latest = signal<Outcome | undefined>(undefined);

function setDraft({ name }: Service, draft: Draft): void {
  drafts.value = { ...drafts.value, [name]: draft };
}

/** The handle that was chosen while it lives, and otherwise the user's own newest. */
function handleFor({ handle }: Service, draft: Draft): number | undefined {
  if (!handle?.in) return undefined;
  if (draft.handle === '0') return 0;
  const live = liveHandles(handle.in);
  const found = live.find((each) => each.handle === Number(draft.handle));
  return (found ?? live.findLast(({ owner }) => owner === BY_HAND))?.handle ?? 0;
}

function fill(service: Service, { result }: Outcome): Draft {
  const draft = {
    ...draftFrom(service.packet, result),
    handle: result.handle ? String(result.handle) : undefined,
  };
  chosen.value = service.name;
  setDraft(service, draft);
  return draft;
}

async function call(service: Service, draft: Draft): Promise<void> {
  const prepared = prepare(service, draft, handleFor(service, draft));
  const result = 'input' in prepared && (await give(prepared.input));
  if (!result) return;
  latest.value = { session: opened.value, service, id: timeline.lastInput + 1, result: Object(result) };
}

function HandlePicker({ service, draft }: { service: Service; draft: Draft }): JSX.Element | null {
  const kind = service.handle?.in;
  if (!kind) return null;
  const live = liveHandles(kind);
  const maker = services.find(({ name, handle }) => handle?.out === kind && /^(Re|Open)/.test(name));
  return (
    <Row name={`${kind} handle`}>
      {(id) => (
        <>
          <select
            id={id}
            class="field"
            value={handleFor(service, draft)}
            onChange={(event) => setDraft(service, { ...draft, handle: event.currentTarget.value })}
          >
            <option value={0}>none</option>
            {live.map(({ handle, owner }) => (
              <option key={handle} value={handle}>
                {hex(handle, 4)} {owner === BY_HAND ? 'yours' : owner}
              </option>
            ))}
          </select>
          {maker && !live.some(({ owner }) => owner === BY_HAND) && (
            <button
              type="button"
              class="call-link"
              onClick={() => {
                chosen.value = maker.name;
              }}
            >
              Get one from {maker.name}
            </button>
          )}
        </>
      )}
    </Row>
  );
}

function Packet({ prepared, pointed }: { prepared: Prepared; pointed: Field | undefined }): JSX.Element {
  const bytes = 'packet' in prepared ? [...prepared.packet] : undefined;
  const { offset = 0, size = 0 } = pointed ?? {};
  return (
    <section class="call-packet" aria-label="Packet to send">
      <h3 class="eyebrow">Packet</h3>
      <p class="mono">
        {bytes?.slice(0, PACKET_BYTES_SHOWN).map((byte, at) => (
          <span
            key={at}
            class={`${byte ? '' : 'muted'} ${at >= offset && at < offset + size ? 'pointed' : ''}`}
            title={`Offset ${at}`}
          >
            {hexDigits(byte)}{' '}
          </span>
        ))}
      </p>
      <p class="muted small">{bytes ? plural(bytes.length, 'byte') : 'None yet'}</p>
    </section>
  );
}

function Result({ outcome }: { outcome: Outcome }): JSX.Element | null {
  const { service, id, result } = outcome;
  const record = timeline.get(id);
  if (!record) return null;
  const returned = record.fields?.filter(({ direction }) => direction === 'out') ?? [];
  const buffer = timeline.get(id - 1)?.fields?.filter(({ name }) => result.ok && name === 'buffer') ?? [];
  // Bytes are what such a call is made for, so they come first.
  const isData = ({ name }: { name: string }): number => Number(service.packet[name]?.shape.kind === 'bytes');
  returned.sort((a, b) => isData(b) - isData(a));
  const followers = result.ok ? followersOf(service) : [];
  return (
    <>
      <div role="status">
        <p class="cluster">
          <strong>{service.name}</strong>
          <span class={`chip ${troubleOf(record) ?? 'good'}`}>{record.status ?? record.name}</span>
        </p>
        <p class="sentence">{record.text.replace(`${record.status}: `, 'Refused, because ')}</p>
      </div>
      <div class="cluster small">
        {followers.map((next) => (
          <button
            key={next.name}
            type="button"
            class="button"
            onClick={() => call(next, fill(next, outcome))}
          >
            Then {next.name}
          </button>
        ))}
        <button type="button" class="button" onClick={() => playback.select(id)}>
          Show in the trace
        </button>
      </div>
      <Fields
        fields={[...buffer, ...returned].map(({ direction: _out, ...field }) => field)}
        packet={result.ok ? (record.packet ?? []) : []}
      />
    </>
  );
}

export function ServiceCall(): JSX.Element {
  const [pointed, setPointed] = useState<Field>();
  const service = services.find(({ name }) => name === chosen.value) as Service;
  const draft = drafts.value[service.name] ?? FRESH;
  const prepared = prepare(service, draft, handleFor(service, draft));
  const outcome = latest.value?.session === opened.value ? latest.value : undefined;
  const fillable = outcome?.result.ok && Object.keys(draftFrom(service.packet, outcome.result)).length > 0;
  const onChange = (next: Draft): void => setDraft(service, next);
  return (
    <>
      <form
        class="call-form"
        aria-label="Call a service"
        onSubmit={(event) => {
          event.preventDefault();
          void call(service, draft);
        }}
      >
        <div class="call-bar">
          <select
            class="field"
            aria-label="Service"
            value={service.name}
            onChange={(event) => {
              chosen.value = event.currentTarget.value;
              setPointed(undefined);
            }}
          >
            {NAMES.map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
          <button type="submit" class="button primary" disabled={'problem' in prepared}>
            Call
          </button>
        </div>
        <p class="small">
          {service.summary}{' '}
          <span class="muted">
            Code&nbsp;{hex(service.code)},&nbsp;§&nbsp;{service.section}
          </span>
        </p>
        {'problem' in prepared && (
          <p class="call-problem small" role="alert">
            {prepared.problem}
          </p>
        )}
        <div class="call-columns" key={service.name}>
          <div class="call-fields">
            <HandlePicker service={service} draft={draft} />
            <PacketForm
              layout={service.packet}
              packet={'packet' in prepared ? prepared.packet : undefined}
              onPoint={setPointed}
              {...{ draft, onChange }}
            />
            {takesBuffer(service) && (
              <Entry
                name="buffer"
                placeholder="CA FE …"
                value={draft.buffer}
                onChange={(buffer) => onChange({ ...draft, buffer })}
              />
            )}
            {!service.handle?.in && inputFields(service.packet).length === 0 && (
              <p class="muted">There is nothing to fill in.</p>
            )}
            {outcome && fillable && (
              <button type="button" class="call-link" onClick={() => fill(service, outcome)}>
                Fill from the result of {outcome.service.name}
              </button>
            )}
          </div>
          <Packet prepared={prepared} pointed={pointed} />
        </div>
      </form>
      <section class="call-result" aria-label="Result">
        {outcome ? (
          <Result outcome={outcome} />
        ) : (
          <Section title="Result">
            <p class="muted">
              Press Call, and Card Services answers here. Numbers are decimal, or hex as in 3Fh.
            </p>
          </Section>
        )}
      </section>
    </>
  );
}
