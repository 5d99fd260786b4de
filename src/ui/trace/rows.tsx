import type { ComponentChildren, JSX } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { TraceRecord } from '../../trace/record.ts';
import { layerStyle } from '../components/controls.tsx';
import { type Size, useSize } from '../components/use-size.ts';
import { formatGap, formatTime } from '../format.ts';
import { rem } from '../state/appearance.ts';
import { playback, timeline } from '../state/store.ts';
import { GAP_NS } from '../state/timeline.ts';

/** Browsers cap an element's height, so past this the scroll bar stands for more than it measures. */
const TALLEST_PX = 8_000_000;

/** The part of the trace that is in sight. */
export interface RowWindow {
  readonly size: Size;
  readonly rowHeight: number;
  /** Pixels from the first row of all to the top of the window. */
  readonly offset: number;
  readonly first: number;
  readonly records: readonly TraceRecord[];
}

interface Props {
  label: string;
  row(record: TraceRecord): ComponentChildren;
  /** Drawn over the rows. */
  overlay?(window: RowWindow): ComponentChildren;
  /** Fills the empty room until something has been done. */
  preview?: ComponentChildren;
}

/** The idle time before a row, to three figures, if it is long enough to have been folded. */
function gapBefore(record: TraceRecord, row: number): string | undefined {
  const gap = record.time - (timeline.get(playback.rows[row - 1] ?? 0)?.time ?? record.time);
  return gap >= GAP_NS ? formatGap(gap) : undefined;
}

/** The records at the chosen detail as a list that follows the cursor. Only the rows in sight exist. */
export function Rows({ label, row, overlay, preview }: Props): JSX.Element {
  const id = useId();
  const scroller = useRef<HTMLDivElement>(null);
  const size = useSize(scroller);
  const [scrollTop, setScrollTop] = useState(0);
  const { rows } = playback;
  const current = playback.row.value;
  const sought = playback.filtered ? undefined : playback.sought.value;
  const rowHeight = Math.round(rem.value * 1.8);
  const total = rows.length * rowHeight + 4;
  const height = Math.min(total, TALLEST_PX);
  const stretch = total > TALLEST_PX ? (total - size.height) / (height - size.height) : 1;
  const offset = Math.max(0, Math.min(scrollTop * stretch, total - size.height));
  const first = Math.floor(offset / rowHeight);
  const page = Math.ceil(size.height / rowHeight);
  const records = rows.slice(first, first + page + 1).flatMap((shown) => playback.shown(shown) ?? []);
  const sketch = size.height - total > 6 * rowHeight && preview;

  useLayoutEffect(() => {
    const element = scroller.current;
    if (!element || size.height === 0) return;
    const top = current * rowHeight;
    const ahead = Math.min(playback.playing ? 3 : 1.2, page / 2) * rowHeight;
    const wanted = Math.min(top, Math.max(offset, top + ahead - size.height));
    element.scrollTop = (Math.ceil(wanted / rowHeight) * rowHeight) / stretch;
    setScrollTop(element.scrollTop);
  }, [current, rows, size.height, rowHeight]);

  function onKeyDown(event: KeyboardEvent): void {
    const step = { ArrowUp: -1, ArrowDown: 1, PageUp: 1 - page, PageDown: page - 1 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    playback.step(step);
  }

  return (
    <div
      ref={scroller}
      class="rows"
      role="listbox"
      aria-label={label}
      aria-activedescendant={
        current >= first && current < first + records.length ? `${id}-${current}` : undefined
      }
      tabIndex={0}
      onKeyDown={onKeyDown}
      onScroll={(event) => setScrollTop(event.currentTarget.scrollTop)}
    >
      <div style={{ height: `${Math.max(height, size.height)}px` }}>
        <div class="rows-window" style={{ height: `${size.height}px` }}>
          {records.map((record, index) => {
            const at = first + index;
            const gap = gapBefore(record, at);
            return (
              // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the list has the focus and the keys
              <div
                key={record.id}
                id={`${id}-${at}`}
                class={`row${at > current ? ' ahead' : ''}${gap ? ' after-gap' : ''}${sought?.(record) ? ' match' : ''}`}
                style={{
                  ...layerStyle(record.layer),
                  top: `${at * rowHeight - offset}px`,
                  height: `${rowHeight}px`,
                }}
                role="option"
                aria-selected={record.id === playback.cursor.value}
                aria-posinset={at + 1}
                aria-setsize={rows.length}
                title={record.text}
                onClick={() => playback.seek(at)}
              >
                <span class="row-time">{formatTime(record.time)}</span>
                <span class="row-gap">{gap && <span title="Time folded away">+{gap}</span>}</span>
                {row(record)}
              </div>
            );
          })}
          {overlay?.({ size, rowHeight, offset, first, records })}
          {playback.filtered && rows.length === 0 && (
            <p class="rows-hint" aria-hidden="true">
              <span>Nothing in this run matches.</span>
            </p>
          )}
          {!playback.filtered && timeline.lastInput === 0 && total + 2 * rowHeight < size.height && (
            <div class="rows-hint" aria-hidden="true" style={{ top: `${total}px` }}>
              {sketch}
              <span>
                {sketch
                  ? 'This is a sketch. Insert a card to see it happen.'
                  : 'Insert a card, and each step that follows appears here.'}
              </span>
            </div>
          )}
        </div>
      </div>
    </div>
  );
}
