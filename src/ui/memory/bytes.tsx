import type { Signal } from '@preact/signals';
import type { JSX } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { hexDigits } from '../../cis/text.ts';
import { formatSize, hex } from '../../trace/format.ts';
import { useSize } from '../components/use-size.ts';
import { Refusal, submitted } from '../devices/use-driver.tsx';
import { formatTime } from '../format.ts';
import { rem } from '../state/appearance.ts';
import { playback, stateAt, timeline } from '../state/store.ts';
import { Editor } from './editor.tsx';
import { columnsFor, HexRow } from './hex-row.tsx';
import type { Space } from './peek.ts';
import { type Sight, usePeek } from './use-peek.ts';

const ROW_REM = 1.25;
/** Fetched beyond each edge, so that a small scroll shows no gap. */
const MARGIN_BYTES = 256;

const clamp = (value: number, most: number): number => Math.max(0, Math.min(value, most));

/** The past costs a replay, so it is fetched only while the cursor rests. */
function pastTime(): number | undefined {
  return playback.live.value || playback.playing ? undefined : timeline.get(playback.moment.value)?.time;
}

function momentOf(sight: Sight | undefined): string {
  if (!sight || sight.request.time !== pastTime()) return 'Looking…';
  if (playback.playing) return 'As it is now. Pause to see the cursor’s moment.';
  if (!sight.seen || sight.request.time === undefined) return 'As it is now.';
  const late = sight.seen.time > sight.request.time;
  return `As it was at ${formatTime(sight.seen.time)}${late ? ', when the call ended' : ''}.`;
}

interface Props {
  socket: number;
  space: Space;
  /** The address of the selected byte. */
  chosen: Signal<number>;
}

/** No element can be as tall as 128 MB of rows, so this draws the rows in sight and brings its own scroll bar. */
export function Bytes({ socket, space, chosen }: Props): JSX.Element {
  const id = useId();
  const box = useRef<HTMLDivElement>(null);
  const editor = useRef<HTMLInputElement>(null);
  const [scrolled, scrollTo] = useState(0);
  const [problem, setProblem] = useState<string>();
  const { width, height } = useSize(box);
  const stride = space === 'attribute' ? 2 : 1;
  const columns = columnsFor(width);
  const rowSpan = columns * stride;
  const rowHeight = ROW_REM * rem.value;
  const rows = Math.max(1, Math.floor(height / rowHeight));
  const top = Math.floor(scrolled / rowSpan);

  const address = Math.max(0, top * rowSpan - MARGIN_BYTES * stride);
  const count = (rows + 1) * columns + 2 * MARGIN_BYTES;
  const sight = usePeek({ socket, space, address, stride, count, time: pastTime() });
  // A paged card has more flash than its address pins reach.
  const blocks = space === 'common' && stateAt(`socket.${socket}.blocks`);
  const flashEnd = blocks ? blocks.offset + blocks.states.length * blocks.blockSize : 0;
  const size = sight?.seen ? Math.max(sight.seen.size, flashEnd) : 0;
  const lastTop = Math.max(0, Math.ceil(size / rowSpan) - rows);
  const digits = Math.max(4, hexDigits(Math.max(0, size - 1)).length);
  const byteAt = (at: number): number | undefined =>
    sight?.seen?.bytes[(at - sight.request.address) / stride];

  function choose(at: number): void {
    setProblem(undefined);
    chosen.value = clamp(at - (at % stride), size - stride);
    const row = Math.floor(chosen.value / rowSpan);
    if (row < top || row >= top + rows) scrollTo(clamp(row < top ? row : row - rows + 1, lastTop) * rowSpan);
  }

  function show(at: number): void {
    choose(at);
    scrollTo(clamp(Math.floor(chosen.value / rowSpan), lastTop) * rowSpan);
  }

  // The selection outlives this view, and may come from a larger card.
  useLayoutEffect(() => {
    if (size > 0) show(chosen.value < size ? chosen.value : 0);
  }, [size, rowSpan]);

  function goTo(text: string): void {
    const [, number] = /^(?:0x)?([0-9a-f]+)h?$/i.exec(text.trim()) ?? [];
    const at = Number.parseInt(number ?? '', 16);
    if (at < size) show(at);
    else if (number) setProblem(`This memory ends at ${hex(size - 1)}.`);
    else setProblem('Give the address in hex, such as 1F00.');
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const page = rows * rowSpan;
    const moves: Readonly<Record<string, number>> = {
      ArrowLeft: -stride,
      ArrowRight: stride,
      ArrowUp: -rowSpan,
      ArrowDown: rowSpan,
      PageUp: -page,
      PageDown: page,
      Home: -size,
      End: size,
    };
    const move = moves[event.key];
    if (move !== undefined) {
      event.preventDefault();
      choose(chosen.value + move);
    } else if (/^\S$/.test(event.key)) editor.current?.focus();
  }

  function onClick({ target }: MouseEvent): void {
    const cell = target as HTMLElement;
    const row = cell.closest<HTMLElement>('[data-address]');
    if (row && cell.dataset.column)
      choose(Number(row.dataset.address) + Number(cell.dataset.column) * stride);
  }

  function onWheel(event: WheelEvent): void {
    event.preventDefault();
    const lines = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY / rowHeight : event.deltaY;
    scrollTo((from) => clamp(from + lines * rowSpan, lastTop * rowSpan));
  }

  const starts = Array.from({ length: rows + 1 }, (_, row) => (top + row) * rowSpan).filter(
    (at) => at < size,
  );
  const value = byteAt(chosen.value);
  return (
    <>
      <form class="form-row" onSubmit={submitted((field) => goTo(field('address')))}>
        <label for={id}>Go to</label>
        <input class="field go-to" id={id} name="address" placeholder="hex address" autocomplete="off" />
        <span class="muted extent">
          {size > 0 && (space === 'common' ? formatSize(size) : 'Even addresses only')}
        </span>
      </form>
      <Refusal reason={problem} />
      <div class="hex hex-view" onWheel={onWheel}>
        <div
          ref={box}
          role="slider"
          tabIndex={0}
          aria-label={`Bytes of ${space} memory`}
          aria-valuemin={0}
          aria-valuemax={size}
          aria-valuenow={chosen.value}
          aria-valuetext={`${hex(chosen.value)}${value === undefined ? '' : ` holds ${hex(value)}`}`}
          onKeyDown={onKeyDown}
          onClick={onClick}
        >
          {starts.map((start, row) => (
            <HexRow
              key={row}
              address={start}
              digits={digits}
              bytes={Array.from({ length: columns }, (_, column) => byteAt(start + column * stride))}
              chosen={(chosen.value - start) / stride}
            />
          ))}
          {sight && size === 0 && (
            <p class="empty">
              {sight.seen
                ? 'This card has no common memory. Its CIS is in attribute memory.'
                : (sight.problem ?? 'The socket is empty.')}
            </p>
          )}
        </div>
        {lastTop > 0 && (
          <input
            type="range"
            aria-label="Scroll the bytes"
            tabIndex={-1}
            max={lastTop}
            value={top}
            onInput={(event) => scrollTo(event.currentTarget.valueAsNumber * rowSpan)}
          />
        )}
      </div>
      <p class="muted small moment">{momentOf(sight)}</p>
      {size > 0 && <Editor socket={socket} space={space} address={chosen.value} field={editor} />}
    </>
  );
}
