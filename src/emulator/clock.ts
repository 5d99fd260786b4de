import { Trace, type TraceLevel } from '../trace/trace.ts';

/** A hardware event that is made once and armed many times. */
export class Timer {
  /** When it fires; Infinity while it is not armed. */
  at = Number.POSITIVE_INFINITY;
  /** What was running when it was armed. */
  cause = 0;
  next: Timer | undefined = undefined;

  constructor(
    private readonly clock: Clock,
    readonly fire: () => void,
  ) {}

  get armed(): boolean {
    return this.at !== Number.POSITIVE_INFINITY;
  }

  /** Arms the timer `ns` from now, or moves it if it is armed. */
  start(ns: number): void {
    this.clock.schedule(this, this.clock.now + ns);
  }

  stop(): void {
    this.clock.cancel(this);
  }
}

/** The one clock, in whole nanoseconds, and its event queue. It owns the trace, which every part needs with it. */
export class Clock {
  now = 0;
  /** When the next event is due. A bus cycle that ends before this may simply add to `now`. */
  nextAt = Number.POSITIVE_INFINITY;
  readonly trace: Trace;
  // A sorted list: few timers are ever armed at once, and ties fire in the order scheduled.
  private head: Timer | undefined = undefined;

  constructor(level: TraceLevel = 'off') {
    this.trace = new Trace(level, this);
  }

  timer(fire: () => void): Timer {
    return new Timer(this, fire);
  }

  schedule(timer: Timer, at: number): void {
    this.cancel(timer);
    timer.at = at;
    timer.cause = this.trace.cause;
    if (!this.head || at < this.head.at) {
      timer.next = this.head;
      this.setHead(timer);
      return;
    }
    let before = this.head;
    while (before.next && before.next.at <= at) before = before.next;
    timer.next = before.next;
    before.next = timer;
  }

  cancel(timer: Timer): void {
    if (!timer.armed) return;
    if (this.head === timer) this.setHead(timer.next);
    else {
      let before = this.head;
      while (before && before.next !== timer) before = before.next;
      if (before) before.next = timer.next;
    }
    timer.at = Number.POSITIVE_INFINITY;
    timer.next = undefined;
  }

  /** Jumps to the next event and fires it. */
  step(): void {
    const timer = this.head;
    if (!timer) return;
    this.now = Math.max(this.now, timer.at);
    this.cancel(timer);
    this.trace.within(timer.cause, timer.fire);
  }

  /** Fires every event due within `ns`, the last nanosecond included. */
  advance(ns: number): void {
    const end = this.now + ns;
    while (this.nextAt <= end) this.step();
    // An event may itself have spent time.
    if (end > this.now) this.now = end;
  }

  private setHead(timer: Timer | undefined): void {
    this.head = timer;
    this.nextAt = timer ? timer.at : Number.POSITIVE_INFINITY;
  }
}
