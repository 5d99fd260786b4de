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
    expect(rows.map(({ client }) => client)).toEqual(['other clients', 'b', 'd']);
    expect(rows[0]).toMatchObject({
      text: '3 clients hear CARD_INSERTION and pass.',
      fields: [{ value: 'a, c, e' }],
    });
    expect([...recording.timeline.storyClients]).toEqual(['other clients', 'b', 'd']);
    expect(recording.timeline.rows('story')).toHaveLength(7);
  });

  it('ends on the client that acts, even when it hears first', () => {
    const rows = tell(recorder(), { a: ['RequestIO'], b: [], c: [] });
    expect(rows.map(({ client }) => client)).toEqual(['a']);
  });

  it('gives one row to an erase that goes as the last did, and all to one that does not', () => {
    const { add, send, timeline } = recorder();
    for (const outcome of ['done', 'done', 'done', 'failed', 'done']) {
      add({ layer: 'card', name: 'Erase begins' });
      add({ layer: 'card', name: outcome });
    }
    send();
    expect(timeline.story.map((id) => timeline.get(id).name.replace('Erase ', '')).join(' ')).toBe(
      'begins done begins begins begins failed begins done',
    );
  });

  it('keeps one callback when every client passes, and makes no fold of one', () => {
    const clients = (rows) => rows.map(({ client }) => client);
    expect(clients(tell(recorder(), { a: [], b: [], c: [] }))).toEqual(['a', 'other clients']);
    expect(clients(tell(recorder(), { a: [], b: [] }))).toEqual(['a', 'b']);
  });
});
