import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { Session } from '../../../src/lab/session.ts';
import { matcher } from '../../../src/trace/query.ts';
import { Playback } from '../../../src/ui/state/playback.ts';
import { Timeline } from '../../../src/ui/state/timeline.ts';

function insertion() {
  const session = new Session();
  session.apply({ do: 'insert', card: 'modem' });
  const timeline = new Timeline();
  timeline.absorb(structuredClone(session.takeNews()));
  const playback = new Playback(timeline);
  playback.seek(0);
  return { timeline, playback, trace: session.hardware.trace, at: () => timeline.get(playback.cursor.value) };
}

describe('the time cursor', () => {
  beforeEach(() => vi.useFakeTimers());
  afterEach(() => vi.useRealTimers());

  it('visits every bus cycle in order, both ways, with the state as each begins', () => {
    const { playback, trace } = insertion();
    const cycles = [...trace.cycles.cycles()];
    playback.selectCycle(0);
    for (const [order, direction] of [
      [cycles, 1],
      [cycles.toReversed(), -1],
    ]) {
      for (const cycle of order) {
        expect(playback.cycle.value).toEqual(cycle);
        expect(playback.moment.value).toBe(trace.records.findLast(({ time }) => time <= cycle.start).id);
        playback.step(direction, 'cycle');
      }
    }
  });

  it('visits every call, and leaves a cycle for the calls on either side of it', () => {
    const { playback, trace, at } = insertion();
    const calls = trace.records.filter(({ kind, id }) => kind === 'call' && id > playback.cursor.value);
    for (const call of calls) {
      playback.step(1, 'call');
      expect(at()).toEqual(call);
    }
    const place = calls.findIndex(({ name }) => name === 'ResetSocket');
    for (const direction of [-1, 1]) {
      playback.select(calls[place].id);
      playback.step(2, 'cycle');
      playback.step(direction, 'call');
      expect(at()).toEqual(calls[direction > 0 ? place + 1 : place]);
    }
  });

  it('opens the Calls to select a callback that the Story has folded', () => {
    const { playback, trace, at } = insertion();
    const heard = (client) =>
      trace.records.find((record) => record.name === 'CARD_INSERTION' && record.client === client);
    playback.select(heard('serial').id);
    expect(playback.detail.value).toBe('story');
    playback.select(heard('ata').id);
    expect([playback.detail.value, at().client]).toEqual(['calls', 'ata']);
  });

  it('pauses on a match that the detail hides, and plays on from it', () => {
    const { playback, at } = insertion();
    playback.sought.value = matcher({ service: 'ConfigureFunction' });
    playback.pauseOnMatch.value = true;
    playback.toggle();
    vi.runAllTimers();
    expect([at().name, playback.playing, playback.live.value]).toEqual(['ConfigureFunction', false, false]);
    playback.toggle();
    vi.runAllTimers();
    expect(playback.live.value).toBe(true);
  });

  it('can reach the present, and any cause, through a filter', () => {
    const { playback, at } = insertion();
    playback.sought.value = matcher({ service: 'ResetSocket' });
    playback.onlyMatches.value = true;
    playback.seek(Infinity);
    expect([playback.rows.length, playback.live.value]).toEqual([1, true]);
    playback.step(-1);
    playback.select(at().cause);
    expect([at().name, playback.filtered]).toEqual(['Reset', false]);
  });
});
