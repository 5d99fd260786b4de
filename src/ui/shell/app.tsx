import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import { Bench } from '../bench/bench.tsx';
import { IconButton } from '../components/controls.tsx';
import { Tabs } from '../components/tabs.tsx';
import { ScenarioBanner } from '../files/banner.tsx';
import { LessonSlot } from '../lessons/slot.tsx';
import { HEADER_ITEMS, INSPECTOR_TABS } from '../panels.ts';
import { inspectorTab } from '../state/store.ts';
import { TracePanel } from '../trace/trace-panel.tsx';
import { DragGhost } from '../tray/drag.tsx';
import { Tray } from '../tray/tray.tsx';
import { Alerts } from './alerts.tsx';
import logo from './logo.svg';
import { Transport } from './transport.tsx';
import './shell.css';

/** The panel that has been given more room, if any. */
const enlarged = signal<'inspector' | 'trace' | undefined>(undefined);

function Enlarge({ panel }: { panel: 'inspector' | 'trace' }): JSX.Element {
  const on = enlarged.value === panel;
  return (
    <IconButton
      icon={on ? 'shrink' : 'grow'}
      label={`${on ? 'Shrink' : 'Enlarge'} the ${panel}`}
      onClick={() => {
        enlarged.value = on ? undefined : panel;
      }}
    />
  );
}

export function App(): JSX.Element {
  return (
    <div class="app">
      <header class="header">
        <h1>
          <img src={logo} alt="" />
          PC Card Lab
        </h1>
        <Transport />
        <div class="header-items">
          {HEADER_ITEMS.map((Item, index) => (
            <Item key={index} />
          ))}
        </div>
      </header>
      <ScenarioBanner />
      <main class="workspace" data-enlarged={enlarged.value}>
        <Tray />
        <LessonSlot />
        <Bench />
        <section class="panel inspector" aria-label="Inspector">
          <Tabs label="Inspector views" tabs={INSPECTOR_TABS} open={inspectorTab}>
            <Enlarge panel="inspector" />
          </Tabs>
        </section>
        <TracePanel>
          <Enlarge panel="trace" />
        </TracePanel>
      </main>
      <Alerts />
      <DragGhost />
    </div>
  );
}
