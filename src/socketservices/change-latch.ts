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
