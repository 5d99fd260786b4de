/** v86 counts a REP as one instruction, however long it runs. This rewrites its WebAssembly to count each repetition. */

const HEADER_LENGTH = 8;
const SECTION = { functions: 3, exports: 7, code: 10 } as const;
const OP = { end: 0x0b, call: 0x10, get: 0x20, load: 0x28, store: 0x36, const: 0x41, add: 0x6a, sub: 0x6b };
/** The routines behind each REP. Those that read through DS take the segment as a second argument. */
const REPEATED = /^(?:(ins|stos|scas)|outs|movs|cmps|lods)[bwd]_rep/;

/** LEB128, always in four bytes, which reads the same signed or unsigned. */
const leb = (value: number): number[] =>
  [0, 7, 14, 21].map((shift) => ((value >> shift) & 127) | (shift < 21 ? 128 : 0));

class Reader {
  at = 0;

  constructor(readonly bytes: Uint8Array) {}

  number(): number {
    for (let value = 0, shift = 0; ; shift += 7) {
      const byte = this.bytes[this.at++] ?? 0;
      value |= (byte & 127) << shift;
      if (byte < 128) return value;
    }
  }

  sized(): Uint8Array {
    const length = this.number();
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  list<T>(item: (reader: Reader) => T): T[] {
    return Array.from({ length: this.number() }, () => item(this));
  }
}

type Piece = ArrayLike<number>;

function join(pieces: readonly Piece[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}

/** Moves each routine to the end, and leaves in its place one that calls it and adds what ECX lost to the counter. */
export function countRepeats(
  wasm: Uint8Array,
  imports: number,
  at: { ecx: number; counter: number },
): Uint8Array<ArrayBuffer> {
  const file = new Reader(wasm.subarray(HEADER_LENGTH));
  const sections: [id: number, body: Uint8Array][] = [];
  while (file.at < file.bytes.length) sections.push([file.number(), file.sized()]);
  const read = (id: number): Reader =>
    new Reader(sections.find((section) => section[0] === id)?.[1] ?? new Uint8Array());

  const types = read(SECTION.functions).list((reader) => reader.number());
  const bodies = read(SECTION.code).list<Piece>((reader) => reader.sized());
  const exported = read(SECTION.exports).list((reader) => ({
    name: String.fromCharCode(...reader.sized()),
    kind: reader.number(),
    index: reader.number(),
  }));
  const load = (address: number): number[] => [OP.const, ...leb(address), OP.load, 2, 0];
  for (const { name, index } of exported) {
    const match = REPEATED.exec(name);
    if (!match) continue;
    const own = index - imports;
    const parameters = match[1] ? [OP.get, 0] : [OP.get, 0, OP.get, 1];
    const moved = imports + bodies.length;
    types.push(types[own] ?? 0);
    bodies.push(bodies[own] ?? []);
    bodies[own] = [
      [0, OP.const, ...leb(at.counter)],
      [...load(at.ecx), ...parameters, OP.call, ...leb(moved), ...load(at.ecx), OP.sub],
      [...load(at.counter), OP.add, OP.store, 2, 0, OP.end],
    ].flat();
  }

  const rewritten: Readonly<Record<number, Uint8Array>> = {
    [SECTION.functions]: join([leb(types.length), ...types.map(leb)]),
    [SECTION.code]: join([leb(bodies.length), ...bodies.flatMap((body) => [leb(body.length), body])]),
  };
  return join([
    wasm.subarray(0, HEADER_LENGTH),
    ...sections.flatMap(([id, old]) => {
      const body = rewritten[id] ?? old;
      return [[id, ...leb(body.length)], body];
    }),
  ]);
}
