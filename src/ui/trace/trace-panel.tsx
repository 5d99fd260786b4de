import type { ComponentChildren, JSX } from 'preact';
import { plural } from '../../trace/format.ts';
import { DETAILS, type Detail } from '../../trace/record.ts';
import { IconButton, Segmented } from '../components/controls.tsx';
import { Dialog } from '../components/dialog.tsx';
import { Icon } from '../components/icon.tsx';
import { lazy, Tabs } from '../components/tabs.tsx';
import { TRACE_TABS } from '../panels.ts';
import { SHORTCUTS, sheetOpen } from '../shell/shortcuts.ts';
import { messageOf, notice } from '../state/notices.ts';
import { STRIDES, type Stride } from '../state/playback.ts';
import { playback, searchRequests, timeline, traceTab } from '../state/store.ts';
import './trace.css';

const SearchBar = lazy(async () => (await import('../debugger/search.tsx')).SearchBar);
const ShortcutSheet = lazy(async () => (await import('../debugger/shortcut-sheet.tsx')).ShortcutSheet);

const LEVELS: Readonly<Record<Detail, { label: string; hint: string }>> = {
  story: { label: 'Story', hint: 'Inputs, interrupts, main steps and callbacks' },
  calls: { label: 'Calls', hint: 'Adds every service call, and what did not happen' },
  registers: { label: 'Registers', hint: 'Adds every access to an adapter register' },
  pins: { label: 'Pins', hint: 'Adds the edges on the socket’s pins' },
};

function continueFromHere(): void {
  playback.pause();
  import('../debugger/runs.ts').then(
    (runs) => runs.continueFromHere(),
    (error: unknown) => {
      notice.value = messageOf(error);
    },
  );
}

function StridePicker(): JSX.Element {
  return (
    <select
      class="field small"
      aria-label="Step by"
      title="How far Step back and Step forward go"
      value={playback.stride.value}
      onChange={(event) => {
        playback.stride.value = event.currentTarget.value as Stride;
      }}
    >
      {Object.entries(STRIDES).map(([stride, name]) => (
        <option key={stride} value={stride}>
          Step by {name}
        </option>
      ))}
    </select>
  );
}

export function TracePanel({ children }: { children: ComponentChildren }): JSX.Element {
  const { dropped } = timeline;
  return (
    <section class="panel trace" aria-label="Trace">
      <Tabs label="Trace views" tabs={TRACE_TABS} open={traceTab}>
        {dropped > 0 && <span class="chip warn">{plural(dropped, 'old record')} dropped to save memory</span>}
        {!playback.live.value && !playback.playing && (
          <button
            type="button"
            class="button small continue"
            title="Continue from here: go back to this moment, and do something else"
            onClick={continueFromHere}
          >
            <Icon name="branch" />
            <span>Continue from here</span>
          </button>
        )}
        <StridePicker />
        <Segmented
          label="Detail"
          options={DETAILS.map((value) => ({ value, ...LEVELS[value] }))}
          value={playback.detail.value}
          onChange={(detail) => playback.setDetail(detail)}
        />
        <div class="icon-group">
          <IconButton icon="search" label={SHORTCUTS['/'].label} shortcut="/" onClick={SHORTCUTS['/'].run} />
          <IconButton icon="keys" label={SHORTCUTS['?'].label} shortcut="?" onClick={SHORTCUTS['?'].run} />
          {children}
        </div>
      </Tabs>
      {searchRequests.value > 0 && (
        <div class="search-slot">
          <SearchBar />
        </div>
      )}
      {sheetOpen.value && (
        <Dialog
          title={SHORTCUTS['?'].label}
          onClose={() => {
            sheetOpen.value = false;
          }}
        >
          <ShortcutSheet />
        </Dialog>
      )}
    </section>
  );
}
