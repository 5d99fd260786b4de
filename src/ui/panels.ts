/** Everything that can be added to the screen is one line here. Wrap a panel in `lazy` to load it on use. */
import type { ComponentType } from 'preact';
import { SleepBanner } from './clients/sleep.tsx';
import { lazy, type Tab } from './components/tabs.tsx';
import { FileMenu } from './files/menu.tsx';
import { RecordPanel } from './inspector/record.tsx';
import { LessonsMenu } from './lessons/menu.tsx';
import { ThemeButton } from './shell/theme-button.tsx';
import { timeline } from './state/store.ts';
import { Log } from './trace/log.tsx';
import { Sequence } from './trace/sequence.tsx';

export const INSPECTOR_TABS: readonly Tab[] = [
  { label: 'Record', Panel: RecordPanel },
  { label: 'Registers', Panel: lazy(async () => (await import('./inspector/registers.tsx')).RegistersPanel) },
  { label: 'CIS', Panel: lazy(async () => (await import('./cis/panel.tsx')).CisPanel) },
  { label: 'Memory', Panel: lazy(async () => (await import('./memory/memory.tsx')).MemoryPanel) },
  { label: 'Devices', Panel: lazy(async () => (await import('./devices/devices.tsx')).DevicesPanel) },
  { label: 'Resources', Panel: lazy(async () => (await import('./resources/resources.tsx')).ResourcesPanel) },
  { label: 'Clients', Panel: lazy(async () => (await import('./clients/clients.tsx')).ClientsPanel) },
  { label: 'Call', Panel: lazy(async () => (await import('./call/call.tsx')).CallPanel) },
  { label: 'Driver', Panel: lazy(async () => (await import('./editor/editor.tsx')).DriverPanel) },
  { label: 'DOS', Panel: lazy(async () => (await import('./dos/dos.tsx')).DosPanel) },
];

export const TRACE_TABS: readonly Tab[] = [
  { label: 'Sequence', Panel: Sequence },
  { label: 'Log', Panel: Log },
  { label: 'Waveform', Panel: lazy(async () => (await import('./waveform/waveform.tsx')).Waveform) },
  {
    label: 'Findings',
    Panel: lazy(async () => (await import('./debugger/findings.tsx')).Findings),
    count: () => timeline.breaches.length,
  },
  { label: 'Compare', Panel: lazy(async () => (await import('./debugger/compare.tsx')).Compare) },
];

/** The controls at the end of the header. */
export const HEADER_ITEMS: readonly ComponentType[] = [SleepBanner, LessonsMenu, FileMenu, ThemeButton];
