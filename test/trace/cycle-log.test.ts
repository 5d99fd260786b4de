import fc from 'fast-check';
import { expect, it } from 'vitest';
import { CHUNK, CHUNK_BYTES } from '../../src/trace/cycle-chunk.ts';
import { BAD_DATA, CycleLog } from '../../src/trace/cycle-log.ts';

const SHAPES = [{ ns: 360 }, { ns: 720 }];
const FAR = 2 ** 40;

function add(log, { shape, start, address, cardAddress, data, bad, cause }) {
  log.add(shape, start, address, cardAddress, data | (bad ? BAD_DATA : 0), cause);
}

/** Adds one long run. Cycle n starts at n × 360 ns and carries n. */
function fill(log, count) {
  for (let n = log.count, end = n + count; n < end; n++)
    log.add(SHAPES[0], n * 360, 2 * n, 2 * n, n & 0xffff, 1);
}

it('gives back exactly the cycles that it was given, by time and by cause', () => {
  const rarely = (usual, ...others) => fc.constantFrom(usual, usual, usual, usual, usual, ...others);
  const steps = fc.array(
    fc.record({
      shape: rarely(...SHAPES),
      gap: rarely(0, 1),
      step: rarely(2, 0, -2, 128, 4096),
      bias: rarely(0, 4096),
      data: fc.nat(0xffff),
      bad: rarely(false, true),
      cause: rarely(1, 2),
    }),
    { maxLength: 60, size: 'max' },
  );
  const property = fc.property(steps, fc.nat(20_000), fc.nat(5000), (list, offset, length) => {
    const log = new CycleLog();
    let now = FAR;
    let address = 0xfff00000;
    const cycles = list.map(({ gap, step, bias, ...rest }) => {
      const start = now + gap;
      now = start + rest.shape.ns;
      address += step;
      return { ...rest, start, address, cardAddress: (address & 0x3ffffff) + bias };
    });
    for (const cycle of cycles) add(log, cycle);
    expect([...log.cycles()]).toEqual(cycles);
    const [from, to] = [FAR + offset, FAR + offset + length + 1];
    expect([...log.cycles(from, to)]).toEqual(
      cycles.filter((c) => c.start < to && c.start + c.shape.ns > from),
    );
    const caused = [...log.runsCausedBy(2)].flatMap((run) => [...run.data]);
    expect(caused).toEqual(cycles.filter((cycle) => cycle.cause === 2).map((cycle) => cycle.data));
  });
  fc.assert(property, { seed: 7, numRuns: 200 });
});

it('keeps a stream of words as one run', () => {
  const log = new CycleLog();
  fill(log, 1000);
  expect([...log.runs()]).toMatchObject([{ start: 0, end: 360_000, step: 2, cause: 1 }]);
  expect([log.count, log.dropped, log.keptFrom]).toEqual([1000, 0, 0]);
});

it('drops the oldest cycles at its cap, and says how many and until when', () => {
  const log = new CycleLog(2 * CHUNK_BYTES);
  fill(log, 3 * CHUNK.cycles + 5);
  const dropped = 2 * CHUNK.cycles;
  expect([log.dropped, log.keptFrom]).toEqual([dropped, dropped * 360]);
  expect([...log.cycles(0, (dropped + 1) * 360)]).toMatchObject([{ data: dropped, address: 2 * dropped }]);
});

it('holds no more bytes than it counts', () => {
  const log = new CycleLog();
  for (let n = 0; n < CHUNK.edges; n++) log.addReadyEdge(n, 0, n & 1);
  for (let n = 1; n < CHUNK.runs; n++) log.add(SHAPES[1], 0, 0, 0, 0, n);
  fill(log, CHUNK.cycles - log.count);
  const { chunks } = log.since(0);
  const bytes = Object.values(chunks[0]).reduce((sum, column) => sum + (column.byteLength ?? 0), 0);
  expect([chunks.length, bytes]).toEqual([1, CHUNK_BYTES]);
});

it('finds brief edges across chunks', () => {
  const log = new CycleLog();
  for (let n = 0; n < 3 * CHUNK.edges; n++) log.addReadyEdge(10 * n, 3, n & 1);
  const from = 10 * (CHUNK.edges - 1);
  expect([...log.readyEdges(from, from + 20)]).toEqual([
    { time: from, socket: 3, level: 1 },
    { time: from + 10, socket: 3, level: 0 },
  ]);
});

it('keeps a copy in step by batches that hold only what grew', () => {
  const [log, copy] = [new CycleLog(3 * CHUNK_BYTES), new CycleLog(3 * CHUNK_BYTES)];
  const summary = (each) => [
    each.count,
    each.dropped,
    [...each.runs()].map((run) => [run.start, run.end, run.data.at(-1)]),
  ];
  let cursor = 0;
  const sent = [0, 10, 0, CHUNK.cycles, 1, 5 * CHUNK.cycles, CHUNK.cycles].map((count) => {
    fill(log, count);
    const batch = structuredClone(log.since(cursor));
    cursor = batch.cursor;
    copy.merge(batch);
    expect(summary(copy)).toEqual(summary(log));
    return batch.chunks.length;
  });
  expect(sent).toEqual([0, 1, 0, 2, 1, 3, 2]);
});
