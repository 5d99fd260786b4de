import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { LAYERS, type TraceRecord } from '../../trace/record.ts';
import { actorOf, labelOf, layerStyle, troubleOf } from '../components/controls.tsx';
import { useSize } from '../components/use-size.ts';
import { Canvas, UNIT } from '../draw/canvas.tsx';
import type { Label, Painter } from '../draw/painter.ts';
import { mix, type Palette, palette } from '../draw/palette.ts';
import { rem } from '../state/appearance.ts';
import { playback, stateAt, timeline } from '../state/store.ts';
import { OTHERS } from '../state/story.ts';
import { floorIndex } from '../state/timeline.ts';
import { type Lane, laneOf, lanesFor, originOf } from './lanes.ts';
import { Preview } from './preview.tsx';
import { Rows, type RowWindow } from './rows.tsx';

/** The width of a row's time and gap columns, in rem. */
const GUTTER = 12.5;
/** A lane's width, in rem. Below `roomy` its name stands on end; below `least` the chart scrolls sideways. */
const LANE = { roomy: 4.3, least: 2.1 };
const AHEAD_ALPHA = 0.35;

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
  // Mixed rather than translucent, since arrows from one cause lie on top of each other.
  const color = mix(colors.panel, colors[record.layer], alpha);
  const side = Math.sign(x - from.x);
  const width = selected ? 2.25 : 1.4;
  if (side === 0) {
    if (from.y < y) painter.line([x, from.y, x, y], color, width);
    return;
  }
  const tip = x - side * 6;
  const bend =
    from.y < y
      ? [from.x, from.y, from.x, y - 6, from.x + side * 1.8, y - 1.8, from.x + side * 6, y]
      : [from.x, y];
  painter.line([...bend, tip - side * 5, y], color, width);
  painter.shapes.poly([tip, y, tip - side * 7, y - 4, tip - side * 7, y + 4]).fill(color);
}

/** A stretch of a row that text may use, filled from its start (anchor 0) or from its end (1). */
interface Room {
  readonly start: number;
  readonly end: number;
  readonly anchor: 0 | 1;
}

function widthOf({ start, end }: Room): number {
  return end - start;
}

/** Writes over the lanes' lines, and returns the room that is left. */
function write(painter: Painter, words: string, room: Room, y: number, label: Label, paper: number): Room {
  const maxWidth = widthOf(room);
  const width = Math.min(painter.measure(words, label), maxWidth);
  const x = room.anchor ? room.end - width : room.start;
  painter.box({ x: x - 3, y: y - 8, width: width + 6, height: 16 }, 3, paper);
  painter.text(words, x, y, { ...label, maxWidth });
  return room.anchor ? { ...room, end: x - 10 } : { ...room, start: x + width + 10 };
}

function widest(rooms: readonly Room[]): Room {
  return rooms.reduce((best, room) => (widthOf(room) > widthOf(best) ? room : best));
}

/** The name goes past the arrow's head, or else on the arrow, or else where there is most room. */
function drawLabel(painter: Painter, colors: Palette, mark: Mark, left: number, right: number): void {
  const { record, x, y, from, selected } = mark;
  const trouble = troubleOf(record);
  const folded = record.client === OTHERS;
  const speaks = record.kind === 'log' || folded;
  const brief = folded ? record.text : labelOf(record);
  const name =
    trouble && record.status && record.status !== record.name ? `${record.name}: ${record.status}` : brief;
  const color = colors[trouble ?? (folded ? 'muted' : speaks ? 'client' : 'text')];
  const label = {
    size: 12.5,
    weight: speaks ? '400' : '600',
    color,
    alpha: mark.alpha < 1 ? 0.58 : 1,
  } as const;
  const paper = selected ? colors.selected : colors.panel;
  const [near, far] = [Math.min(x, from.x), Math.max(x, from.x)];
  const before: Room = { start: left, end: near - 13, anchor: 1 };
  const after: Room = { start: far + 13, end: right, anchor: 0 };
  const along: Room = { start: near + 22, end: far - 22, anchor: x > from.x ? 1 : 0 };
  const wanted = painter.measure(name, label);
  const room =
    [x >= from.x ? after : before, along].find((fit) => widthOf(fit) >= wanted) ?? widest([before, after]);
  const rest = write(painter, name, room, y, label, paper);
  if (!selected || speaks) return;
  const spare = widest([before, after, along].map((other) => (other === room ? rest : other)));
  const sentence = { size: 12.5, color: colors.muted };
  if (painter.measure(record.text, sentence) <= widthOf(spare))
    write(painter, record.text, spare, y, sentence, paper);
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
    const causeRow = floorIndex(playback.rows, cause?.id ?? 0);
    const joined = cause && playback.rows[causeRow] === cause.id && laneOf(lanes, cause) === origin;
    return {
      record,
      x: xOf(laneOf(lanes, record)),
      y: yOf(row),
      from: { x: xOf(origin), y: yOf(joined ? causeRow : row) },
      alpha: row > playback.row.value ? AHEAD_ALPHA : 1,
      selected: record.id === playback.cursor.value,
    };
  });

  function draw(painter: Painter): boolean {
    lanes.forEach(({ layer }, lane) => {
      painter.line([xOf(lane), 0, xOf(lane), size.height / scale], colors[layer], 1, 0.2);
    });
    for (const mark of marks.toReversed()) drawArrow(painter, colors, mark);
    for (const mark of marks) drawLabel(painter, colors, mark, left, right - 6);
    const relay = xOf(laneOf(lanes, { layer: 'cardservices' }));
    for (const { record, x, y, from, alpha, selected } of marks) {
      // Every callback is made by Card Services, wherever its cause lies.
      if (record.kind === 'callback' && from.x < relay)
        painter.dot(relay, y, 3.5, mix(colors.panel, colors.cardservices, alpha));
      const color = colors[troubleOf(record) ?? record.layer];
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
  const element = useRef<HTMLDivElement>(null);
  const { width } = useSize(element);
  const hearing = stateAt('cs.clients', timeline.lastId)?.map(({ name }) => name) ?? [];
  const clients = [...new Set([...hearing, ...timeline.clients])];
  const lanes = lanesFor(
    playback.folding ? [...clients, OTHERS].filter((name) => timeline.storyClients.has(name)) : clients,
  );
  const narrow = width > 0 && width / rem.value < GUTTER + lanes.length * LANE.roomy;
  return (
    <div
      ref={element}
      class={narrow ? 'sequence narrow' : 'sequence'}
      style={{ minWidth: `${GUTTER + lanes.length * LANE.least}rem` }}
    >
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
      <Rows
        label="Sequence"
        row={spokenRow}
        preview={lanes.length === LAYERS.length && hearing.length > 0 && <Preview gutter={GUTTER} />}
        overlay={(window) => <Chart lanes={lanes} {...window} />}
      />
    </div>
  );
}
