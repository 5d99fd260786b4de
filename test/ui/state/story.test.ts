import { describe, expect, it } from 'vitest';
import { recorder } from './recorder.ts';

/** Tells each client of an event. Its list holds the services that it calls, and "note" if it speaks. */
function tell({ add, send, timeline }, clients) {
  const cause = add({ name: 'Event' });
  for (const [client, deeds] of Object.entries(clients)) {
    const callback = add({ layer: 'client', kind: 'callback', name: 'CARD_INSERTION', client, cause });
    for (const name of deeds) add({ kind: name === 'note' ? 'log' : 'call', name, client, cause: callback });
  }
  send();
  const rows = timeline.story.map((id) => timeline.fold(id) ?? timeline.get(id));
  return rows.filter((row) => row.kind === 'callback' && row.cause === cause);
}

describe('the Story', () => {
  it('folds the clients that only ask, and gives them no lanes', () => {
    const recording = recorder();
    const rows = tell(recording, {
      a: [],
      b: ['GetStatus', 'RequestIO'],
      c: ['GetFirstTuple', 'InquireConfiguration'],
      d: ['note'],
      e: ['ValidateCIS'],
    });
    expect(rows.map(({ client }) => client)).toEqual(['b', 'd', 'other clients']);
    expect(rows[2]).toMatchObject({
      text: '3 other clients hear of it and pass.',
      fields: [{ value: 'a, c, e' }],
    });
    expect([...recording.timeline.storyClients]).toEqual(['b', 'd', 'other clients']);
    expect(recording.timeline.rows('story')).toHaveLength(7);
  });

  it('keeps one callback when every client passes, and makes no fold of one', () => {
    const clients = (rows) => rows.map(({ client }) => client);
    expect(clients(tell(recorder(), { a: [], b: [], c: [] }))).toEqual(['a', 'other clients']);
    expect(clients(tell(recorder(), { a: [], b: [] }))).toEqual(['a', 'b']);
  });
});
