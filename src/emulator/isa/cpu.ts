import type { CycleLog } from '../../trace/cycle-log.ts';
import { checkBelow } from '../arguments.ts';
import type { Clock } from '../clock.ts';
import type { Host, HostTimer } from '../host.ts';
import type { Bus } from './bus.ts';
import type { Scheduler } from './scheduler.ts';
import { type DirectPage, type HostSpace, PAGE_BITS, PAGE_SIZE } from './target.ts';

// Constants of this module, which the compiler folds into the fast path as it cannot fold imports.
const SHIFT = PAGE_BITS;
const IN_PAGE = PAGE_SIZE - 1;

/** The `Host`. A word of plain memory with no event due during its cycle takes a short cut that allocates nothing. */
export class Cpu implements Host {
  private readonly pages: readonly (DirectPage | undefined)[];
  private readonly log: CycleLog | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly bus: Bus,
    private readonly scheduler: Scheduler,
  ) {
    this.pages = bus.directPages;
    this.log = clock.trace.cycles;
  }

  get now(): number {
    return this.clock.now;
  }

  in8(port: number): number {
    return this.access('io', port, false, false, 0);
  }

  in16(port: number): number {
    return this.access('io', port, true, false, 0);
  }

  out8(port: number, value: number): void {
    this.access('io', port, false, true, value & 0xff);
  }

  out16(port: number, value: number): void {
    this.access('io', port, true, true, value & 0xffff);
  }

  read8(address: number): number {
    return this.access('memory', address, false, false, 0);
  }

  write8(address: number, value: number): void {
    this.access('memory', address, false, true, value & 0xff);
  }

  read16(address: number): number {
    const page = this.pages[address >>> SHIFT];
    if (page !== undefined && (address & -2) === address && this.scheduler.pending === 0) {
      const { clock, log } = this;
      const start = clock.now;
      const end = start + page.read.ns;
      if (end < clock.nextAt) {
        const offset = address & IN_PAGE;
        const data = page.words[offset >> 1] as number;
        clock.now = end;
        if (log !== undefined)
          log.add(page.read, start, address, page.cardAddress + offset, data, clock.trace.cause);
        return data;
      }
    }
    return this.access('memory', address, true, false, 0);
  }

  write16(address: number, value: number): void {
    const { clock } = this;
    const data = value & 0xffff;
    const page = (address & -2) === address ? this.pages[address >>> SHIFT] : undefined;
    if (page?.write && this.scheduler.pending === 0 && clock.now + page.write.ns < clock.nextAt) {
      const offset = address & IN_PAGE;
      page.words[offset >> 1] = data;
      this.log?.add(page.write, clock.now, address, page.cardAddress + offset, data, clock.trace.cause);
      clock.now += page.write.ns;
    } else this.access('memory', address, true, true, data);
  }

  wait(ns: number, until?: () => boolean): boolean {
    return this.scheduler.wait(ns, until);
  }

  onInterrupt(irq: number, routine: () => void): () => void {
    return this.scheduler.onInterrupt(irq, routine);
  }

  withoutInterrupts<T>(body: () => T): T {
    return this.scheduler.withoutInterrupts(body);
  }

  createTimer(routine: () => void): HostTimer {
    return this.scheduler.createTimer(routine);
  }

  defer(task: () => void): void {
    this.scheduler.defer(task);
  }

  private access(space: HostSpace, address: number, word: boolean, write: boolean, value: number): number {
    if (space === 'io') checkBelow('port', address, 0x10000);
    else checkBelow('host address', address, 2 ** 32);
    const data = word
      ? this.bus.word(space, address, write, value)
      : this.bus.byte(space, address, write, value);
    this.scheduler.takeInterrupts();
    return data;
  }
}
