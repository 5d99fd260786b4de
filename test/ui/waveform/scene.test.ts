import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readScenario } from '../../../src/lab/scenario.ts';
import { Session } from '../../../src/lab/session.ts';
import { cycleEdges } from '../../../src/trace/cycle.ts';
import { CycleLog } from '../../../src/trace/cycle-log.ts';
import { Timeline } from '../../../src/ui/state/timeline.ts';
import { Axis, extentOf, viewWith } from '../../../src/ui/waveform/axis.ts';
import { sceneOn, valueAt } from '../../../src/ui/waveform/scene.ts';
import { ROOT } from '../../support/process.ts';

const WIDTH = 1000;

function inserted(card, setup = {}) {
  const session = new Session(setup);
  session.apply({ do: 'insert', card });
  const timeline = new Timeline();
  timeline.absorb(structuredClone(session.takeNews()));
  return timeline;
}

const timeline = inserted('modem');
const cycles = [...timeline.cycles.cycles()];
const axisAt = (time, scale, source = timeline) =>
  new Axis(source, viewWith(source, time, 100, scale), WIDTH);
const track = ({ tracks }, wanted) => tracks.find(({ name }) => name === wanted);

describe('the waveform', () => {
  it('folds only idle time, fills its width, and pans back to where it was', () => {
    fc.assert(
      fc.property(
        fc.constantFrom(...cycles),
        fc.double({ min: 0.1, max: 1e5, noNaN: true }),
        (cycle, scale) => {
          const axis = axisAt(cycle.start, scale);
          expect(axis.xOf(cycle.start)).toBeCloseTo(100, 0);
          expect(axis.stretches.reduce((sum, { width }) => sum + width, 0)).toBeCloseTo(WIDTH, 3);
          for (const { from, to } of axis.stretches.filter(({ folded }) => folded)) {
            expect([...timeline.cycles.cycles(from + 1, to - 1)]).toEqual([]);
            expect(timeline.idAt(from + 1)).toBe(timeline.idAt(to - 1));
          }
          const back = new Axis(timeline, new Axis(timeline, axis.panned(-60), WIDTH).panned(60), WIDTH);
          expect(back.xOf(cycle.start)).toBeCloseTo(100, 0);
        },
      ),
      { seed: 6, numRuns: 150 },
    );
  });

  it('shows an 8-bit attribute read with the times of the timing model', () => {
    const { start } = cycles.find(({ shape }) => shape.space === 'attribute');
    const scene = sceneOn(timeline, axisAt(start, 4), 0, 'memory');
    const levels = (name, offsets) => offsets.map((offset) => valueAt(track(scene, name), start + offset));
    expect(levels('OE#', [119, 120, 659, 660])).toEqual([1, 0, 0, 1]);
    expect(levels('REG#', [-1, 0, 720])).toEqual([1, 0, 0]);
    // A CIS begins with CISTPL_DEVICE, 01h, and attribute memory takes 300 ns.
    expect(levels('D[15:0]', [299, 300])).toEqual([null, 0x01]);
    expect(levels('Vcc', [0])).toEqual([50]);
    expect(track(sceneOn(timeline, axisAt(start, 4), 1, 'memory'), 'OE#').points).toHaveLength(1);
  });

  it('counts every cycle and shows each bounce when the whole run is in sight', () => {
    const axis = new Axis(timeline, axisAt(0, 1).fitted(...extentOf(timeline)), WIDTH);
    const scene = sceneOn(timeline, axis, 0, 'memory');
    expect(scene.bursts.reduce((sum, { count }) => sum + count, 0)).toBe(cycles.length);
    // The card goes in at 1 ms; CD1# closes after 400 µs, for 250 µs, and is open for 350 µs.
    expect(track(scene, 'CD1#').points.slice(1)).toEqual([
      { time: 1_400_000, value: 0 },
      { time: 1_650_000, value: 1 },
      { time: 2_000_000, value: 0 },
    ]);
  });

  it('shows a brief dip of READY, even from inside it', () => {
    const session = Session.replay(readScenario(readFileSync(join(ROOT, 'scenarios/15-flash.json'))));
    const source = new Timeline();
    source.absorb(session.takeNews());
    const [fall, rise] = source.cycles.readyEdges();
    const readyAt = (time) => {
      const scene = sceneOn(source, new Axis(source, { left: time, scale: 1 }, 1), 0, 'memory');
      return valueAt(track(scene, 'READY'), time);
    };
    expect([fall.time - 1, fall.time, fall.time + 10, rise.time].map(readyAt)).toEqual([1, 0, 0, 1]);
  });

  it('draws the signals of a CardBus transaction', () => {
    const source = inserted('cardbus', { adapters: ['yenta'] });
    const cycle = [...source.cycles.cycles()].find(({ shape }) => shape.pci && shape.socket === 0);
    const scene = sceneOn(source, axisAt(cycle.start, 1, source), 0, 'cardbus');
    const frame = cycleEdges(cycle).find(({ signal }) => signal === 'CFRAME#');
    expect(valueAt(track(scene, 'CFRAME#'), frame.time)).toBe(0);
    expect([track(scene, 'CRST#')?.name, track(scene, 'OE#')]).toEqual(['CRST#', undefined]);
  });

  it('finds cycles by number and by time across chunks, some dropped and some with only edges', () => {
    const log = new CycleLog(500_000);
    const [{ shape }] = cycles;
    for (let index = 0, time = 0; index < 20_000; index++, time += shape.ns * (1 + (index % 2))) {
      if (index === 18_000) for (let edge = 0; edge < 3000; edge++) log.addReadyEdge(time++, 0, edge % 2);
      log.add(shape, time, index, index, index & 0xff, 0);
    }
    expect(log.dropped).toBeGreaterThan(0);
    const kept = [...log.cycles()];
    const numbers = kept.map((_, place) => log.dropped + place);
    expect(numbers.map((index) => log.get(index).start)).toEqual(kept.map(({ start }) => start));
    expect(kept.map(({ start }) => log.indexAt(start))).toEqual(numbers);
    expect(kept.map(({ start }) => log.indexAt(start + shape.ns) - 1)).toEqual(numbers);
    expect([log.get(log.dropped - 1), log.get(log.count)]).toEqual([undefined, undefined]);
  });
});
