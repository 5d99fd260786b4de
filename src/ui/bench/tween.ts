/** A number that eases towards wherever it was last sent. */
export class Tween {
  private from = 0;
  private to = 0;
  private startMs = 0;
  private lengthMs = 0;

  /** Sets off from where it is now, unless it is already on its way there. */
  aim(to: number, nowMs: number, lengthMs: number): void {
    if (to !== this.to) this.restart(this.valueAt(nowMs), to, nowMs, lengthMs);
  }

  restart(from: number, to: number, nowMs: number, lengthMs: number): void {
    this.from = from;
    this.to = to;
    this.startMs = nowMs;
    this.lengthMs = lengthMs;
  }

  movingAt(nowMs: number): boolean {
    return nowMs < this.startMs + this.lengthMs;
  }

  valueAt(nowMs: number): number {
    const left = this.movingAt(nowMs) ? 1 - (nowMs - this.startMs) / this.lengthMs : 0;
    return this.to + (this.from - this.to) * left ** 3;
  }
}
