/** A sector that differs from every other version in every part of it. */
export function contents(sector, version) {
  const words = Uint32Array.from({ length: 128 }, (_, at) =>
    Math.imul((sector << 20) + version + 1, 0x9e3779b1 + 2 * at),
  );
  return new Uint8Array(words.buffer);
}

export const same = (a, b) => Buffer.compare(a, b) === 0;
