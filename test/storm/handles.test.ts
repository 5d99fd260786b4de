import { expect, it } from 'vitest';
import { EraseQueue } from '../../src/cardservices/client-api.ts';
import { ms, ok, rig } from '../cardservices/support.ts';

/** Each kind has 4,095 values, so this goes right round them. */
const ROUNDS = 4200;

it('neither runs out of handles nor gives a live one twice, as cards come and go', () => {
  const { machine, cs, handle, insert, eject } = rig({ trace: 'off' });
  const card = insert('sram-fat');
  const KINDS = [
    ['DeregisterClient', () => cs.RegisterClient({ attributes: 1, callback() {} })],
    ['ReleaseWindow', () => cs.RequestWindow({ handle, speedOrLines: 1 })],
    ['CloseMemory', () => cs.OpenMemory({ handle })],
    ['DeregisterEraseQueue', () => cs.RegisterEraseQueue({ handle, queue: EraseQueue.create(1) })],
  ];
  const takeAll = () => KINDS.map(([, take]) => ok(take()).handle);
  const releaseAll = (handles) =>
    KINDS.map(([release], index) => cs[release]({ handle: handles[index] }).status);
  const timer = (wait) => ok(cs.RegisterTimer({ handle, wait })).handle;

  const kept = [...takeAll(), timer(65_000), handle];
  const given = new Set();
  for (let round = 0; round < ROUNDS; round++) {
    const handles = takeAll();
    for (const each of [...handles, timer(0)]) given.add(each);
    if (round % 500 === 0) {
      eject();
      insert(card);
    }
    expect(new Set(releaseAll(handles))).toEqual(new Set(['SUCCESS']));
    machine.run(ms(1));
  }
  expect(kept.filter((each) => given.has(each))).toEqual([]);
  expect(given.size).toBe(5 * 4095 - kept.length);
  expect(releaseAll(kept)).toEqual(KINDS.map(() => 'SUCCESS'));
  expect(releaseAll(kept)).toEqual(KINDS.map(() => 'BAD_HANDLE'));
});
