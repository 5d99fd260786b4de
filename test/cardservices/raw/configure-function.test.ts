import { expect, it } from 'vitest';
import { adapterState, cisCard, stateOf } from '../support.ts';
import { dword, junk, rawRig, word, zeros } from './packets.ts';

const [FIRST, REFRESH, NEXT, CURRENT] = [0, 1, 2, 3];

const CIS = [
  [0x01, 3, 0x52, 0x06, 0xff], // 2 MB of flash at 200 ns
  [0x15, 3, 5, 0, 0xff],
  [0x1a, 6, 0x05, 0x02, 0x00, 0x02, 0x0f, 0x00], // registers at 200h, with two mask bytes
  // Entry 1, the default.
  [0x1b, 22, 0xc1, 0x41, 0xdd], // I/O with READY
  [0x11, 0x55, 0x26], // 5 V, 200 mA on average
  [0xfc, 0x36], // WAIT# for up to 2.5 ms
  [0xaa, 0x60, 0xf8, 0x02, 0x07], // 2F8h-2FFh, 8 bits, 10 lines
  [0x30, 0x28, 0x00], // level, IRQ 3 or 5
  [0x10, 0x00, 0x20, 0x00], // 4 KB at card address 2000h
  [0xa9, 0x04], // a twin, audio and power-down; DMA on SPKR#
  // Entry 2: 16 ports anywhere, 16 bits, and no DMA.
  [0x1b, 4, 0x02, 0x88, 0x64, 0x09],
  [0x14, 0, 0xff],
].flat();

const inherited = ([tag, ...rest]) => [tag | 0x80, ...rest];
const WINDOW = [0x02, 19, 1, word(0x000c), dword(0x2000), dword(0x1000), 0x82, 1, dword(0x2000)].flat();
const IRQ = [0x03, 8, word(0), 0, 0x30, word(0x0028)].flat();
const TIMING = [0x05, 6, word(3), word(0)].flat();
// Static, peak and power-down currents are the 100 mA that is assumed of a 5 V card of 1995 or later.
const power = (flags) =>
  [0x06, 15, 50, 50, 50, 0x68, word(1000), word(2000), word(1000), word(1000), flags].flat();
const THERMAL = [0x07, 12, word(500), word(1000), word(500), word(500), 0x68, 0].flat();

function bench() {
  const rig = rawRig(cisCard(CIS));
  const inquire = (type, from = [word(1), zeros(398)].flat()) => rig.call(0x3d, 0, from.with(26, type));
  return { ...rig, inquire };
}

const wordAt = (bytes, at) => bytes[at] | (bytes[at + 1] << 8);

/** The structures of the selected array, each as its bytes with its offset as `at`. */
function selected(bytes) {
  const found = [];
  for (let at = wordAt(bytes, 24); bytes[at] !== 0x7f; at += bytes[at + 1])
    found.push({ at, bytes: bytes.slice(at, at + bytes[at + 1]) });
  return found;
}
const structures = (bytes) => selected(bytes).map((each) => each.bytes);
const offsetOf = (bytes, tag) => selected(bytes).find((each) => (each.bytes[0] & 0x7f) === tag).at;

/** Entry 2, with its window free to lie anywhere. */
function usable(inquire) {
  const { bytes } = inquire(NEXT, inquire(FIRST).bytes);
  bytes.splice(offsetOf(bytes, 2) + 5, 4, ...dword(0));
  return bytes;
}

it('describes the registers and every structure of an entry', () => {
  const { bytes } = bench().inquire(FIRST);
  expect(bytes.slice(wordAt(bytes, 20), wordAt(bytes, 22))).toEqual([...dword(0x200), 2, 0x0f, 0x00]);
  expect(structures(bytes)).toEqual([
    [0x00, 5, 0x01, 0x41, 0x09],
    [0x01, 15, 1, word(0x0001), dword(0x2f8), dword(8), 10, 0].flat(),
    WINDOW,
    IRQ,
    [0x04, 6, word(0xffff), 0x84, 0].flat(),
    TIMING,
    power(0x80),
    THERMAL,
  ]);
  expect(bytes.slice(wordAt(bytes, 18) - 2, wordAt(bytes, 18) + 1)).toEqual([0x7f, 2, 0]);
});

it('marks what an entry inherits, and runs out with NO_MORE_ITEMS', () => {
  const { inquire } = bench();
  const { bytes } = inquire(NEXT, inquire(FIRST).bytes);
  expect(structures(bytes).slice(1)).toEqual([
    [0x01, 15, 1, word(0x0009), dword(0), dword(16), 4, 0].flat(),
    ...[WINDOW, IRQ, TIMING, power(0), THERMAL].map(inherited),
  ]);
  expect(structures(bytes)[0].slice(1)).toEqual([5, 0x02, 0x41, 0x09]);
  expect(inquire(NEXT, bytes).status).toBe(0x1f);
});

it('cuts an answer short, and repeats it on REFRESH', () => {
  const { inquire } = bench();
  const whole = inquire(NEXT, inquire(FIRST).bytes).bytes;
  const short = inquire(NEXT, inquire(FIRST, [word(1), junk(25)].flat()).bytes);
  expect([short.status, wordAt(short.bytes, 18)]).toEqual([0, wordAt(whole, 18)]);
  const end = wordAt(whole, 18);
  expect(inquire(REFRESH, [...short.bytes, ...zeros(end - 27)]).bytes.slice(27)).toEqual(
    whole.slice(27, end),
  );
});

it('says which resources are not available', () => {
  const { inquire, succeed } = bench();
  succeed(0x35, 0, [0, 1, word(0x2ff), 1, 0, 16]);
  for (const level of [3, 5]) succeed(0x35, 0, [0, 2, 0, level]);
  const { bytes } = inquire(FIRST);
  expect([bytes[offsetOf(bytes, 1) + 14], wordAt(bytes, offsetOf(bytes, 3) + 2)]).toEqual([1, 0x8000]);
});

it('configures from the buffer, writes back what it gave, and releases it all', () => {
  const { machine, inquire, succeed, call, handle } = bench();
  machine.run(0);
  const before = stateOf(machine);
  const asked = usable(inquire);
  asked[offsetOf(asked, 0) + 4] |= 0x90;
  const { bytes } = succeed(0x3c, handle, asked);
  const given = (from) => [
    wordAt(from, offsetOf(from, 1) + 5),
    from[offsetOf(from, 2) + 7],
    from[offsetOf(from, 3) + 4],
  ];
  expect(given(bytes)).toEqual([0x100, 0x0d, 5]);
  const read = (offset) => succeed(0x36, 0, [word(1), 0, offset, 0]).bytes[4];
  expect([read(0), read(2) & 0x08, read(6)]).toEqual([0x42, 0x08, 0x11]);
  expect(inquire(FIRST).status).toBe(0x1d);
  const current = inquire(CURRENT).bytes;
  expect(given(current)).toEqual([0x100, 0x0d, 5]);
  // Audio on and twin 1, of an entry that allows both; and both presence bytes.
  expect(structures(current)[0][4]).toBe(0x99);
  expect(current.slice(wordAt(current, 20) + 4, wordAt(current, 22))).toEqual([2, 0x0f, 0x00]);
  expect(call(0x3c, handle, asked).status).toBe(0x1d);
  succeed(0x3c, handle, bytes.with(26, 1));
  machine.run(0);
  expect(stateOf(machine)).toEqual(before);
});

it.each([
  ['a DMA channel', (inquire) => inquire(FIRST).bytes],
  ['a window outside the pool', (inquire) => inquire(NEXT, inquire(FIRST).bytes).bytes],
  [
    'a page beyond the card',
    (inquire) => {
      const bytes = usable(inquire);
      bytes.splice(
        offsetOf(bytes, 2) + 3,
        16,
        ...[word(0x14), dword(0), dword(0x8000), 1, 0, dword(0x3ffc000)].flat(),
      );
      return bytes;
    },
  ],
])('takes nothing if it cannot have %s', (_, ask) => {
  const { machine, inquire, call, handle } = bench();
  machine.run(0);
  const before = [stateOf(machine), adapterState(machine)];
  const asked = ask(inquire);
  expect(call(0x3c, handle, asked)).toMatchObject({ status: 0x1e, bytes: asked });
  machine.run(0);
  expect([stateOf(machine), adapterState(machine)]).toEqual(before);
});

it('needs the packet to reach the end tag', () => {
  const { inquire, call, handle } = bench();
  const asked = usable(inquire);
  const end = wordAt(asked, 18);
  expect([27, end - 2, end - 1].map((length) => call(0x3c, handle, asked.slice(0, length)).status)).toEqual([
    0x1b, 0x1b, 0,
  ]);
});

it('describes a configuration whose index had its upper bits set', () => {
  const { inquire, succeed, handle } = bench();
  succeed(0x30, handle, [word(1), word(0), 50, 50, 50, 2, dword(0x200), 0, 0, 0, 0xc2, 0x01]);
  expect(structures(inquire(CURRENT).bytes)[0][2]).toBe(0x02);
});
