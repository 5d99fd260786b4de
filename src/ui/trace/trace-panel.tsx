import type { ComponentChildren, JSX } from 'preact';
import { plural } from '../../trace/format.ts';
import { DETAILS, type Detail } from '../../trace/record.ts';
import { Segmented } from '../components/controls.tsx';
import { Tabs } from '../components/tabs.tsx';
import { TRACE_TABS } from '../panels.ts';
import { playback, timeline, traceTab } from '../state/store.ts';
import './trace.css';

const LEVELS: Readonly<Record<Detail, { label: string; hint: string }>> = {
  story: { label: 'Story', hint: 'Inputs, interrupts, main steps and callbacks' },
  calls: { label: 'Calls', hint: 'Adds every service call, and what did not happen' },
  registers: { label: 'Registers', hint: 'Adds every access to an adapter register' },
  pins: { label: 'Pins', hint: 'Adds the edges on the socket’s pins' },
};

export function TracePanel({ children }: { children: ComponentChildren }): JSX.Element {
  const { dropped } = timeline;
  return (
    <section class="panel trace" aria-label="Trace">
      <Tabs label="Trace views" tabs={TRACE_TABS} open={traceTab}>
        {dropped > 0 && <span class="chip warn">{plural(dropped, 'old record')} dropped to save memory</span>}
        <span class="muted small" aria-hidden="true">
          Detail
        </span>
        <Segmented
          label="Detail"
          options={DETAILS.map((value) => ({ value, ...LEVELS[value] }))}
          value={playback.detail.value}
          onChange={(detail) => playback.setDetail(detail)}
        />
        {children}
      </Tabs>
    </section>
  );
}
