import type { IrqsState } from '../../trace/state.ts';
import type { Trace } from '../../trace/trace.ts';

export const IRQ_COUNT = 16;

export type IrqWatcher = (irq: number, high: boolean) => void;

/** One pin of a chip, which software can steer to any line. */
export interface IrqOutput {
  /** The line that it holds high; 0 for none. */
  readonly irq: number;
  drive(irq: number): void;
}

/** The bus's interrupt request lines. A line is high while any output holds it so. */
export class IrqLines {
  private levels: IrqsState = 0;
  readonly watchers = new Set<IrqWatcher>();
  private readonly outputs: IrqOutput[] = [];

  constructor(
    private readonly trace: Trace,
    private readonly rose: (irq: number) => void,
  ) {
    trace.set('host.irqs', 0);
  }

  output(): IrqOutput {
    const output = {
      irq: 0,
      drive: (irq: number): void => {
        output.irq = irq;
        this.update();
      },
    };
    this.outputs.push(output);
    return output;
  }

  private update(): void {
    let levels = 0;
    for (const { irq } of this.outputs) if (irq) levels |= 1 << irq;
    const moved = levels ^ this.levels;
    if (!moved) return;
    this.levels = levels;
    this.trace.set('host.irqs', levels);
    for (let irq = 0; irq < IRQ_COUNT; irq++) {
      if (!((moved >> irq) & 1)) continue;
      const high = ((levels >> irq) & 1) !== 0;
      if (high) this.rose(irq);
      for (const watcher of this.watchers) watcher(irq, high);
    }
  }
}
