/** The five memory and two I/O windows of an ExCA socket. */
import type { Host } from '../../emulator/host.ts';
import type { AdapterWindow } from '../adapter.ts';
import { type PageSettings, PS, WC, WCH, type WindowInfo, type WindowSettings, WS } from '../handler.ts';
import { nsToSpeed, speedToNs } from '../speed.ts';
import {
  IO_CONTROL,
  IO_WINDOW,
  MEMORY_PAGE,
  MEMORY_WINDOW,
  type Registers,
  WINDOW_ENABLE,
} from './registers.ts';

const PAGE = 0x1000;
const ISA_LAST_BYTE = 0xff_ffff;
const ISA_CLOCK_NS = 120;
const MAX_WAIT_STATES = 3;
const PROGRAMMABLE = WCH.BASE | WCH.SIZE | WCH.ENABLE | WCH.BIT8 | WCH.BIT16;

const MEMORY_LIMITS = {
  caps: PROGRAMMABLE | WCH.PAGE_ENABLE | WCH.PAGE_WP,
  // The chip does not decode the first 64 KB.
  firstByte: 0x01_0000,
  minSize: PAGE,
  maxSize: 0xff_0000,
  reqGran: PAGE,
  reqBase: PAGE,
  reqOffset: PAGE,
  fastest: nsToSpeed(100),
} as const;

const IO_LIMITS = {
  caps: PROGRAMMABLE,
  firstByte: 0,
  lastByte: 0xffff,
  minSize: 1,
  maxSize: 0x1_0000,
  reqGran: 1,
  addrLines: 16,
} as const;

/** A wait state for each whole bus clock of the device's cycle. They lengthen 16-bit cycles only. */
export function waitStates(speed: number): number {
  return Math.min(MAX_WAIT_STATES, Math.floor((speedToNs(speed) ?? 0) / ISA_CLOCK_NS));
}

/** What differs between chips' memory windows. */
export interface WindowRules {
  /** The last host address that one reaches. Above 16 MB it has a page register. */
  readonly lastByte: number;
  /** The slowest device that one can serve without WAIT#. */
  readonly slowestNs: number;
  /** Its wait-state bits, for a speed byte; that is 0 for a window that is closed. */
  pace(slot: number, speed: number): number;
}

export const INTEL_WINDOWS: WindowRules = {
  lastByte: ISA_LAST_BYTE,
  slowestNs: 600,
  pace: (_slot, speed) => waitStates(speed),
};

export abstract class ExcaWindow implements AdapterWindow {
  page: PageSettings = { state: 0, offset: 0 };
  private asleep = false;

  protected constructor(
    private readonly host: Host,
    protected readonly registers: Registers,
    protected readonly slot: number,
    private readonly enableBit: number,
    readonly info: WindowInfo,
    public settings: WindowSettings,
  ) {}

  set(settings: WindowSettings, page: PageSettings): void {
    // With interrupts held, no cycle can meet the window while it is half moved.
    this.host.withoutInterrupts(() => {
      this.settings = settings;
      this.page = page;
      const open = this.open && !this.asleep;
      if (open) this.program();
      else this.closed?.();
      this.registers.set(WINDOW_ENABLE.index, open ? this.enableBit : 0, this.enableBit);
    });
  }

  close(): void {
    this.set({ ...this.settings, state: this.settings.state & ~WS.ENABLED }, this.page);
  }

  /** The chip powers down only with its windows off. They come back as they were. */
  sleep(asleep: boolean): void {
    this.asleep = asleep;
    this.set(this.settings, this.page);
  }

  protected get open(): boolean {
    return (this.settings.state & WS.ENABLED) !== 0;
  }

  protected abstract program(): void;

  protected closed?(): void;
}

class MemoryWindow extends ExcaWindow {
  constructor(
    host: Host,
    registers: Registers,
    socket: number,
    slot: number,
    private readonly rules: WindowRules,
  ) {
    const memory = { ...MEMORY_LIMITS, lastByte: rules.lastByte, slowest: nsToSpeed(rules.slowestNs) };
    const info = { wndCaps: WC.COMMON | WC.ATTRIBUTE | WC.WAIT, sockets: 1 << socket, memory };
    const settings = {
      socket,
      size: PAGE,
      state: 0,
      speed: memory.slowest,
      base: MEMORY_LIMITS.firstByte,
    };
    super(host, registers, slot, WINDOW_ENABLE.MEMORY_0 << slot, info, settings);
  }

  protected override get open(): boolean {
    return super.open && (this.page.state & PS.ENABLED) !== 0;
  }

  protected override closed(): void {
    this.rules.pace(this.slot, 0);
  }

  protected program(): void {
    const { base, size, state, speed } = this.settings;
    const { page, rules, slot } = this;
    const waits = rules.pace(slot, speed);
    if (rules.lastByte > ISA_LAST_BYTE) this.registers.set(MEMORY_PAGE.index + slot, base >>> 24);
    const first = (base & ISA_LAST_BYTE) / PAGE;
    this.registers.setWords(MEMORY_WINDOW.index + this.slot * MEMORY_WINDOW.stride, [
      first | (state & WS.BIT16 ? MEMORY_WINDOW.START_16BIT : 0),
      (first + size / PAGE - 1) | (waits << MEMORY_WINDOW.STOP_WAITS_SHIFT),
      // The chip adds the offset to the whole host address, and the sum wraps at 64 MB.
      (((page.offset - base) / PAGE) & MEMORY_WINDOW.OFFSET_PAGES) |
        (page.state & PS.ATTRIBUTE ? MEMORY_WINDOW.OFFSET_ATTRIBUTE : 0) |
        (page.state & PS.WP ? MEMORY_WINDOW.OFFSET_PROTECT : 0),
    ]);
  }
}

class IoWindow extends ExcaWindow {
  constructor(host: Host, registers: Registers, socket: number, slot: number) {
    const info = { wndCaps: WC.IO | WC.WAIT, sockets: 1 << socket, io: IO_LIMITS };
    const settings = { socket, size: 1, state: WS.IO, speed: 0, base: 0 };
    super(host, registers, slot, WINDOW_ENABLE.IO_0 << slot, info, settings);
  }

  protected program(): void {
    const { base, size, state } = this.settings;
    const shift = 4 * this.slot;
    this.registers.setWords(IO_WINDOW.index + this.slot * IO_WINDOW.stride, [base, base + size - 1]);
    const width = state & WS.BIT16 ? IO_CONTROL.WIDTH_FROM_CARD : 0;
    this.registers.set(IO_CONTROL.index, width << shift, 0x0f << shift);
  }
}

export function createWindows(
  host: Host,
  registers: Registers,
  socket: number,
  rules = INTEL_WINDOWS,
): ExcaWindow[] {
  return [
    ...[0, 1, 2, 3, 4].map((slot) => new MemoryWindow(host, registers, socket, slot, rules)),
    ...[0, 1].map((slot) => new IoWindow(host, registers, socket, slot)),
  ];
}
