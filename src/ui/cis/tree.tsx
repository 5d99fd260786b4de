import type { JSX } from 'preact';
import { useId, useLayoutEffect } from 'preact/hooks';
import { printable } from '../../cis/text.ts';
import { Icon } from '../components/icon.tsx';
import type { CisNode } from './examine.ts';
import { isWithin, parentKey } from './nodes.ts';

interface Props {
  nodes: readonly CisNode[];
  /** The keys of the nodes that have been opened or closed by hand. */
  folds: ReadonlyMap<string, boolean>;
  chosen: CisNode | undefined;
  pointed: CisNode | undefined;
  /** The tone of each tuple that has a defect. */
  tones: ReadonlyMap<string, string>;
  onFold(key: string, open: boolean): void;
  onChoose(key: string): void;
  onPoint(node: CisNode | undefined): void;
  onEdit(): void;
}

export function Tree({
  nodes,
  folds,
  chosen,
  pointed,
  tones,
  onFold,
  onChoose,
  onPoint,
  onEdit,
}: Props): JSX.Element {
  const id = useId();
  // Tuples start closed, which gives an overview.
  const isOpen = ({ key, role, children }: CisNode): boolean | undefined =>
    children.length > 0 ? (folds.get(key) ?? (role === 'chain' || role === 'field')) : undefined;
  const flatten = (list: readonly CisNode[], level: number): { node: CisNode; level: number }[] =>
    list.flatMap((node) => [{ node, level }, ...(isOpen(node) ? flatten(node.children, level + 1) : [])]);
  const rows = flatten(nodes, 1);
  const lit = rows.findLast(
    ({ node }) => pointed && (node === pointed || isWithin(pointed.key, node.key)),
  )?.node;
  const active = chosen && `${id}-${chosen.key}`;

  useLayoutEffect(() => {
    if (active) document.getElementById(active)?.scrollIntoView({ block: 'nearest' });
  }, [active]);

  function onKeyDown(event: KeyboardEvent): void {
    const at = rows.findIndex(({ node }) => node === chosen);
    const go = (to: number): void =>
      onChoose(rows[Math.max(0, Math.min(to, rows.length - 1))]?.node.key ?? '');
    const open = chosen && isOpen(chosen);
    const key = chosen?.key ?? '';
    const parent = rows.findIndex(({ node }) => node.key === parentKey(key));
    const activate = (): void => (chosen?.edit ? onEdit() : onFold(key, !open));
    const action = {
      ArrowDown: () => go(at + 1),
      ArrowUp: () => go(at - 1),
      Home: () => go(0),
      End: () => go(rows.length),
      ArrowRight: () => (open === false ? onFold(key, true) : go(open ? at + 1 : at)),
      ArrowLeft: () => (open ? onFold(key, false) : go(parent < 0 ? at : parent)),
      Enter: activate,
      ' ': activate,
    }[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }

  return (
    <div
      class="cis-tree"
      role="tree"
      aria-label="Tuples"
      aria-activedescendant={active}
      tabIndex={0}
      onKeyDown={onKeyDown}
      onPointerLeave={() => onPoint(undefined)}
    >
      {rows.map(({ node, level }) => {
        const { key, role, label, text, minor } = node;
        const open = isOpen(node);
        return (
          // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the tree holds the focus
          <div
            key={key}
            id={`${id}-${key}`}
            class={`cis-row ${tones.get(key) ?? ''} ${node === lit ? 'lit' : ''}`}
            style={{ '--level': level - 1 }}
            data-role={minor ? 'minor' : role}
            role="treeitem"
            aria-level={level}
            aria-expanded={open}
            aria-selected={node === chosen}
            title={role === 'field' ? undefined : text}
            onPointerEnter={() => onPoint(node)}
            onDblClick={onEdit}
            onClick={() => {
              onChoose(key);
              if (open !== undefined) onFold(key, !open);
            }}
          >
            {open !== undefined && <Icon name="forward" />}
            <span class="cis-label">{role === 'field' && text ? `${label}:` : label}</span>{' '}
            <span class="cis-text">{printable(text)}</span>
            {tones.has(key) && <span class="visually-hidden"> (has a defect)</span>}
          </div>
        );
      })}
    </div>
  );
}
