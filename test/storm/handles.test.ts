import { expect, it } from 'vitest';
import { HandleTable } from '../../src/cardservices/core/handles.ts';
import { ok, rig } from '../cardservices/support.ts';

const VALUES = 4095;

it('gives out 100,000 handles, each of 16 bits and none that is still held', () => {
  const table = new HandleTable('window');
  const held = new Set();
  const wrong = [];
  for (let count = 0; count < 100_000; count++) {
    const { handle } = table.add((given) => ({ handle: given }));
    if (held.has(handle) || !(handle > 0 && handle <= 0xffff)) wrong.push(handle);
    if (count % 100 === 0) held.add(handle);
    else table.delete(handle);
  }
  expect(wrong).toEqual([]);
  expect(table.all().map(({ handle }) => handle)).toEqual([...held]);
});

it('goes right round the memory handles as cards come and go, past one that is kept from the first card', () => {
  const { cs, handle, insert, eject } = rig({ trace: 'off' });
  const card = insert('sram-fat');
  const open = () => ok(cs.OpenMemory({ handle })).handle;
  const kept = open();
  const given = new Set();
  for (let count = 0; count < VALUES + 5; count++) {
    const area = open();
    given.add(area);
    if (count % 1000 === 0) {
      eject();
      insert(card);
    }
    ok(cs.CloseMemory({ handle: area }));
  }
  expect([given.size, given.has(kept)]).toEqual([VALUES - 1, false]);
  expect(cs.ReadMemory({ handle: kept, buffer: new Uint8Array(1) }).status).toBe('NO_CARD');
  expect([0, 1].map(() => cs.CloseMemory({ handle: kept }).status)).toEqual(['SUCCESS', 'BAD_HANDLE']);
});
