import { formatVolts } from '../../../trace/format.ts';
import { FlashChip } from './chip.ts';

const COMMAND = {
  identify: 0x90,
  readStatus: 0x70,
  clearStatus: 0x50,
  program: 0x40,
  programAlternate: 0x10,
  erase: 0x20,
  confirm: 0xd0,
  suspend: 0xb0,
} as const;

const STATUS = {
  ready: 0x80,
  suspended: 0x40,
  eraseFailed: 0x20,
  programFailed: 0x10,
  vppLow: 0x08,
} as const;

/** 12 V less 5%, in tenths of a volt. */
const VPP_MIN = 114;

/** What a read returns, and for the two set-up modes what the next write means. */
type Mode = 'array' | 'identify' | 'status' | 'programSetup' | 'eraseSetup';

/** The Intel 28F008SA's commands and status register. An erase is suspended at once, which is assumed. */
export class IntelChip extends FlashChip {
  private mode: Mode = 'array';
  private errors = 0;
  private vpp = 0;
  /** When the last operation ended by itself, and the status until then. */
  private endedAt = Number.NEGATIVE_INFINITY;
  private statusBefore = 0;

  read(address: number, strobeNs: number): number {
    if (this.mode === 'array') return this.cells.read(address);
    if (this.mode === 'identify') return address & 1 ? this.part.device : this.part.maker;
    // Status is sampled as the read begins.
    if (this.now - strobeNs < this.endedAt) return this.statusBefore;
    return this.errors | (this.busy ? 0 : STATUS.ready) | (this.suspended ? STATUS.suspended : 0);
  }

  write(address: number, value: number): void {
    if (this.busy) {
      if (value === COMMAND.suspend && !this.programming) this.suspendErase();
    } else if (this.suspended) {
      this.mode = value === COMMAND.readStatus || value === COMMAND.confirm ? 'status' : 'array';
      if (value === COMMAND.confirm) this.resume();
    } else if (this.mode === 'programSetup') {
      this.mode = 'status';
      if (this.hasVpp(address, STATUS.programFailed)) this.startProgram(address, value);
    } else if (this.mode === 'eraseSetup') this.confirmErase(address, value);
    else this.command(value);
  }

  override setVpp(vpp: number): void {
    this.vpp = vpp;
    if (this.busy && vpp < VPP_MIN) this.loseVpp();
  }

  override reset(why: string): void {
    super.reset(why);
    this.mode = 'array';
    this.errors = 0;
    this.endedAt = Number.NEGATIVE_INFINITY;
  }

  protected programEnded(ok: boolean): void {
    this.end(ok ? 0 : STATUS.programFailed, true);
  }

  protected eraseEnded(ok: boolean): void {
    this.end(ok ? 0 : STATUS.eraseFailed, false);
  }

  private get now(): number {
    return this.wiring?.link.now ?? 0;
  }

  private end(failure: number, brief: boolean): void {
    this.endedAt = this.now;
    this.statusBefore = this.errors;
    this.errors |= failure;
    this.setBusy(false, brief);
  }

  private command(value: number): void {
    switch (value) {
      case COMMAND.program:
      case COMMAND.programAlternate:
        this.mode = 'programSetup';
        break;
      case COMMAND.erase:
        this.mode = 'eraseSetup';
        break;
      case COMMAND.identify:
        this.mode = 'identify';
        break;
      case COMMAND.readStatus:
        this.mode = 'status';
        break;
      case COMMAND.clearStatus:
        this.errors = 0;
        break;
      case COMMAND.suspend:
        // The erase ended just before: the driver goes on reading status and finds bit 6 clear.
        break;
      default:
        this.mode = 'array';
    }
  }

  private confirmErase(address: number, value: number): void {
    this.mode = 'status';
    if (value !== COMMAND.confirm) {
      this.errors |= STATUS.eraseFailed | STATUS.programFailed;
      this.report('fault', 'Bad erase command', address, 'erases nothing at %: 20h was not followed by D0h');
    } else if (this.hasVpp(address, STATUS.eraseFailed)) {
      this.erasing = [this.blockOf(address)];
      this.startErase();
    }
  }

  private resume(): void {
    if (this.vpp < VPP_MIN) this.loseVpp();
    else this.resumeErase();
  }

  private loseVpp(): void {
    this.errors |= STATUS.vppLow | (this.programming ? STATUS.programFailed : STATUS.eraseFailed);
    this.abort(`Vpp fell to ${formatVolts(this.vpp)}`);
  }

  private hasVpp(address: number, failure: number): boolean {
    if (this.vpp >= VPP_MIN && !(this.errors & STATUS.vppLow)) return true;
    const why =
      this.vpp < VPP_MIN
        ? `Vpp is ${formatVolts(this.vpp)} and it needs 12 V`
        : 'its Vpp error has not been cleared with command 50h';
    this.errors |= STATUS.vppLow | failure;
    this.report('fault', 'Vpp low', address, `changes nothing at %: ${why}`);
    return false;
  }
}
