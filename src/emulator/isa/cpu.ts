import type { CycleShape } from '../../trace/cycle.ts';
import type { CycleLog } from '../../trace/cycle-log.ts';
import type { Trace } from '../../trace/trace.ts';
import { checkBelow } from '../arguments.ts';
import type { Clock } from '../clock.ts';
import type { Host, HostTimer } from '../host.ts';
import type { Bus } from './bus.ts';
import type { Scheduler } from './scheduler.ts';
import { type DirectPage, type HostSpace, PAGE_BITS, PAGE_SIZE, type Size } from './target.ts';

/**
 * The `Host`. A word of plain memory with no event due during its cycle takes a short cut through the
 * bus's page table, and allocates nothing.
 */
export class Cpu implements Host {
  private readonly trace: Trace;
  private readonly log: CycleLog | undefined;
  // The page last read, spread out so that the next read follows no pointers to find it.
  private page: DirectPage | undefined = undefined;
  private pageBase = 0;
  private pageCardAddress = 0;
  private pageRead: CycleShape | undefined = undefined;
  private pageWords: Uint16Array = new Uint16Array(0);
  /** Infinity while there is no such page, since no cycle that long ends before the next event. */
  private pageReadNs = Number.POSITIVE_INFINITY;

  constructor(
    private readonly clock: Clock,
    private readonly bus: Bus,
    private readonly scheduler: Scheduler,
  ) {
    this.trace = clock.trace;
    this.log = clock.trace.cycles;
    bus.onRemap = scheduler.onRequest = () => {
      this.page = undefined;
      this.pageReadNs = Number.POSITIVE_INFINITY;
    };
  }

  get now(): number {
    return this.clock.now;
  }

  in8(port: number): number {
    return this.access('io', port, 1, false, 0);
  }

  in16(port: number): number {
    return this.access('io', port, 2, false, 0);
  }

  in32(port: number): number {
    return this.access('io', port, 4, false, 0);
  }

  out8(port: number, value: number): void {
    this.access('io', port, 1, true, value & 0xff);
  }

  out16(port: number, value: number): void {
    this.access('io', port, 2, true, value & 0xffff);
  }

  out32(port: number, value: number): void {
    this.access('io', port, 4, true, value >>> 0);
  }

  read8(address: number): number {
    return this.access('memory', address, 1, false, 0);
  }

  write8(address: number, value: number): void {
    this.access('memory', address, 1, true, value & 0xff);
  }

  read16(address: number): number {
    const { clock, log } = this;
    const offset = address - this.pageBase;
    const start = clock.now;
    const end = start + this.pageReadNs;
    // An even offset within 4 KB. A named constant would be a load from memory once bundled.
    if ((offset & 0xffe) !== offset || end >= clock.nextAt) return this.readElsewhere(address);
    const data = this.pageWords[offset >> 1] as number;
    clock.now = end;
    log?.add(
      this.pageRead as CycleShape,
      start,
      address,
      this.pageCardAddress + offset,
      data,
      this.trace.cause,
    );
    return data;
  }

  write16(address: number, value: number): void {
    const { clock } = this;
    const data = value & 0xffff;
    const page = this.directPage(address);
    if (page?.write && clock.now + page.write.ns < clock.nextAt) {
      const offset = address & (PAGE_SIZE - 1);
      page.words[offset >> 1] = data;
      this.log?.add(page.write, clock.now, address, page.cardAddress + offset, data, this.trace.cause);
      clock.now += page.write.ns;
    } else this.access('memory', address, 2, true, data);
  }

  read32(address: number): number {
    return this.access('memory', address, 4, false, 0);
  }

  write32(address: number, value: number): void {
    this.access('memory', address, 4, true, value >>> 0);
  }

  readWords(address: number, buffer: Uint8Array): void {
    checkBelow('host address', address, 2 ** 32);
    if (!(buffer instanceof Uint8Array) || buffer.length & 1)
      throw new TypeError('readWords takes a Uint8Array with an even number of bytes.');
    for (let done = 0; done < buffer.length; ) {
      // One plain read decodes the page, meets an event that is due and takes its interrupt.
      const word = this.read16((address + done) >>> 0);
      buffer[done++] = word;
      buffer[done++] = word >> 8;
      done += this.readUndisturbed(address + done, buffer, done);
    }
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

  /** Only for an even address, and not while an interrupt waits for the end of the next cycle. */
  private directPage(address: number): DirectPage | undefined {
    if ((address & -2) !== address || this.scheduler.pending !== 0) return undefined;
    return this.bus.directPages[address >>> PAGE_BITS];
  }

  private readElsewhere(address: number): number {
    const page = this.directPage(address);
    if (!page || page === this.page) return this.access('memory', address, 2, false, 0);
    this.page = page;
    this.pageBase = address & -PAGE_SIZE;
    this.pageCardAddress = page.cardAddress;
    this.pageRead = page.read;
    this.pageWords = page.words;
    this.pageReadNs = page.read.ns;
    return this.read16(address);
  }

  /** Reads on into `buffer` from `at`, until it, the direct page or the time before the next event ends. Returns the bytes read. */
  private readUndisturbed(address: number, buffer: Uint8Array, at: number): number {
    const { clock } = this;
    const page = this.directPage(address);
    if (!page) return 0;
    const offset = address & (PAGE_SIZE - 1);
    const inTime = Math.ceil((clock.nextAt - clock.now) / page.read.ns) - 1;
    const count = Math.min(inTime, (buffer.length - at) / 2);
    if (count <= 0) return 0;
    const words = page.words.subarray(offset / 2, offset / 2 + count);
    buffer.set(new Uint8Array(words.buffer, words.byteOffset, words.byteLength), at);
    this.log?.addWords(page.read, clock.now, address, page.cardAddress + offset, words, this.trace.cause);
    clock.now += words.length * page.read.ns;
    return words.byteLength;
  }

  private access(space: HostSpace, address: number, size: Size, write: boolean, value: number): number {
    // The plain tests spare each cycle a call.
    if (space === 'io' && (address & 0xffff) !== address) checkBelow('port', address, 0x10000);
    if (address >>> 0 !== address) checkBelow('host address', address, 2 ** 32);
    const data = this.bus.access(space, address, size, write, value);
    this.scheduler.takeInterrupts();
    return data;
  }
}
