import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { us } from '../../../src/emulator/host.ts';
import { Cpu } from '../../../src/emulator/isa/cpu.ts';
import { COMMON, rig, socketOf, sram } from '../../emulator/rig.ts';
import { KB, opened, pattern, same, variant } from './support.ts';

/** The dock has no memory windows, and so no block move. */
const ADAPTERS = ['i82365', 'pd6722', 'yenta'];
const SIZE = 256 * KB;
const image = pattern(SIZE);

function wordByWord(address, buffer) {
  for (let index = 0; index < buffer.length; index += 2) {
    const word = this.read16(address + index);
    buffer[index] = word;
    buffer[index + 1] = word >> 8;
  }
}

/** Runs a story with the CPU's block move, then with a loop of `read16` in its place. */
function expectSameBothWays(story) {
  const fast = story();
  const { readWords } = Cpu.prototype;
  Cpu.prototype.readWords = wordByWord;
  try {
    expect(fast).toEqual(story());
  } finally {
    Cpu.prototype.readWords = readWords;
  }
  return fast;
}

const text = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength).toString('latin1');

/** The time, the data, every record and every cycle. */
const outcomeOf = ({ now, trace }, buffer) => ({
  now,
  data: text(buffer),
  records: JSON.stringify(trace.records),
  runs: JSON.stringify([...trace.cycles.runs()].map((run) => ({ ...run, data: text(run.data) }))),
});

/** What may happen during a read. */
const UPSETS = {
  event: (machine, time) => machine.at(time, () => {}),
  battery: (machine, time) => machine.at(time, () => machine.card(0) && machine.setBattery(0, 'low')),
  switch: (machine, time) => machine.at(time, () => machine.card(0) && machine.setWriteProtect(0, true)),
  insertion: (machine, time) => machine.at(time, () => machine.card(1) ?? machine.insert(1, sram())),
  removal: (machine, time) => machine.at(time, () => machine.eject(0)),
  routine: ({ host }, time) => host.createTimer(() => host.in8(0x300)).start(time - host.now),
};

/** Half fall on a 60 ns step, as the edges of cycles do. */
const upsets = fc.array(
  fc.record({
    kind: fc.constantFrom(...Object.keys(UPSETS)),
    percent: fc.nat(100),
    ns: fc.oneof(
      fc.nat(6).map((step) => step * 60),
      fc.nat(360),
    ),
  }),
  { maxLength: 5 },
);

function plan(machine, list, bytes) {
  for (const { kind, percent, ns } of list)
    UPSETS[kind](machine, machine.now + Math.floor((bytes * percent) / 200) * 360 + ns);
}

function readMemory({ adapter, speed, cardOffset, count, during }) {
  const card = variant('sram-1m', { speed });
  const { machine, cs, area, write } = opened(card, { adapters: [adapter], trace: 'cycles' });
  write(cardOffset, image.subarray(0, count));
  plan(machine, during, count);
  const buffer = new Uint8Array(count);
  const { status } = cs.ReadMemory({ handle: area, cardOffset, buffer });
  machine.run(us(100));
  return { status, right: same(buffer, image.subarray(0, count)), ...outcomeOf(machine, buffer) };
}

describe('a block move gives the time, data and cycles of word-by-word reads', () => {
  it('in ReadMemory, whatever lands in the middle', () => {
    const reads = fc.record({
      adapter: fc.constantFrom(...ADAPTERS),
      speed: fc.constantFrom('100 ns', '150 ns'),
      cardOffset: fc.oneof(fc.nat(512 * KB), fc.integer({ min: 60 * KB, max: 64 * KB })),
      count: fc.oneof(fc.nat(9), fc.integer({ min: KB, max: 40 * KB })),
      during: upsets,
    });
    const property = fc.property(reads, (read) => {
      const { status, right } = expectSameBothWays(() => readMemory(read));
      const pulled = status === 'NO_CARD' && read.during.some(({ kind }) => kind === 'removal');
      if (!pulled) expect([status, right]).toEqual(['SUCCESS', true]);
    });
    fc.assert(property, { seed: 9, numRuns: 20 });
  });

  it.each(ADAPTERS)('in a long ReadMemory on the %s, which ends soon after a removal', (adapter) => {
    const read = { adapter, speed: '150 ns', cardOffset: 1, count: SIZE };
    const whole = expectSameBothWays(() => readMemory({ ...read, during: [] }));
    const pulled = expectSameBothWays(() =>
      readMemory({ ...read, during: [{ kind: 'removal', percent: 24, ns: 0 }] }),
    );
    expect([whole.status, whole.right, pulled.status]).toEqual(['SUCCESS', true, 'NO_CARD']);
    expect(pulled.now).toBeLessThan(whole.now);
  });

  it('through any window, at any address, and past its end', () => {
    const reads = fc.record({
      window: fc.record({ wide: fc.boolean(), zeroWait: fc.boolean(), waits: fc.nat(3) }),
      speedNs: fc.constantFrom(100, 150, 400),
      offset: fc.oneof(
        fc.nat(4 * KB).map((word) => 2 * word),
        fc.nat(8 * KB),
      ),
      words: fc.nat(3 * KB),
      masked: fc.boolean(),
      during: upsets,
    });
    const property = fc.property(reads, ({ window, speedNs, offset, words, masked, during }) => {
      expectSameBothWays(() => {
        const { hw, host, mapMemory, set, get, listen } = rig(sram({ size: SIZE, image, speedNs }));
        mapMemory(0, COMMON, { size: 12 * KB, ...window });
        for (const each of [set, socketOf(hw, 1).set]) each(0x05, 0x5f);
        const interrupts = listen(5, () => get(0x04));
        plan(hw, during, 2 * words);
        const buffer = new Uint8Array(2 * words + 1).subarray(1);
        const read = () => host.readWords(COMMON + offset, buffer);
        if (masked) host.withoutInterrupts(read);
        else read();
        return { interrupts, ...outcomeOf(hw, buffer) };
      });
    });
    fc.assert(property, { seed: 9, numRuns: 50 });
  });

  it('and refuses what is no block of words', () => {
    const { host } = rig();
    expect(() => host.readWords(COMMON, new Uint8Array(3))).toThrow('an even number of bytes');
    expect(() => host.readWords(COMMON, [0, 0])).toThrow('takes a Uint8Array');
    expect(() => host.readWords(-2, new Uint8Array(2))).toThrow('There is no host address -2');
  });
});
