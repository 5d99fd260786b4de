/** Whether the lab's script time grows with the trace: the same gestures on ten thousand records and on a million. */
import { type CycleShape, WORD } from '../src/trace/cycle.ts';
import { CycleLog } from '../src/trace/cycle-log.ts';
import type { Draft } from '../src/trace/record.ts';
import { Trace } from '../src/trace/trace.ts';
import { Playback } from '../src/ui/state/playback.ts';
import { floorIndex, Timeline } from '../src/ui/state/timeline.ts';
import { sceneOn } from '../src/ui/waveform/scene.ts';
import { Viewer } from '../src/ui/waveform/viewer.ts';
import { bestTimes, type Figure } from './harness.ts';

const NAMES = ['panning', 'zooming', 'the whole run in sight', 'selecting'] as const;
const WIDTH = 1100;
const ROWS_IN_SIGHT = 20;
const GESTURES = 40;
const READ: CycleShape = {
  socket: 0,
  space: 'common',
  write: false,
  lanes: WORD,
  clockNs: 120,
  ns: 360,
  strobeFall: 120,
  strobeRise: 300,
  waitFall: 0,
  waitRise: 0,
  dataValid: 250,
};

/** Rounds of five records: a pin moves, a client is called back, and its three calls read the card. */
function traceOf(records: number): Timeline {
  const clock = { now: 0 };
  const trace = new Trace('calls', clock, Infinity);
  const cycles = new CycleLog();
  const draft = (layer: Draft['layer'], kind: Draft['kind']): Draft => ({
    layer,
    kind,
    name: kind,
    text: '',
    client: 'reader',
  });
  for (let round = 0; trace.records.length < records; round++) {
    clock.now += 2_000_000;
    const cause = trace.add(draft('socket', 'pin'));
    trace.set('socket.0.pins', { ready: round % 2, vcc: 50, interface: 'memory' });
    trace.span({ ...draft('client', 'callback'), cause }, () => {
      for (let call = 0; call < 3; call++) {
        trace.span(draft('cardservices', 'call'), () => {
          for (let word = 0; word < 4; word++, clock.now += READ.ns) {
            cycles.add(READ, clock.now, 2 * word, 2 * word, round & 0xffff, trace.cause);
          }
        });
      }
    });
  }
  const timeline = new Timeline();
  timeline.absorb({
    records: trace.records,
    cycles: cycles.since(0),
    dropped: 0,
    baseline: {},
    breaches: [],
  });
  return timeline;
}

/** Each gesture asks all that the Sequence, the inspector and the Waveform ask before they draw. */
function gesturesOn(timeline: Timeline): Record<(typeof NAMES)[number], () => void> {
  const playback = new Playback(timeline);
  const viewer = new Viewer(timeline, playback);
  playback.setDetail('calls');
  const middle = timeline.lastId / 2 + 2;

  function redraw(firstRow: number): void {
    for (const id of playback.rows.slice(firstRow, firstRow + ROWS_IN_SIGHT)) {
      const record = playback.shown(id);
      if (record) floorIndex(playback.rows, timeline.shownCause(record, 'calls')?.id ?? 0);
    }
    const axis = viewer.axis(WIDTH);
    for (const { points } of viewer.choose(sceneOn(timeline, axis, 0, 'memory').tracks, ROWS_IN_SIGHT)) {
      for (const { time } of points) axis.xOf(time);
    }
  }

  function select(id: number): void {
    playback.select(id);
    viewer.follow(WIDTH);
    timeline.why(id, 60);
    timeline.effects(id);
    timeline.state('socket.0.pins', playback.moment.value);
  }

  const repeat = (gesture: (step: number) => void) => (): void => {
    viewer.view.value = undefined;
    select(middle);
    for (let step = 0; step < GESTURES; step++) {
      gesture(step);
      redraw(playback.row.value + step);
    }
  };
  return {
    panning: repeat(() => {
      viewer.view.value = viewer.axis(WIDTH).panned(WIDTH / 3);
    }),
    // Out until ten thousand records fill the width, and in again.
    zooming: repeat((step) => {
      viewer.view.value = viewer.axis(WIDTH).zoomed(step < GESTURES / 2 ? 1 / 2 : 2, WIDTH / 2);
    }),
    'the whole run in sight': repeat(() => {
      viewer.view.value = viewer.axis(WIDTH).zoomed(1e-12, WIDTH / 2);
    }),
    selecting: repeat((step) => select((timeline.lastId / GESTURES) * step + 2)),
  };
}

export default function lab(): Figure[] {
  const [small, large] = [gesturesOn(traceOf(10_000)), gesturesOn(traceOf(1_000_000))];
  return NAMES.flatMap((name) => {
    const best = bestTimes({ small: small[name], large: large[name] }, 12);
    return [
      { name: `${name}, a million`, value: best.large / GESTURES, unit: 'ms' },
      { name: `${name}, against 10,000`, value: best.large / best.small, unit: 'times', atMost: 2 },
    ];
  });
}
