/** A seeded source of bytes (xorshift32), for what real hardware leaves to chance. */
export function randomBytes(seed: number): () => number {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return state >>> 24;
  };
}
