import { formatDuration, hex } from '../../../trace/format.ts';
import type { CardLink, CardTimer } from '../../cards/device.ts';
import { FlashCells } from './cells.ts';
import type { FlashPart } from './parts.ts';

/** Something a chip has to say. `text` follows the chip's name, and `%` in it stands for the card address. */
export interface ChipReport {
  readonly kind: 'step' | 'fault';
  readonly name: string;
  readonly address: number;
  readonly text: string;
}

/** What a chip is soldered to. */
export interface ChipWiring {
  readonly link: CardLink;
  /** The RY/BY# pin. `brief` marks the edges of a byte program, of which there are millions. */
  busyChanged(busy: boolean, brief: boolean): void;
  blockChanged(): void;
  report(report: ChipReport): void;
}

/**
 * The write state machine of a byte-wide flash chip: it programs and erases in emulated time.
 * A subclass adds a maker's commands and status bits.
 */
export abstract class FlashChip {
  readonly cells: FlashCells;
  /** An injected fault: operations start and never end. */
  hung = false;
  busy = false;
  /** The blocks left to erase; the first is under way. */
  erasing: number[] = [];
  protected suspended = false;
  protected programming = false;
  protected programData = 0;
  protected wiring: ChipWiring | undefined = undefined;
  private programAddress = 0;
  private programTimer: CardTimer | undefined = undefined;
  private eraseTimer: CardTimer | undefined = undefined;
  private eraseNs = 0;
  private eraseLeftNs = 0;

  constructor(
    readonly part: FlashPart,
    seed: number,
  ) {
    this.cells = new FlashCells(part, seed);
  }

  /** The read began `strobeNs` ago. */
  abstract read(address: number, strobeNs: number): number;
  abstract write(address: number, value: number): void;
  protected abstract programEnded(ok: boolean): void;
  protected abstract eraseEnded(ok: boolean): void;

  attach(wiring: ChipWiring): void {
    this.wiring = wiring;
    this.programTimer = wiring.link.timer(() => this.finishProgram());
    this.eraseTimer = wiring.link.timer(() => this.finishErase());
  }

  /** In tenths of a volt. Most chips have no Vpp pin. */
  setVpp(_vpp: number): void {}

  /** Power has gone or the reset pin is low; `why` completes "because". */
  reset(why: string): void {
    this.abort(why);
  }

  protected blockOf(address: number): number {
    return Math.floor(address / this.part.blockSize);
  }

  protected report(kind: ChipReport['kind'], name: string, address: number, text: string): void {
    this.wiring?.report({ kind, name, address, text });
  }

  /** Whether the chip's own check of a programmed byte passes. */
  protected programPasses(result: number, data: number): boolean {
    return (result & ~data) === 0;
  }

  protected startProgram(address: number, data: number): void {
    this.programming = true;
    this.programAddress = address;
    this.programData = data;
    const passes = this.programPasses(this.cells.afterProgram(address, data), data);
    if (!this.hung) this.programTimer?.start(passes ? this.part.program.ns : this.part.programLimit.ns);
    this.setBusy(true, !this.hung);
  }

  /** Starts on the first block of `erasing`. */
  protected startErase(): void {
    const [block = 0] = this.erasing;
    this.eraseNs = this.cells.canErase(block) ? this.part.erase.ns : this.part.eraseLimit.ns;
    this.eraseLeftNs = this.eraseNs;
    const usual = formatDuration(this.part.erase.ns);
    this.reportBlock('step', 'Erase begins', `begins to erase the block at %, which should take ${usual}`);
    this.runErase();
  }

  protected suspendErase(): void {
    this.pauseErase();
    this.suspended = true;
    this.reportBlock('step', 'Erase suspended', 'suspends the erase at %, so that other blocks can be read');
    this.setBusy(false, false);
  }

  protected resumeErase(): void {
    this.reportBlock('step', 'Erase resumed', 'resumes the erase at %');
    this.runErase();
  }

  /** Stops whatever is under way and leaves its cells half changed. */
  protected abort(why: string): void {
    if (this.programming) {
      this.programming = false;
      this.programTimer?.stop();
      this.cells.programPartly(this.programAddress, this.programData);
      const text = `stops programming the byte at % because ${why}; it is left partly programmed`;
      this.report('fault', 'Program cut short', this.programAddress, text);
      this.wiring?.blockChanged();
    }
    if (this.erasing.length > 0) {
      if (!this.suspended) this.pauseErase();
      const text = `stops erasing the block at % because ${why}; the block is left partly changed`;
      this.reportBlock('fault', 'Erase cut short', text);
      this.erasing = [];
      this.suspended = false;
      this.wiring?.blockChanged();
    }
    this.setBusy(false, false);
  }

  protected setBusy(busy: boolean, brief: boolean): void {
    if (busy === this.busy) return;
    this.busy = busy;
    this.wiring?.busyChanged(busy, brief);
  }

  private reportBlock(kind: ChipReport['kind'], name: string, text: string): void {
    this.report(kind, name, (this.erasing[0] ?? 0) * this.part.blockSize, text);
  }

  private runErase(): void {
    this.suspended = false;
    if (!this.hung) this.eraseTimer?.start(this.eraseLeftNs);
    this.wiring?.blockChanged();
    this.setBusy(true, false);
  }

  private pauseErase(): void {
    if (this.eraseTimer?.armed) this.eraseLeftNs = this.eraseTimer.remaining;
    this.eraseTimer?.stop();
    this.cells.erasePartly(this.erasing[0] ?? 0, 1 - this.eraseLeftNs / this.eraseNs);
  }

  private finishProgram(): void {
    const address = this.programAddress;
    const data = this.programData;
    this.programming = false;
    if (this.cells.program(address, data)) this.wiring?.blockChanged();
    const result = this.cells.read(address);
    const ok = this.programPasses(result, data);
    if (!ok) {
      const why = result & ~data ? 'a bit is stuck at 1' : 'only an erase turns a 0 back into a 1';
      const text = `cannot program ${hex(data)} at %, which reads ${hex(result)}: ${why}`;
      this.report('fault', 'Program failed', address, text);
    }
    this.programEnded(ok);
  }

  private finishErase(): void {
    const [block = 0] = this.erasing;
    const ok = this.cells.canErase(block);
    this.cells.erase(block);
    if (ok) {
      const count = this.cells.eraseCounts[block];
      this.reportBlock('step', 'Erase done', `has erased the block at %; its erase count is now ${count}`);
    } else {
      const why = this.cells.worn.has(block) ? 'it is worn out' : 'a bit is stuck at 0';
      const tried = formatDuration(this.eraseNs);
      this.reportBlock('fault', 'Erase failed', `gives up erasing the block at % after ${tried}: ${why}`);
    }
    this.erasing = ok ? this.erasing.slice(1) : [];
    this.wiring?.blockChanged();
    if (this.erasing.length > 0) this.startErase();
    else this.eraseEnded(ok);
  }
}
