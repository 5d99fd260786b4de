import { effect, signal } from '@preact/signals';
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { printable } from '../../cis/text.ts';
import type { SessionCard } from '../../lab/views.ts';
import { plural } from '../../trace/format.ts';
import { Empty } from '../components/controls.tsx';
import { showDialog } from '../files/commands.ts';
import { inspectedSocket, SocketPicker } from '../inspector/socket-picker.tsx';
import { ask, command, opened, scenario } from '../state/machine.ts';
import { messageOf } from '../state/notices.ts';
import { playback, present, stateAt } from '../state/store.ts';
import type { CisView } from './examine.ts';
import { Explorer } from './explorer.tsx';
import { SaveAs } from './save-as.tsx';
import './cis.css';

/** By card name: its CIS after each edit that has not been tried yet. They outlive a change of tab or socket. */
const drafts = signal<ReadonlyMap<string, readonly Uint8Array[]>>(new Map());

effect(() => {
  void opened.value;
  drafts.value = new Map();
});

function setDrafts(name: string, steps: readonly Uint8Array[]): void {
  drafts.value = new Map(drafts.value).set(name, steps);
}

function CardCis({ card }: { card: SessionCard }): JSX.Element {
  const { name } = card;
  const steps = drafts.value.get(name) ?? [];
  const draft = steps.at(-1);
  const [view, setView] = useState<CisView | string>('Reading…');
  // Any input may have written to attribute memory.
  useEffect(() => {
    ask((machine) => machine.examineCis(name, draft)).then(setView, (error: unknown) =>
      setView(messageOf(error)),
    );
  }, [name, draft, scenario.value]);
  if (typeof view === 'string') return <Empty>{view}</Empty>;
  if (view.nodes.length === 0 && view.runs[0].bytes.length === 0) {
    return (
      <Empty>This card has no CIS: it has no attribute memory, and common memory holds no tuples.</Empty>
    );
  }

  const reinsert = (bytes: Uint8Array): Promise<void> =>
    command(async (machine) => {
      await machine.reinsertWith(name, bytes);
      setDrafts(name, []);
    });
  return (
    <>
      <Explorer
        view={view}
        onSet={async ({ offset, path, value }) => {
          const edited = await ask((machine) =>
            machine.editCis(draft ?? view.runs[0].bytes, offset, path, value),
          );
          setDrafts(name, [...steps, edited]);
        }}
      />
      <div class="cis-bar">
        <span class="muted" role="status">
          {draft
            ? `${plural(steps.length, 'edit')}, not yet on the card`
            : `${view.defects.length > 0 ? plural(view.defects.length, 'defect') : 'No defects'}. Pick a field to edit it.`}
        </span>
        {draft && (
          <>
            <button type="button" class="button" onClick={() => setDrafts(name, steps.slice(0, -1))}>
              Undo
            </button>
            <button type="button" class="button primary" onClick={() => reinsert(draft)}>
              Reinsert
            </button>
          </>
        )}
      </div>
    </>
  );
}

/** The CIS of the card that is in a socket now, read from the card itself and not through Card Services. */
export function CisPanel(): JSX.Element {
  const socket = inspectedSocket.value;
  const card = present.value.cards.find((each) => each.socket === socket);
  const elsewhen = !playback.live.value && stateAt(`socket.${socket}.card`)?.name !== card?.title;
  return (
    <div class="cis">
      <div class="cis-bar">
        <SocketPicker />
        {card && <SaveAs card={card} draft={drafts.value.get(card.name)?.at(-1)} />}
      </div>
      {card && elsewhen && (
        <p class="callout">This is “{printable(card.title)}”, which goes in after the cursor.</p>
      )}
      {card ? (
        <CardCis key={card.name} card={card} />
      ) : (
        <Empty>
          Socket {socket} is empty now. Insert a card to see how it describes itself, in its Card Information
          Structure.
          <button type="button" class="button" onClick={() => showDialog('Paste a dump')}>
            Paste a CIS dump
          </button>
        </Empty>
      )}
    </div>
  );
}
