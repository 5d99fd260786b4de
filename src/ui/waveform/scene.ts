// What lies on an axis: a socket's signals and the bus cycles. Nothing narrower than a few units is looked at.
import { CARDBUS_SIGNALS, type Cycle, cycleEdges, SIGNALS } from '../../trace/cycle.ts';
import { formatVolts, hex } from '../../trace/format.ts';
import type { Layer } from '../../trace/record.ts';
import { PIN_NAMES, type Pin, type PinsState, SUPPLY_NAMES } from '../../trace/state.ts';
import { floorIndex, type Timeline } from '../state/timeline.ts';
import type { Axis } from './axis.ts';

/** A cycle narrower than this many units is part of a blur. */
export const LEGIBLE = 12;
/** Of the slow pins' changes, each few units of the axis show only so many. */
const CROWD = { units: 3, changes: 6 };

/** A longer dip of READY has records of its own. */
const LONGEST_DIP_NS = 1_000_000;

/** Null is undriven. */
export type Value = number | null | 'blur';

export interface Point {
  readonly time: number;
  readonly value: Value;
}

export interface Track {
  readonly name: string;
  readonly layer: Layer;
  /** How to write the value of a bus or a supply. A single line has none. */
  readonly spell?: (value: number) => string;
  readonly clock?: boolean;
  /** Its value in a scene that leaves it out. */
  readonly idle?: Value;
  /** Its value before the axis begins, then each change. */
  readonly points: Point[];
}

/** One cycle, or several that are too narrow to tell apart. */
export interface Burst {
  readonly first: Cycle;
  readonly count: number;
  readonly end: number;
  readonly legible: boolean;
}

export interface Scene {
  readonly tracks: readonly Track[];
  readonly bursts: readonly Burst[];
}

/** Where cycles touch, the later edge at one instant wins. */
function change({ points }: Track, time: number, value: Value): void {
  if (points.at(-1)?.time === time) points.pop();
  if (points.at(-1)?.value !== value) points.push({ time, value });
}

const resting = (value: Value): Point[] => [{ time: -Infinity, value }];

export function valueAt({ points }: Track, time: number): Value {
  return points.findLast((point) => point.time <= time)?.value ?? null;
}

function burstsOn({ cycles }: Timeline, axis: Axis): Burst[] {
  const bursts: Burst[] = [];
  let index = cycles.indexAt(axis.from);
  for (let first = cycles.get(index); first && first.start < axis.to; first = cycles.get(index)) {
    const legible = first.shape.ns / axis.view.scale >= LEGIBLE;
    const next = legible ? 0 : cycles.indexAt(axis.timeAt(axis.xOf(first.start) + LEGIBLE / 2));
    const count = Math.max(1, next - index);
    const last = count > 1 ? (cycles.get(index + count - 1) ?? first) : first;
    bursts.push({ first, count, end: last.start + last.shape.ns, legible });
    index += count;
  }
  return bursts;
}

function busTracks(bursts: readonly Burst[], socket: number, cardBus: boolean): Track[] {
  const tracks = new Map<string, Track>();
  for (const [name, { bits, idle }] of Object.entries({ ...SIGNALS, ...CARDBUS_SIGNALS })) {
    const spell =
      bits > 1 ? (value: number): string => hex(value, Math.min(4, Math.ceil(bits / 4))) : undefined;
    const clock = name.endsWith('CLK');
    const label = bits > 1 ? `${name}[${bits - 1}:0]` : name;
    tracks.set(name, {
      name: label,
      layer: clock ? 'host' : 'adapter',
      spell,
      clock,
      idle,
      points: resting(idle),
    });
  }
  for (const { first, end, legible } of bursts) {
    const here = first.shape.socket === socket;
    const edges = cycleEdges(here ? first : { ...first, shape: { ...first.shape, socket: null } });
    // Each signal ends a cycle idle, so in a blur only its last edge counts.
    const kept = legible ? edges : new Map(edges.map((edge) => [edge.signal, edge])).values();
    for (const { time, signal, value } of kept) {
      const track = tracks.get(signal);
      if (!track) continue;
      if (!legible) change(track, first.start, 'blur');
      change(track, legible ? time : end, value);
    }
  }
  const own = cardBus ? CARDBUS_SIGNALS : SIGNALS;
  return [...tracks]
    .filter(([name, { points }]) => name in own || points.length > 1)
    .map(([, track]) => track);
}

/** The changes of a state key that an axis has room for, after the state that it opens with. */
function history<State>(timeline: Timeline, axis: Axis, key: string): { time: number; state: State }[] {
  const { ids, values } = timeline.changes(key);
  const indexAt = (time: number): number => Math.max(0, floorIndex(ids, timeline.idAt(time)));
  const stateOf = (index: number): State => values[index] as State;
  let index = indexAt(axis.from);
  const changes = ids.length > 0 ? [{ time: -Infinity, state: stateOf(index) }] : [];
  let [unitEnd, crowd] = [-Infinity, 0];
  while (++index < ids.length) {
    const time = timeline.get(ids[index] ?? 0)?.time ?? Infinity;
    if (time > axis.to) break;
    if (time > unitEnd) [unitEnd, crowd] = [axis.timeAt(axis.xOf(time) + CROWD.units), 0];
    if (++crowd >= CROWD.changes) index = Math.max(index, indexAt(unitEnd));
    changes.push({ time, state: stateOf(index) });
  }
  return changes;
}

function trackOf<State>(
  changes: readonly { time: number; state: State }[],
  read: (state: State) => number,
  look: Omit<Track, 'points'>,
): Track {
  const track = { ...look, points: [] };
  for (const { time, state } of changes) change(track, time, read(state));
  return track;
}

/** READY's dips that are too brief for records, at most one to a unit of the axis. */
function readyDips({ cycles }: Timeline, axis: Axis, socket: number): Point[] {
  // The axis may begin in the middle of a dip.
  const before = [...cycles.readyEdges(axis.from - LONGEST_DIP_NS, axis.from)].findLast(
    (edge) => edge.socket === socket,
  );
  const points: Point[] = before?.level === 0 ? [{ time: before.time, value: 0 }] : [];
  for (let from = axis.from, more = true; more; ) {
    more = false;
    for (const { time, socket: where, level } of cycles.readyEdges(from, axis.to)) {
      if (where !== socket) continue;
      points.push({ time, value: level });
      if (level === 0) continue;
      from = Math.max(time + 1, axis.timeAt(axis.xOf(time) + 1));
      more = true;
      break;
    }
  }
  return points;
}

function slowTracks(timeline: Timeline, axis: Axis, socket: number, face: PinsState['interface']): Track[] {
  const pins = history<PinsState>(timeline, axis, `socket.${socket}.pins`);
  const supplies = Object.entries(SUPPLY_NAMES).map(([supply, name]) =>
    trackOf(pins, (state) => state[supply as keyof typeof SUPPLY_NAMES], {
      name,
      layer: 'socket',
      spell: formatVolts,
    }),
  );
  const lines = (Object.keys(PIN_NAMES) as Pin[]).map((pin) => {
    const look = { name: PIN_NAMES[pin][face], layer: 'socket' } as const;
    const track = trackOf(pins, (state) => state[pin], look);
    if (pin !== 'ready') return track;
    const points = [...track.points, ...readyDips(timeline, axis, socket)];
    return { ...look, points: points.sort((a, b) => a.time - b.time) };
  });
  const irqs = history<number>(timeline, axis, 'host.irqs');
  const raised = irqs.reduce((bits, { state }) => bits | state, 0);
  const requests = Array.from({ length: 16 }, (_, irq) => irq)
    .filter((irq) => (raised >> irq) & 1)
    .map((irq) =>
      trackOf(irqs, (state) => (state >> irq) & 1, { name: `IRQ ${irq}`, layer: 'host', idle: 0 }),
    );
  return [...supplies, ...lines, ...requests];
}

/** `face` picks the names of the pins, and the bus that is shown at rest. */
export function sceneOn(timeline: Timeline, axis: Axis, socket: number, face: PinsState['interface']): Scene {
  const bursts = burstsOn(timeline, axis);
  const bus = busTracks(bursts, socket, face === 'cardbus');
  return { bursts, tracks: [...bus, ...slowTracks(timeline, axis, socket, face)] };
}
