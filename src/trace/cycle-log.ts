import type { Cycle, CycleShape } from './cycle.ts';
import {
  CHUNK,
  CHUNK_BYTES,
  type CycleChunk,
  chunkEnd,
  chunkStart,
  createChunk,
  lastAtOrBefore,
  lastWhere,
  trimChunk,
} from './cycle-chunk.ts';
import type { Level } from './state.ts';

/** The most that a log holds: about 5.6 million cycles in long runs, or 700,000 lone ones. */
const CYCLE_LOG_BYTES = 32 * 2 ** 20;

/** Set in the data given to `add` for a cycle that returned or stored bad data. */
export const BAD_DATA = 0x10000;

/** Cycles of one shape and cause, back to back, with the address moving by `step`. */
export interface CycleRun extends Omit<Cycle, 'data'> {
  readonly end: number;
  readonly step: number;
  /** A view into the log, one value for each cycle. Copy it to keep it while the machine runs on. */
  readonly data: Uint16Array;
  /** Bits 31-16 of the data. A 32-bit cycle is a run by itself. */
  readonly high: number;
}

/** An edge of READY too brief for a record of its own. */
export interface ReadyEdge {
  readonly time: number;
  readonly socket: number;
  readonly level: Level;
}

/** What a log has gained since some cursor. Plain data, for another log's `merge`. */
export interface CycleBatch {
  /** To be passed to the next `since`. */
  readonly cursor: number;
  readonly shapes: readonly CycleShape[];
  readonly chunks: readonly CycleChunk[];
}

function cycleOf(run: CycleRun, index: number): Cycle {
  const { shape, bad, cause } = run;
  return {
    shape,
    start: run.start + index * shape.ns,
    address: run.address + index * run.step,
    cardAddress: run.cardAddress + index * run.step,
    data: (run.data[index] ?? 0) + run.high * 0x1_0000,
    bad,
    cause,
  };
}

function beginningOf(chunk: CycleChunk | undefined): number {
  return (chunk?.runs ? chunk.runStart[0] : chunk?.edgeTime[0]) ?? 0;
}

const FOREVER = Number.POSITIVE_INFINITY;

/** Bus cycles, kept as runs in typed arrays. Past its cap it drops the oldest. Time ranges exclude `to`. */
export class CycleLog {
  /** Every shape that has been logged. */
  shapes: CycleShape[] = [];
  private chunks: CycleChunk[] = [];
  private readonly shapeIndex = new Map<CycleShape, number>();
  private readonly chunkLimit: number;
  private chunk = createChunk({ cycles: 0, runs: 0, edges: 0 });
  // What a cycle must match to join the open run.
  private shape: CycleShape | undefined = undefined;
  private cause = 0;
  private bad = 0;
  private bias = 0;
  private step = 0;
  private lastAddress = 0;
  private nextStart = Number.NaN;

  constructor(readonly limitBytes: number = CYCLE_LOG_BYTES) {
    this.chunkLimit = Math.max(1, Math.floor(limitBytes / CHUNK_BYTES));
  }

  /** Every cycle so far, the dropped ones included. */
  get count(): number {
    return this.chunk.firstCycle + this.chunk.cycles;
  }

  /** How many of the oldest cycles are gone. */
  get dropped(): number {
    return this.chunks[0]?.firstCycle ?? 0;
  }

  /** The log is whole from this time on: 0 until something is dropped. */
  get keptFrom(): number {
    const [oldest] = this.chunks;
    return oldest && chunkStart(oldest) > 0 ? beginningOf(oldest) : 0;
  }

  add(
    shape: CycleShape,
    start: number,
    address: number,
    cardAddress: number,
    data: number,
    cause: number,
  ): void {
    let { chunk } = this;
    const joins =
      shape === this.shape &&
      start === this.nextStart &&
      cause === this.cause &&
      cardAddress - address === this.bias &&
      data >> 16 === this.bad &&
      chunk.cycles < chunk.data.length &&
      (address - this.lastAddress === this.step || this.adoptStep(address - this.lastAddress));
    if (!joins) chunk = this.openRun(shape, start, address, cardAddress, data >> 16, cause);
    chunk.data[chunk.cycles++] = data;
    this.lastAddress = address;
    this.nextStart = start + shape.ns;
  }

  /** The same as an `add` for each word, back to back at rising addresses. */
  addWords(
    shape: CycleShape,
    start: number,
    address: number,
    cardAddress: number,
    words: Uint16Array,
    cause: number,
  ): void {
    for (let done = 0; done < words.length; ) {
      const word = words[done] as number;
      this.add(shape, start + done * shape.ns, address + 2 * done, cardAddress + 2 * done, word, cause);
      done++;
      if (this.step !== 2) continue;
      // The open run now steps by words, so as many as the chunk has room for would join it.
      const { chunk } = this;
      const joining = words.subarray(done, done + chunk.data.length - chunk.cycles);
      chunk.data.set(joining, chunk.cycles);
      chunk.cycles += joining.length;
      this.lastAddress += 2 * joining.length;
      this.nextStart += joining.length * shape.ns;
      done += joining.length;
    }
  }

  /** For a cycle with up to 32 bits of data, none of them bad. */
  addWide(
    shape: CycleShape,
    start: number,
    address: number,
    cardAddress: number,
    data: number,
    cause: number,
  ): void {
    const chunk = this.openRun(shape, start, address, cardAddress, 0, cause);
    chunk.runHigh[chunk.runs - 1] = data >>> 16;
    chunk.data[chunk.cycles++] = data;
    this.shape = undefined;
  }

  addReadyEdge(time: number, socket: number, level: Level): void {
    if (this.chunk.edges === this.chunk.edgeTime.length) this.openChunk();
    const { chunk } = this;
    chunk.edgeTime[chunk.edges] = time;
    chunk.edgeCode[chunk.edges++] = socket * 2 + level;
  }

  /** A cycle by its number, which counts from 0. Undefined if it was dropped or is yet to come. */
  get(index: number): Cycle | undefined {
    const chunk =
      this.chunks[lastWhere(this.chunks.length, (at) => (this.chunks[at]?.firstCycle ?? 0) <= index)];
    if (!chunk || index < chunk.firstCycle || index >= this.count) return undefined;
    const offset = index - chunk.firstCycle;
    const run = lastAtOrBefore(chunk.runFirst, chunk.runs, offset);
    return cycleOf(this.runAt(chunk, run), offset - (chunk.runFirst[run] ?? 0));
  }

  /** The number of the cycle that is under way at a time, or else of the next. */
  indexAt(time: number): number {
    for (let at = Math.min(this.chunkAt(time) + 1, this.chunks.length - 1); at >= 0; at--) {
      const chunk = this.chunks[at];
      if (!chunk?.runs || (chunk.runStart[0] ?? 0) > time) continue;
      const index = lastAtOrBefore(chunk.runStart, chunk.runs, time);
      const { start, shape, data } = this.runAt(chunk, index);
      const ended = Math.min(data.length, Math.floor((time - start) / shape.ns));
      return chunk.firstCycle + (chunk.runFirst[index] ?? 0) + ended;
    }
    return this.dropped;
  }

  /** The runs that overlap a range of time, oldest first. A long run may come in several pieces. */
  *runs(from = 0, to = FOREVER): Generator<CycleRun> {
    for (const chunk of this.chunks) {
      for (let index = lastAtOrBefore(chunk.runStart, chunk.runs, from); index < chunk.runs; index++) {
        const run = this.runAt(chunk, index);
        if (run.start >= to) return;
        if (run.end > from) yield run;
      }
    }
  }

  /** The cycles that overlap a range of time, oldest first. */
  *cycles(from = 0, to = FOREVER): Generator<Cycle> {
    for (const run of this.runs(from, to)) {
      const first = Math.max(0, Math.floor((from - run.start) / run.shape.ns));
      const last = Math.min(run.data.length, Math.ceil((to - run.start) / run.shape.ns));
      for (let index = first; index < last; index++) yield cycleOf(run, index);
    }
  }

  /** The runs made while a record itself was running. Its own times, if given, narrow the search. */
  *runsCausedBy(cause: number, from = 0, to = FOREVER): Generator<CycleRun> {
    for (const chunk of this.chunks) {
      for (let index = lastAtOrBefore(chunk.runStart, chunk.runs, from); index < chunk.runs; index++) {
        if ((chunk.runStart[index] ?? 0) >= to) return;
        if (chunk.runCause[index] !== cause) continue;
        const run = this.runAt(chunk, index);
        if (run.end > from) yield run;
      }
    }
  }

  *readyEdges(from = 0, to = FOREVER): Generator<ReadyEdge> {
    for (const { edgeTime, edgeCode, edges } of this.chunks.slice(
      Math.max(0, this.chunkAt(from) - 1),
      this.chunkAt(to) + 2,
    )) {
      for (let index = lastAtOrBefore(edgeTime, edges, from - 1); index < edges; index++) {
        const time = edgeTime[index] ?? 0;
        const code = edgeCode[index] ?? 0;
        if (time >= to) return;
        if (time >= from) yield { time, socket: code >> 1, level: code & 1 ? 1 : 0 };
      }
    }
  }

  /** Copies of the chunks that have grown since `cursor`, which starts at 0. */
  since(cursor: number): CycleBatch {
    const chunks = this.chunks.filter((chunk) => chunkEnd(chunk) > cursor).map(trimChunk);
    return { cursor: chunkEnd(this.chunk), shapes: [...this.shapes], chunks };
  }

  /** Makes this log follow another, batch by batch. A log either merges or adds, never both. */
  merge({ shapes, chunks }: CycleBatch): void {
    const [first] = chunks;
    if (!first) return;
    // If the source dropped chunks that were never sent, what came before the gap goes too.
    const joined = chunkStart(first) <= chunkEnd(this.chunk);
    const older = joined ? this.chunks.filter((chunk) => chunkStart(chunk) < chunkStart(first)) : [];
    this.shapes = [...shapes];
    this.chunks = [...older, ...chunks].slice(-this.chunkLimit);
    this.chunk = chunks.at(-1) ?? first;
  }

  /** The last chunk that had begun by a time. A cycle is logged as it ends, so its neighbours may overlap it. */
  private chunkAt(time: number): number {
    return lastWhere(this.chunks.length, (at) => beginningOf(this.chunks[at]) <= time);
  }

  private runAt(chunk: CycleChunk, index: number): CycleRun {
    const code = chunk.runShape[index] ?? 0;
    const shape = this.shapes[code >> 1] as CycleShape;
    const start = chunk.runStart[index] ?? 0;
    const end = index + 1 < chunk.runs ? chunk.runFirst[index + 1] : chunk.cycles;
    const data = chunk.data.subarray(chunk.runFirst[index], end);
    return {
      shape,
      start,
      end: start + data.length * shape.ns,
      address: chunk.runAddress[index] ?? 0,
      cardAddress: chunk.runCardAddress[index] ?? 0,
      step: chunk.runStep[index] ?? 0,
      data,
      high: chunk.runHigh[index] ?? 0,
      bad: (code & 1) !== 0,
      cause: chunk.runCause[index] ?? 0,
    };
  }

  /** A run's second cycle sets its step. */
  private adoptStep(step: number): boolean {
    const { chunk } = this;
    if (chunk.runFirst[chunk.runs - 1] !== chunk.cycles - 1 || Math.abs(step) > 127) return false;
    chunk.runStep[chunk.runs - 1] = this.step = step;
    return true;
  }

  private openRun(
    shape: CycleShape,
    start: number,
    address: number,
    cardAddress: number,
    bad: number,
    cause: number,
  ): CycleChunk {
    if (this.chunk.runs === this.chunk.runStart.length || this.chunk.cycles === CHUNK.cycles)
      this.openChunk();
    let index = this.shapeIndex.get(shape);
    if (index === undefined) {
      index = this.shapes.push(shape) - 1;
      this.shapeIndex.set(shape, index);
    }
    const { chunk } = this;
    const run = chunk.runs++;
    chunk.runStart[run] = start;
    chunk.runAddress[run] = address;
    chunk.runCardAddress[run] = cardAddress;
    chunk.runCause[run] = this.cause = cause;
    chunk.runFirst[run] = chunk.cycles;
    chunk.runShape[run] = index * 2 + bad;
    chunk.runStep[run] = this.step = 0;
    chunk.runHigh[run] = 0;
    this.shape = shape;
    this.bad = bad;
    this.bias = cardAddress - address;
    return chunk;
  }

  private openChunk(): void {
    const firstCycle = this.count;
    const firstEdge = this.chunk.firstEdge + this.chunk.edges;
    const reused = this.chunks.length === this.chunkLimit ? this.chunks.shift() : undefined;
    this.chunk = Object.assign(reused ?? createChunk(CHUNK), {
      firstCycle,
      firstEdge,
      cycles: 0,
      runs: 0,
      edges: 0,
    });
    this.chunks.push(this.chunk);
    this.shape = undefined;
  }
}
