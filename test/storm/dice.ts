import { randomBytes } from '../../src/emulator/random.ts';

/** Every choice of one step comes from its own seed, so that shrinking can drop a step and leave the rest alike. */
export class Dice {
  constructor(seed) {
    this.byte = randomBytes(seed);
  }

  below(limit) {
    return (this.byte() + 0x100 * this.byte() + 0x10000 * this.byte() + 0x1000000 * this.byte()) % limit;
  }

  oneIn(count) {
    return this.below(count) === 0;
  }

  among(list) {
    return list.length > 0 ? list[this.below(list.length)] : undefined;
  }

  of(...values) {
    return this.among(values);
  }

  /** Below 2^bits, with each order of magnitude as likely as the next. */
  scale(bits) {
    return this.below(2 ** (1 + this.below(bits)));
  }

  bytes(length) {
    return Uint8Array.from({ length }, this.byte);
  }
}
