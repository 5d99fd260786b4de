import type { Signal } from '@preact/signals';
import type { ComponentChildren, ComponentType, JSX } from 'preact';
import { useEffect, useErrorBoundary, useId, useState } from 'preact/hooks';
import { messageOf } from '../state/notices.ts';
import { Empty } from './controls.tsx';

export interface Tab {
  readonly label: string;
  readonly Panel: ComponentType;
  /** How many things there need attention. */
  count?(): number;
}

/** A component whose code is fetched when it is first shown. */
export function lazy(load: () => Promise<ComponentType>): ComponentType {
  let Loaded: ComponentType | undefined;
  return function Lazy(): JSX.Element {
    const [outcome, setOutcome] = useState('Loading…');
    useEffect(() => {
      load().then(
        (component) => {
          Loaded = component;
          setOutcome('');
        },
        (error: unknown) => setOutcome(`This panel could not be loaded: ${messageOf(error)}`),
      );
    }, []);
    return Loaded ? <Loaded /> : <Empty>{outcome}</Empty>;
  };
}

/** Keeps a panel's fault from taking the rest of the lab with it. */
function Contained({ Panel }: Tab): JSX.Element {
  const [error] = useErrorBoundary((caught) => console.error(caught));
  return error ? <Empty>This panel failed: {messageOf(error)}</Empty> : <Panel />;
}

interface Props {
  label: string;
  tabs: readonly Tab[];
  /** The open tab's label. */
  open: Signal<string>;
  /** Controls for the far end of the bar. */
  children?: ComponentChildren;
}

export function Tabs({ label, tabs, open, children }: Props): JSX.Element {
  const id = useId();
  const index = Math.max(
    0,
    tabs.findIndex((tab) => tab.label === open.value),
  );
  const current = tabs[index];

  function onKeyDown(event: KeyboardEvent): void {
    const step = { ArrowLeft: tabs.length - 1, ArrowRight: 1 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const next = document.getElementById(`${id}-${(index + step) % tabs.length}`);
    next?.focus();
    next?.click();
  }

  return (
    <>
      <div class="panel-bar">
        <div class="tabs" role="tablist" aria-label={label} onKeyDown={onKeyDown}>
          {tabs.map((tab, at) => (
            <button
              key={tab.label}
              type="button"
              role="tab"
              id={`${id}-${at}`}
              aria-selected={tab === current}
              aria-controls={id}
              tabIndex={tab === current ? 0 : -1}
              onClick={() => {
                open.value = tab.label;
              }}
            >
              {tab.label}
              {Boolean(tab.count?.()) && <span class="chip bad tab-count">{tab.count?.()}</span>}
            </button>
          ))}
        </div>
        {children}
      </div>
      <div class="tab-panel" role="tabpanel" id={id} aria-labelledby={`${id}-${index}`} key={current?.label}>
        {current && <Contained {...current} />}
      </div>
    </>
  );
}
