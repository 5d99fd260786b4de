/** A socket's status changes, as SBM bits. Hardware forgets them when it is read, so software keeps them. */
export class ChangeLatch {
  private latched = 0;
  private unacknowledged = 0;
  private reported = 0;
  /** Changes that happened once more after GetStatus reported them. */
  private repeated = 0;

  get changes(): number {
    return this.latched;
  }

  add(changes: number): void {
    this.latched |= changes;
    this.unacknowledged |= changes;
    this.repeated |= changes & this.reported;
  }

  /** Whether anything is new since the last time, whichever function took it from the hardware. */
  acknowledge(): boolean {
    const news = this.unacknowledged !== 0;
    this.unacknowledged = 0;
    return news;
  }

  report(): number {
    this.reported = this.latched;
    this.repeated = 0;
    return this.latched;
  }

  /** A caller clears what GetStatus showed it, so a change that has repeated since then stays. */
  clear(changes: number): void {
    this.latched &= ~changes | this.repeated;
    this.unacknowledged &= this.latched;
    this.reported &= ~changes;
    this.repeated &= ~changes;
  }
}

/** A pin that never stops changing must not hold the processor for ever. */
const MAX_ROUNDS = 20;

/** Empties the hardware's latches into the sockets' own, and returns a bit for each socket with news. */
export function acknowledgeAll(
  sockets: readonly { readonly latch: ChangeLatch; collect(): number }[],
): number {
  // The line falls, ready for a new edge, only when all the sockets are quiet at once.
  for (let round = 0; round < MAX_ROUNDS; round++) {
    if (!sockets.reduce((changes, socket) => changes | socket.collect(), 0)) break;
  }
  return sockets.reduce((bits, { latch }, n) => (latch.acknowledge() ? bits | (1 << n) : bits), 0);
}
