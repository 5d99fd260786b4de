/** A socket's status-change latches, and the steering of its two interrupts. */
import type { Detail, Draft, Kind } from '../../../trace/record.ts';
import type { Level } from '../../../trace/state.ts';
import type { IrqLines, IrqOutput } from '../../isa/irq-lines.ts';
import type { EdgeKind, SensedPin, Socket } from '../../socket/socket.ts';
import type { RegisterFile } from './register-file.ts';
import { CHANGE, CHANGE_CONFIG, CONTROL, GLOBAL_CONTROL } from './registers.ts';

interface Change {
  readonly mask: number;
  readonly name: string;
}

const { detect, ready, warning, dead } = CHANGE.fields;
const BATTERY_DEAD: Change = { mask: dead.mask, name: 'Battery failure' };
const STSCHG: Change = { mask: dead.mask, name: 'Card status change' };

/** What differs from chip to chip. */
export interface Steering {
  /** Whether a source that is not enabled still sets its flag. */
  readonly latchesMasked: boolean;
  readonly statusPending: boolean;
  /** The line that each interrupt takes, given the code in its IRQ field; 0 for none. */
  statusIrq(code: number): number;
  cardIrq(code: number): number;
}

/** Moves one of a socket's interrupt outputs to a line, or to none, and records it. */
export function moveIrq(socket: Socket, output: IrqOutput, irq: number, source: string): void {
  if (irq === output.irq) return;
  const { trace } = socket.clock;
  const line = `IRQ ${irq || output.irq}`;
  const words: Pick<Draft, 'detail' | 'name' | 'text'> = irq
    ? {
        detail: 'registers',
        name: `${line} high`,
        text: `The adapter raises ${line} for the ${source} interrupt.`,
      }
    : {
        detail: 'pins',
        name: `${line} low`,
        text: `The adapter drops ${line}: the ${source} interrupt is over.`,
      };
  trace.within(trace.add({ layer: 'adapter', socket: socket.index, kind: 'pin', ...words }), () =>
    output.drive(irq),
  );
}

export class ExcaInterrupts {
  /** The Card Status Change register. */
  flags = 0;
  /** Whether READY or IREQ# can do anything, so that the many brief edges are dismissed cheaply. */
  private watchesReady = false;
  private readonly statusOutput: IrqOutput;
  private readonly cardOutput: IrqOutput;

  constructor(
    private readonly socket: Socket,
    private readonly file: RegisterFile,
    irqs: IrqLines,
    private readonly steering: Steering,
  ) {
    this.statusOutput = irqs.output();
    this.cardOutput = irqs.output();
  }

  get pending(): boolean {
    return (this.flags & this.file.get(CHANGE_CONFIG.index)) !== 0;
  }

  pinMoved(pin: SensedPin, level: Level, kind: EdgeKind): void {
    if (kind === 'brief' && !this.watchesReady) {
      if (level && this.steering.latchesMasked) this.flags |= ready.mask;
      return;
    }
    const change = this.changeFor(pin, level);
    if (change) this.latch(change, kind);
    if (pin === 'ready') this.steerCard();
  }

  /** The software card-detect interrupt. */
  trigger(): void {
    this.latch(detect, 'plain');
  }

  clear(mask: number): void {
    this.flags &= ~mask;
    this.steer();
  }

  /** Brings both outputs into line with the registers. */
  steer(): void {
    if (!this.steering.latchesMasked) this.flags &= this.file.get(CHANGE_CONFIG.index);
    this.watchesReady = this.file.field(CHANGE_CONFIG, 'ready') + this.file.field(CONTROL, 'io') > 0;
    moveIrq(this.socket, this.statusOutput, this.statusLine(), 'status-change');
    this.steerCard();
  }

  private changeFor(pin: SensedPin, level: Level): Change | undefined {
    if (pin === 'cd1' || pin === 'cd2') return detect;
    if (!this.socket.seated || this.socket.interface === 'cardbus') return undefined;
    if (this.file.field(CONTROL, 'io')) return pin === 'bvd1' && !level ? STSCHG : undefined;
    if (level) return pin === 'ready' ? ready : undefined;
    if (pin === 'bvd1') return BATTERY_DEAD;
    return pin === 'bvd2' && this.socket.level('bvd1') ? warning : undefined;
  }

  private latch(change: Change, kind: EdgeKind): void {
    const obstacle = this.obstacle(change);
    const masked = !(this.file.get(CHANGE_CONFIG.index) & change.mask);
    if (masked && this.steering.latchesMasked) this.flags |= change.mask;
    if (obstacle && kind === 'brief') return;
    const what = change.name.toLowerCase();
    if (obstacle) {
      const detail = kind === 'minor' ? 'pins' : 'calls';
      this.note(
        'skip',
        detail,
        `No new ${what}`,
        `The adapter ${masked && this.steering.latchesMasked ? 'raises no interrupt for' : 'does not latch'} this ${what}: ${obstacle}.`,
      );
      return;
    }
    const first = !this.pending && this.file.field(GLOBAL_CONTROL, 'level') !== 0;
    this.flags |= change.mask;
    const line = this.statusLine();
    const raises = line !== 0 && line !== this.statusOutput.irq;
    const outcome = raises ? ` and raises IRQ ${line}` : `, but ${this.whyNoInterrupt(first)}`;
    const detail = kind === 'minor' ? 'pins' : raises ? 'story' : 'calls';
    const id = this.note(
      'step',
      detail,
      `${change.name} latched`,
      `The adapter latches a ${what}${outcome}.`,
    );
    this.socket.clock.trace.within(id, () => this.statusOutput.drive(line));
  }

  private obstacle(change: Change): string | undefined {
    if (change === STSCHG && this.file.field(CONTROL, 'ring')) return 'STSCHG# is routed to the ring output';
    if (!(this.file.get(CHANGE_CONFIG.index) & change.mask)) return 'it is not enabled in register 05h';
    return this.flags & change.mask ? 'the last one has not been cleared' : undefined;
  }

  private whyNoInterrupt(first: boolean): string {
    const irq = this.steering.statusIrq(this.file.field(CHANGE_CONFIG, 'irq'));
    if (!irq && this.file.field(CONTROL, 'intr')) return 'it goes to the INTR# pin, not to an IRQ';
    if (!irq) return 'no IRQ is chosen for status changes';
    return first
      ? `in level mode that pulls IRQ ${irq} low`
      : `IRQ ${irq} is already signalling an earlier change`;
  }

  /** In level mode the pin is active low, so the line is high while nothing is latched. */
  private statusLine(): number {
    const { file } = this;
    const high = this.steering.statusPending !== (file.field(GLOBAL_CONTROL, 'level') !== 0);
    return high ? this.steering.statusIrq(file.field(CHANGE_CONFIG, 'irq')) : 0;
  }

  private steerCard(): void {
    const { file, socket } = this;
    const requesting = socket.interface !== 'memory' && socket.reachable && !socket.level('ready');
    moveIrq(
      this.socket,
      this.cardOutput,
      requesting ? this.steering.cardIrq(file.field(CONTROL, 'irq')) : 0,
      "card's",
    );
  }

  private note(kind: Kind, detail: Detail, name: string, text: string): number {
    return this.socket.clock.trace.add({
      layer: 'adapter',
      socket: this.socket.index,
      kind,
      detail,
      name,
      text,
    });
  }
}
