import type { JSX } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import { printable } from '../../cis/text.ts';
import { useSize } from '../components/use-size.ts';
import { rem } from '../state/appearance.ts';
import { Bytes } from './bytes.tsx';
import { Editor } from './editor.tsx';
import type { CisNode, CisView } from './examine.ts';
import { nodeAt, parentKey, tupleOf } from './nodes.ts';
import { Tree } from './tree.tsx';

const TONES = { note: 'note', warning: 'warn', error: 'bad' } as const;
/** From this width on there is room for eight bytes a row. */
const WIDE_REM = 32;

interface Props {
  view: CisView;
  onSet(edit: NonNullable<CisNode['edit']>): Promise<void>;
}

/** The defects, the tree and the bytes, which share one selection. */
export function Explorer({ view, onSet }: Props): JSX.Element {
  const panes = useRef<HTMLDivElement>(null);
  const input = useRef<HTMLInputElement>(null);
  const { width } = useSize(panes);
  const [chosenKey, setChosenKey] = useState('');
  const [pointed, setPointed] = useState<CisNode>();
  const [folds, setFolds] = useState<ReadonlyMap<string, boolean>>(new Map());
  const chosen = nodeAt(view.nodes, chosenKey);
  const defects = useMemo(
    () => view.defects.map((defect) => ({ ...defect, key: tupleOf(view, defect)?.key ?? '' })),
    [view],
  );
  // In the order of TONES, so that a tuple's worst defect gives its colour.
  const tones = new Map(
    Object.entries(TONES).flatMap(([severity, tone]) =>
      defects.filter((defect) => defect.severity === severity).map(({ key }) => [key, tone] as const),
    ),
  );

  function fold(key: string, open: boolean): void {
    setFolds((before) => new Map(before).set(key, open));
  }

  function choose(key: string): void {
    setChosenKey(key);
    for (let above = parentKey(key); above !== ''; above = parentKey(above)) fold(above, true);
  }

  const shared = { chosen, pointed, onChoose: choose, onPoint: setPointed };
  return (
    <>
      {defects.length > 0 && (
        <ul class="cis-defects" aria-label="Defects">
          {defects.map(({ severity, text, key }, index) => (
            <li key={index}>
              <button type="button" class={`callout ${TONES[severity]}`} onClick={() => choose(key)}>
                <strong>{severity}</strong> {printable(text)}
              </button>
            </li>
          ))}
        </ul>
      )}
      <div ref={panes} class="cis-panes">
        <Tree
          {...shared}
          {...{ folds, tones }}
          nodes={view.nodes}
          onFold={fold}
          onEdit={() => input.current?.focus()}
        />
        <Bytes {...shared} view={view} columns={width >= WIDE_REM * rem.value ? 8 : 4} />
      </div>
      {chosen?.edit && (
        <Editor
          key={chosen.key}
          label={chosen.label}
          edit={chosen.edit}
          input={input}
          onSet={onSet}
          onLeave={() => panes.current?.querySelector<HTMLElement>('[role="tree"]')?.focus()}
        />
      )}
      {chosen && chosen.run > 0 && (
        <p class="cis-bar muted">Only tuples in attribute memory can be edited.</p>
      )}
    </>
  );
}
