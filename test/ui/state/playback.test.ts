import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { Playback } from '../../../src/ui/state/playback.ts';
import { recorder } from './recorder.ts';

/** Records 1, 2, 4 and 5 are the story; 2 is an input. An hour passes before the last. */
function story(limit = undefined) {
  const recording = recorder(limit);
  for (const kind of ['step', 'input', 'pin', 'interrupt']) recording.add({ kind });
  recording.clock.now += 3600e9;
  recording.add({ kind: 'callback' });
  recording.send();
  return { ...recording, playback: new Playback(recording.timeline) };
}

describe('playback', () => {
  beforeEach(() => vi.useFakeTimers());
  afterEach(() => vi.useRealTimers());

  it('is paced by records, not by emulated time, and leaves no timer behind', () => {
    const { playback } = story();
    playback.playFrom(1);
    const seen = [playback.cursor.value];
    while (playback.playing) {
      vi.advanceTimersByTime(playback.dwellMs);
      seen.push(playback.cursor.value);
    }
    expect(seen).toEqual([1, 2, 4, 5]);
    expect(vi.getTimerCount()).toBe(0);
  });

  it('steps over hidden records and stops at both ends', () => {
    const { playback } = story();
    const visited = [1, 1, 1, 1, -2, -9].map((rows) => {
      playback.step(rows);
      return playback.cursor.value;
    });
    expect(visited).toEqual([2, 4, 5, 5, 2, 1]);
  });

  it('opens detail to show a selected record, and steps back when it is closed', () => {
    const { playback } = story();
    playback.select(3);
    expect(playback.detail.value).toBe('pins');
    playback.setDetail('story');
    expect(playback.cursor.value).toBe(2);
  });

  it('stays at now when more detail is opened', () => {
    const { playback, add, send } = story();
    add({ detail: 'calls' });
    send();
    playback.seek(Infinity);
    playback.setDetail('calls');
    expect(playback.live.value).toBe(true);
  });

  it('replays the last input when played at the end', () => {
    const { playback } = story();
    playback.select(5);
    playback.toggle();
    expect([playback.cursor.value, playback.playing]).toEqual([2, true]);
  });

  it('moves off a record that has been dropped', () => {
    const { playback, add, send, timeline } = story(6);
    playback.select(1);
    for (let count = 0; count < 2; count++) add();
    send();
    expect([timeline.dropped, playback.cursor.value]).toEqual([3, 4]);
  });
});
