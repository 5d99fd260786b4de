// The generic call as an outside program makes it. Every number in this folder is typed in from the specification.
import { expect } from 'vitest';
import { createMachine, stockCard } from '../../../src/index.ts';

export const word = (value) => [value & 0xff, (value >> 8) & 0xff];
export const dword = (value) => [...word(value), ...word(value >>> 16)];
export const ascii = (text) => [...text].map((character) => character.charCodeAt(0));
/** For output fields, so that one which is not written shows. */
export const junk = (count) => new Array(count).fill(0xee);
export const zeros = (count) => new Array(count).fill(0);

/** A machine with a stock card in socket 1 and one I/O client. */
export function rawRig(card, options = {}) {
  const machine = createMachine({ drivers: [], trace: 'calls', ...options });
  const events = [];

  /** The packet lies inside a larger buffer, whose other bytes must not be touched. */
  function call(service, handle, bytes = [], pointer = null) {
    const memory = Uint8Array.from([0x5a, ...bytes.flat(), 0x5a]);
    const packet = memory.subarray(1, -1);
    const reply = machine.cardServices(service, handle, pointer, packet);
    expect([memory[0], memory.at(-1)]).toEqual([0x5a, 0x5a]);
    return { ...reply, bytes: [...packet] };
  }

  function succeed(...args) {
    const reply = call(...args);
    expect(reply.status).toBe(0);
    return reply;
  }

  const register = (attributes, mask, callback) =>
    succeed(0x10, 0, [word(attributes), word(mask), [1, 2, 3, 4, 5, 6, 7, 8], word(0x0201)], callback).handle;

  machine.insert(1, typeof card === 'string' ? stockCard(card) : card);
  machine.run(1e9);
  const handle = register(0x04, 0x0fbf, (event) => void events.push(event));
  return { machine, events, handle, call, succeed, register };
}
