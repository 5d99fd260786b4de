import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { hexDigits } from '../../cis/text.ts';
import { useSize } from '../components/use-size.ts';
import { rem } from '../state/appearance.ts';
import type { CisNode, CisView } from './examine.ts';
import { covers, holders } from './nodes.ts';

const ROW_REM = 1.35;

interface Props {
  view: CisView;
  columns: number;
  chosen: CisNode | undefined;
  pointed: CisNode | undefined;
  onChoose(key: string): void;
  onPoint(node: CisNode | undefined): void;
}

/** The bytes of every run, under its heading. A dump may be a megabyte, so only the rows in sight exist. */
export function Bytes({ view, columns, chosen, pointed, onChoose, onPoint }: Props): JSX.Element {
  const element = useRef<HTMLElement>(null);
  const { height } = useSize(element);
  const [scrolled, setScrolled] = useState(0);
  const rowPx = Math.round(ROW_REM * rem.value);
  let total = 0;
  const runs = view.runs.map((run) => {
    const heading = total;
    if (run.bytes.length > 0) total += 1 + Math.ceil(run.bytes.length / columns);
    return { ...run, heading };
  });
  const rowOf = (run: number, offset: number): number =>
    (runs[run]?.heading ?? 0) + 1 + Math.floor((offset - (runs[run]?.offset ?? 0)) / columns);
  const [from, to] = chosen ? [rowOf(chosen.run, chosen.start), rowOf(chosen.run, chosen.end - 1) + 1] : [];

  useLayoutEffect(() => {
    const pane = element.current;
    if (!pane || from === undefined || to === undefined) return;
    pane.scrollTop = Math.min((from - 1) * rowPx, Math.max(pane.scrollTop, (to + 1) * rowPx - height));
  }, [from, to, rowPx, height]);

  function cell(byte: number, run: number, offset: number): JSX.Element {
    const path = holders(view.nodes, run, offset);
    const node = path.at(-1);
    const classes = [
      !node && 'unused',
      path.some(({ role, start }) => role === 'tuple' && start === offset) && 'code',
      covers(pointed, run, offset) && 'lit',
    ];
    const Tag = covers(chosen, run, offset) ? 'mark' : 'span';
    return (
      <Tag
        key={offset}
        class={classes.filter(Boolean).join(' ')}
        title={`${hexDigits(offset)}h: ${path.map(({ label }) => label).join(' › ') || 'in no tuple'}`}
        onPointerEnter={() => onPoint(node)}
        onClick={() => node && onChoose(node.key)}
      >
        {hexDigits(byte)}
      </Tag>
    );
  }

  function row(index: number): JSX.Element | undefined {
    const at = runs.findLastIndex(({ heading }) => heading <= index);
    const run = runs[at];
    if (!run) return undefined;
    if (index === run.heading) return <span class="eyebrow">{run.title ?? run.space}</span>;
    const start = (index - run.heading - 1) * columns;
    const offset = run.offset + start;
    return (
      <>
        <span class="cis-offset">{hexDigits(offset, 3)}</span>
        {Array.from(run.bytes.subarray(start, start + columns), (byte, step) =>
          cell(byte, at, offset + step),
        )}
      </>
    );
  }

  const first = Math.min(total, Math.floor(scrolled / rowPx));
  const count = Math.min(total - first, Math.ceil(height / rowPx) + 1);
  const digits = Math.max(...runs.map(({ offset, bytes }) => hexDigits(offset + bytes.length, 3).length));
  return (
    <section
      ref={element}
      class="cis-bytes mono"
      aria-label="Bytes"
      // biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard must be able to scroll it
      tabIndex={0}
      onScroll={({ currentTarget }) => setScrolled(currentTarget.scrollTop)}
      onPointerLeave={() => onPoint(undefined)}
    >
      <div
        style={{
          height: `${total * rowPx}px`,
          paddingTop: `${first * rowPx}px`,
          '--columns': columns,
          '--digits': digits,
        }}
      >
        {Array.from({ length: count }, (_, step) => (
          <div key={first + step} style={{ height: `${rowPx}px`, lineHeight: `${rowPx}px` }}>
            {row(first + step)}
          </div>
        ))}
      </div>
    </section>
  );
}
