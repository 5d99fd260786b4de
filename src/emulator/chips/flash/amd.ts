import type { CardTimer } from '../../cards/device.ts';
import { type ChipWiring, FlashChip } from './chip.ts';
import { AMD_TIMING } from './parts.ts';

const COMMAND = {
  unlock1: 0xaa,
  unlock2: 0x55,
  reset: 0xf0,
  autoselect: 0x90,
  program: 0xa0,
  erase: 0x80,
  eraseChip: 0x10,
  eraseSector: 0x30,
  bypass: 0x20,
  leaveBypass1: 0x90,
  leaveBypass2: 0x00,
  suspend: 0xb0,
  resume: 0x30,
} as const;

/** Command cycles decode A10-A0 only, so 5555h and 2AAAh work too. */
const ADDRESS = { mask: 0x7ff, first: 0x555, second: 0x2aa } as const;

const DQ = { data: 0x80, toggle: 0x40, timeLimit: 0x20, eraseBegun: 0x08, sectorToggle: 0x04 } as const;

/** The AMD Am29F016's commands and its status bits, which take the place of data while it works. No sector is protected. */
export class AmdChip extends FlashChip {
  /** How many of the two unlock cycles have come. */
  private unlocked = 0;
  private pending: 'nothing' | 'program' | 'erase' | 'leaveBypass' = 'nothing';
  /** The D revision's unlock bypass, in which A0h alone starts a program. */
  private bypass = false;
  private autoselect = false;
  private wholeChip = false;
  /** DQ5: the operation that ran out of time. The chip stays busy until F0h. */
  private failed: 'program' | 'erase' | undefined = undefined;
  /** Sectors named while the window for naming more is open. */
  private sectors: number[] = [];
  private toggles = 0;
  private window: CardTimer | undefined = undefined;
  private suspending: CardTimer | undefined = undefined;

  override attach(wiring: ChipWiring): void {
    super.attach(wiring);
    this.window = wiring.link.timer(() => this.closeWindow());
    this.suspending = wiring.link.timer(() => this.suspendErase());
  }

  read(address: number): number {
    if (this.busy) return this.status(address);
    if (this.autoselect) return [this.part.maker, this.part.device][address & 0xff] ?? 0;
    if (!this.inSuspendedSector(address)) return this.cells.read(address);
    this.toggles ^= DQ.sectorToggle;
    return DQ.data | this.toggles;
  }

  write(address: number, value: number): void {
    if (this.busy) this.writeWhileBusy(address, value);
    else if (this.pending === 'program') {
      this.pending = 'nothing';
      if (!this.inSuspendedSector(address)) this.startProgram(address, value);
    } else if (this.bypass) this.writeInBypass(value);
    else if (this.unlocked === 2) this.command(address, value);
    else if (this.unlocks(address, value)) this.unlocked++;
    else {
      this.readArray();
      if (this.suspended && value === COMMAND.resume) this.resumeErase();
    }
  }

  override reset(why: string): void {
    this.window?.stop();
    this.suspending?.stop();
    this.sectors = [];
    this.failed = undefined;
    this.bypass = false;
    this.readArray();
    super.reset(why);
  }

  /** Unlike an Intel chip, this one notices a 1 programmed over a 0. */
  protected override programPasses(result: number, data: number): boolean {
    return result === data;
  }

  protected programEnded(ok: boolean): void {
    if (ok) this.setBusy(false, true);
    else this.failed = 'program';
  }

  protected eraseEnded(ok: boolean): void {
    this.suspending?.stop();
    if (ok) this.setBusy(false, false);
    else this.failed = 'erase';
  }

  private inSuspendedSector(address: number): boolean {
    return this.suspended && this.erasing.includes(this.blockOf(address));
  }

  private status(address: number): number {
    this.toggles ^= DQ.toggle;
    const timeLimit = this.failed ? DQ.timeLimit : 0;
    if (this.programming || this.failed === 'program') {
      return (~this.programData & DQ.data) | this.toggles | timeLimit;
    }
    const waiting = this.sectors.length > 0;
    if ((waiting ? this.sectors : this.erasing).includes(this.blockOf(address))) {
      this.toggles ^= DQ.sectorToggle;
    }
    return this.toggles | timeLimit | (waiting ? 0 : DQ.eraseBegun);
  }

  private unlocks(address: number, value: number): boolean {
    const at = address & ADDRESS.mask;
    return this.unlocked === 0
      ? at === ADDRESS.first && value === COMMAND.unlock1
      : at === ADDRESS.second && value === COMMAND.unlock2;
  }

  private readArray(): void {
    this.unlocked = 0;
    this.pending = 'nothing';
    this.autoselect = false;
  }

  private command(address: number, value: number): void {
    const erase = this.pending === 'erase';
    this.readArray();
    if (erase && value === COMMAND.eraseSector) this.addSector(address);
    else if ((address & ADDRESS.mask) !== ADDRESS.first) return;
    else if (erase) {
      if (value === COMMAND.eraseChip) this.eraseChip();
    } else if (value === COMMAND.program) this.pending = 'program';
    else if (value === COMMAND.autoselect) this.autoselect = true;
    else if (value === COMMAND.bypass) this.bypass = true;
    else if (value === COMMAND.erase && !this.suspended) this.pending = 'erase';
  }

  private writeInBypass(value: number): void {
    if (this.pending === 'leaveBypass' && value === COMMAND.leaveBypass2) this.bypass = false;
    if (value === COMMAND.program) this.pending = 'program';
    else this.pending = value === COMMAND.leaveBypass1 ? 'leaveBypass' : 'nothing';
  }

  private writeWhileBusy(address: number, value: number): void {
    if (this.failed) {
      if (value !== COMMAND.reset) return;
      this.failed = undefined;
      this.setBusy(false, false);
    } else if (this.sectors.length > 0) this.writeInWindow(address, value);
    else if (value === COMMAND.suspend && !this.programming && !this.wholeChip && !this.suspending?.armed) {
      this.suspending?.start(AMD_TIMING.suspend.ns);
    }
  }

  private writeInWindow(address: number, value: number): void {
    if (value === COMMAND.eraseSector) {
      this.addSector(address);
      return;
    }
    this.window?.stop();
    if (value === COMMAND.suspend) {
      this.closeWindow();
      this.suspendErase();
    } else {
      this.sectors = [];
      this.setBusy(false, false);
    }
  }

  private addSector(address: number): void {
    const sector = this.blockOf(address);
    if (!this.sectors.includes(sector)) this.sectors.push(sector);
    this.window?.start(AMD_TIMING.sectorWindow.ns);
    this.setBusy(true, false);
  }

  private closeWindow(): void {
    this.wholeChip = false;
    this.erasing = this.sectors;
    this.sectors = [];
    this.startErase();
  }

  private eraseChip(): void {
    this.wholeChip = true;
    this.erasing = Array.from({ length: this.part.blocks }, (_, block) => block);
    this.startErase();
  }
}
