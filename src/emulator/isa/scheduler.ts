/** What the CPU runs beside its main line: interrupt routines behind an edge-triggered controller, timers and tasks. */
import { checkBelow, checkTime } from '../arguments.ts';
import type { Clock } from '../clock.ts';
import type { HostTimer } from '../host.ts';
import { IRQ_COUNT, IrqLines } from './irq-lines.ts';

/** Two cascaded 8259s: lines 8-15 come in at 2. Timers rank above them all, as the system tick does. */
const PRIORITY = [0, 1, 2, 8, 9, 10, 11, 12, 13, 14, 15, 3, 4, 5, 6, 7];
const TIMERS_DUE = 1 << IRQ_COUNT;

interface Job {
  readonly run: () => void;
  cause: number;
}

export class Scheduler {
  /** A bit for each line whose edge has not been served, and one for timers. */
  pending = 0;
  /** Tells the CPU that a line has become pending. */
  onRequest = (): void => {};
  readonly lines: IrqLines;
  private readonly routines: (readonly { readonly run: () => void }[])[] = new Array(IRQ_COUNT).fill([]);
  private readonly causes: number[] = new Array(IRQ_COUNT).fill(0);
  private readonly dueTimers = new Set<Job>();
  private readonly tasks: Job[] = [];
  private masked = false;
  private inTask = false;

  constructor(private readonly clock: Clock) {
    this.lines = new IrqLines(clock.trace, (irq) => this.latch(irq));
  }

  onInterrupt(irq: number, run: () => void): () => void {
    checkBelow('IRQ', irq, IRQ_COUNT);
    const hook = { run };
    this.routines[irq] = [hook, ...this.hooks(irq)];
    return () => {
      this.routines[irq] = this.hooks(irq).filter((other) => other !== hook);
    };
  }

  withoutInterrupts<T>(body: () => T): T {
    const result = this.whileMasked(body);
    this.takeInterrupts();
    return result;
  }

  createTimer(run: () => void): HostTimer {
    const job = { run, cause: 0 };
    const timer = this.clock.timer(() => {
      job.cause = this.clock.trace.cause;
      this.dueTimers.add(job);
      this.pending |= TIMERS_DUE;
    });
    return {
      start: (ns) => {
        checkTime('A timer', ns);
        this.dueTimers.delete(job);
        timer.start(ns);
      },
      stop: () => {
        this.dueTimers.delete(job);
        timer.stop();
      },
    };
  }

  defer(run: () => void): void {
    this.tasks.push({ run, cause: this.clock.trace.cause });
  }

  wait(ns: number, until?: () => boolean): boolean {
    checkTime('A wait', ns);
    const { clock } = this;
    const end = clock.now + ns;
    for (;;) {
      this.takeInterrupts();
      this.runTasks();
      if (until?.()) return true;
      if (clock.nextAt > end) break;
      clock.step();
    }
    if (end > clock.now) clock.now = end;
    return false;
  }

  takeInterrupts(): void {
    while (this.pending && !this.masked) this.whileMasked(this.serveOne);
  }

  private readonly serveOne = (): void => {
    const [timer] = this.dueTimers;
    if (timer) {
      this.dueTimers.delete(timer);
      this.clock.trace.within(timer.cause, timer.run);
      return;
    }
    this.pending &= ~TIMERS_DUE;
    const irq = PRIORITY.find((line) => (this.pending >> line) & 1);
    if (irq !== undefined) this.serveLine(irq);
  };

  private serveLine(irq: number): void {
    const { trace } = this.clock;
    const cause = this.causes[irq] ?? 0;
    this.pending &= ~(1 << irq);
    const text = `The CPU takes IRQ ${irq} and runs its interrupt routine.`;
    // An interrupt from contact bounce is no more part of the story than the bounce is.
    const detail = trace.get(cause)?.detail === 'pins' ? 'pins' : 'story';
    trace.span({ layer: 'host', kind: 'interrupt', name: `IRQ ${irq}`, text, detail, cause }, () => {
      for (const hook of this.hooks(irq)) if (this.hooks(irq).includes(hook)) hook.run();
    });
  }

  private hooks(irq: number): readonly { readonly run: () => void }[] {
    return this.routines[irq] ?? [];
  }

  private latch(irq: number): void {
    const { trace } = this.clock;
    if (this.hooks(irq).length === 0) {
      const text = `IRQ ${irq} rises, but no routine is hooked to it.`;
      if (this.lines.watchers.size === 0)
        trace.add({ layer: 'host', kind: 'skip', name: `IRQ ${irq} unheard`, text });
    } else if (!((this.pending >> irq) & 1)) {
      this.pending |= 1 << irq;
      this.causes[irq] = trace.cause;
      this.onRequest();
    }
  }

  private whileMasked<T>(body: () => T): T {
    const outer = this.masked;
    this.masked = true;
    try {
      return body();
    } finally {
      this.masked = outer;
    }
  }

  private runTasks(): void {
    if (this.tasks.length === 0 || this.masked || this.inTask) return;
    for (let task = this.tasks.shift(); task; task = this.tasks.shift()) {
      this.inTask = true;
      try {
        this.clock.trace.within(task.cause, task.run);
      } finally {
        this.inTask = false;
      }
      this.takeInterrupts();
    }
  }
}
