/** The storage of the cycle log: columns of a fixed size, which are dropped, reused and sent whole. */

export const CHUNK = { cycles: 16_384, runs: 2048, edges: 1024 } as const;

/** Plain data, so that it can cross to a page. */
export interface CycleChunk {
  /** How many cycles and edges the log had taken before this chunk. */
  firstCycle: number;
  firstEdge: number;
  cycles: number;
  runs: number;
  edges: number;
  readonly data: Uint16Array;
  readonly runStart: Float64Array;
  readonly runAddress: Uint32Array;
  readonly runCardAddress: Uint32Array;
  readonly runCause: Uint32Array;
  /** Where the run begins in `data`. It ends where the next one begins. */
  readonly runFirst: Uint16Array;
  /** Twice the shape's index, plus 1 for bad data. */
  readonly runShape: Uint16Array;
  readonly runStep: Int8Array;
  /** Bits 31-16 of the data. */
  readonly runHigh: Uint16Array;
  readonly edgeTime: Float64Array;
  /** Twice the socket, plus the level. */
  readonly edgeCode: Uint8Array;
}

export const CHUNK_BYTES = CHUNK.cycles * 2 + CHUNK.runs * 27 + CHUNK.edges * 9;

export function createChunk(sizes: Readonly<Record<keyof typeof CHUNK, number>>): CycleChunk {
  return {
    firstCycle: 0,
    firstEdge: 0,
    cycles: 0,
    runs: 0,
    edges: 0,
    data: new Uint16Array(sizes.cycles),
    runStart: new Float64Array(sizes.runs),
    runAddress: new Uint32Array(sizes.runs),
    runCardAddress: new Uint32Array(sizes.runs),
    runCause: new Uint32Array(sizes.runs),
    runFirst: new Uint16Array(sizes.runs),
    runShape: new Uint16Array(sizes.runs),
    runStep: new Int8Array(sizes.runs),
    runHigh: new Uint16Array(sizes.runs),
    edgeTime: new Float64Array(sizes.edges),
    edgeCode: new Uint8Array(sizes.edges),
  };
}

/** A copy with no unused room. */
export function trimChunk(chunk: CycleChunk): CycleChunk {
  const { cycles, runs, edges } = chunk;
  return {
    ...chunk,
    data: chunk.data.slice(0, cycles),
    runStart: chunk.runStart.slice(0, runs),
    runAddress: chunk.runAddress.slice(0, runs),
    runCardAddress: chunk.runCardAddress.slice(0, runs),
    runCause: chunk.runCause.slice(0, runs),
    runFirst: chunk.runFirst.slice(0, runs),
    runShape: chunk.runShape.slice(0, runs),
    runStep: chunk.runStep.slice(0, runs),
    runHigh: chunk.runHigh.slice(0, runs),
    edgeTime: chunk.edgeTime.slice(0, edges),
    edgeCode: chunk.edgeCode.slice(0, edges),
  };
}

/** A chunk's place in the log: the entries of both kinds before it. */
export const chunkStart = (chunk: CycleChunk): number => chunk.firstCycle + chunk.firstEdge;
export const chunkEnd = (chunk: CycleChunk): number => chunkStart(chunk) + chunk.cycles + chunk.edges;

/** The last of the first `count` ascending values that is at most `limit`, or 0. */
export function lastAtOrBefore(values: ArrayLike<number>, count: number, limit: number): number {
  return lastWhere(count, (index) => (values[index] ?? 0) <= limit);
}

/** The last of `count` places at which a test holds, or 0. Once it fails, it must fail from there on. */
export function lastWhere(count: number, holds: (index: number) => boolean): number {
  let low = 0;
  let high = count - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (holds(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}
