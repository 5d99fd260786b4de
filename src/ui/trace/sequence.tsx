import type { JSX } from 'preact';
import type { TraceRecord } from '../../trace/record.ts';
import { actorOf, isTrouble, layerStyle } from '../components/controls.tsx';
import { Canvas } from '../draw/canvas.tsx';
import type { Painter } from '../draw/painter.ts';
import { type Palette, palette } from '../draw/palette.ts';
import { rem } from '../state/appearance.ts';
import { playback, timeline } from '../state/store.ts';
import { floorIndex } from '../state/timeline.ts';
import { type Lane, laneOf, lanesFor, originOf } from './lanes.ts';
import { Rows, type RowWindow } from './rows.tsx';

/** The width of a row's time and gap columns, in rem. */
const GUTTER = 11.5;
/** Drawing units to the rem. */
const UNIT = 14;
const AHEAD_ALPHA = 0.3;

/** One record, placed. `from` is where its arrow starts: at its cause, or beside it in the caller's lane. */
interface Mark {
  readonly record: TraceRecord;
  readonly x: number;
  readonly y: number;
  readonly from: { readonly x: number; readonly y: number };
  readonly alpha: number;
  readonly selected: boolean;
}

function drawArrow(painter: Painter, colors: Palette, { record, x, y, from, alpha, selected }: Mark): void {
  const color = colors[record.layer];
  const side = Math.sign(x - from.x);
  const width = selected ? 2.25 : 1.4;
  if (side === 0) {
    if (from.y < y) painter.line([x, from.y, x, y], color, width, alpha);
    return;
  }
  const tip = x - side * 6;
  const bend =
    from.y < y
      ? [from.x, from.y, from.x, y - 6, from.x + side * 1.8, y - 1.8, from.x + side * 6, y]
      : [from.x, y];
  painter.line([...bend, tip - side * 5, y], color, width, alpha);
  painter.shapes.poly([tip, y, tip - side * 7, y - 4, tip - side * 7, y + 4]).fill({ color, alpha });
}

function drawLabel(painter: Painter, colors: Palette, mark: Mark, left: number, right: number): void {
  const { record, x, y, from, selected } = mark;
  const trouble = isTrouble(record);
  const name = trouble && record.status ? `${record.name}: ${record.status}` : record.name;
  const font = { size: 12.5, weight: '600', color: trouble ? colors.bad : colors.text } as const;
  const after = Math.max(x, from.x) + 11;
  const before = Math.min(x, from.x) - 11;
  const wanted = painter.measure(name, font);
  const fitsAfter = wanted <= right - after;
  const fitsBefore = wanted <= before - left;
  // A label reads best at the arrow's head; failing that, it goes where there is most room.
  const goesAfter = fitsAfter && fitsBefore ? x >= from.x : right - after > before - left;
  const maxWidth = goesAfter ? right - after : before - left;
  const width = Math.min(wanted, maxWidth);
  const start = goesAfter ? after : before - width;
  painter.box(
    { x: start - 3, y: y - 8, width: width + 6, height: 16 },
    3,
    selected ? colors.selected : colors.panel,
  );
  painter.text(name, start, y, { ...font, maxWidth, alpha: mark.alpha < 1 ? 0.45 : 1 });
}

function Chart({
  lanes,
  size,
  rowHeight,
  offset,
  first,
  records,
}: RowWindow & { lanes: readonly Lane[] }): JSX.Element {
  const colors = palette.value;
  const scale = rem.value / UNIT;
  const left = GUTTER * UNIT;
  const right = size.width / scale;
  const xOf = (lane: number): number => Math.round(left + ((lane + 0.5) * (right - left)) / lanes.length);
  const yOf = (row: number): number => Math.max(-10, ((row + 0.5) * rowHeight - offset) / scale);
  const marks = records.map((record, index): Mark => {
    const row = first + index;
    const cause = timeline.shownCause(record, playback.detail.value);
    const origin = laneOf(lanes, originOf(record, cause));
    const fromRow = cause && laneOf(lanes, cause) === origin ? floorIndex(playback.rows, cause.id) : row;
    return {
      record,
      x: xOf(laneOf(lanes, record)),
      y: yOf(row),
      from: { x: xOf(origin), y: yOf(fromRow) },
      alpha: row > playback.row.value ? AHEAD_ALPHA : 1,
      selected: row === playback.row.value,
    };
  });

  function draw(painter: Painter): boolean {
    lanes.forEach(({ layer }, lane) => {
      painter.line([xOf(lane), 0, xOf(lane), size.height / scale], colors[layer], 1, 0.2);
    });
    for (const mark of marks) drawLabel(painter, colors, mark, left, right - 6);
    for (const mark of marks.toReversed()) drawArrow(painter, colors, mark);
    for (const { record, x, y, alpha, selected } of marks) {
      const color = isTrouble(record) ? colors.bad : colors[record.layer];
      if (selected) painter.dot(x, y, 8.5, color, 0.25);
      painter.dot(x, y, 4.5, colors.panel);
      painter.dot(x, y, 4.5, color, alpha);
      if (record.kind === 'skip') painter.dot(x, y, 3, colors.panel);
    }
    return false;
  }

  return <Canvas size={size} scale={scale} draw={draw} />;
}

function spokenRow(record: TraceRecord): JSX.Element {
  return (
    <span class="visually-hidden">
      {actorOf(record)}: {record.text}
    </span>
  );
}

export function Sequence(): JSX.Element {
  const lanes = lanesFor(timeline.clients);
  return (
    <div class="sequence" style={{ minWidth: `${GUTTER + lanes.length * 3.9}rem` }}>
      <div class="lanes" aria-hidden="true">
        <span class="lanes-gutter" style={{ width: `${GUTTER}rem` }}>
          Time runs down
        </span>
        {lanes.map(({ layer, name }) => (
          <span key={`${layer} ${name}`} class="lane" style={layerStyle(layer)} title={name}>
            <span>{name}</span>
          </span>
        ))}
      </div>
      <Rows label="Sequence" row={spokenRow} overlay={(window) => <Chart lanes={lanes} {...window} />} />
    </div>
  );
}
