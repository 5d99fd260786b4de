/**
 * What a CPU can do. Software reaches hardware through this interface alone.
 *
 * Every access is a timed bus cycle, and an open bus reads FFh. Interrupts are taken between cycles
 * and while waiting. Routines do not nest, and the host signals end of interrupt when one returns.
 * Ports have 16 bits and addresses 32. What is too wide for its target takes several cycles.
 *
 * The board has a PC's 8237 for DMA channels 0-3 (ports 00h-0Fh, pages at 87h, 83h, 81h and 82h),
 * `SYSTEM_RAM` for its buffers and, with a PCI adapter, configuration ports at CF8h and CFCh.
 */
export interface Host {
  /** Nanoseconds since the machine started. */
  readonly now: number;

  in8(port: number): number;
  in16(port: number): number;
  in32(port: number): number;
  out8(port: number, value: number): void;
  out16(port: number, value: number): void;
  out32(port: number, value: number): void;
  read8(address: number): number;
  read16(address: number): number;
  read32(address: number): number;
  write8(address: number, value: number): void;
  write16(address: number, value: number): void;
  write32(address: number, value: number): void;

  /** REP MOVSW: fills `buffer`, whose length is even, with the cycles of a `read16` at each rising address. */
  readWords(address: number, buffer: Uint8Array): void;

  /**
   * Lets `ns` pass, or less if `until` comes true first; it is asked at the start and after each
   * event. Returns whether it did. Routines and deferred tasks run meanwhile and may overstay.
   */
  wait(ns: number, until?: () => boolean): boolean;

  /**
   * Calls `routine` after each rising edge of an IRQ line; edges that come while one is pending
   * merge with it. Routines on one line run newest first. Returns the function that unhooks it.
   */
  onInterrupt(irq: number, routine: () => void): () => void;

  /** Holds interrupts, timers and deferred tasks back until `body` returns. */
  withoutInterrupts<T>(body: () => T): T;

  /** A one-shot timer whose routine runs as an interrupt. */
  createTimer(routine: () => void): HostTimer;

  /**
   * Runs `task` once, with interrupts on, when the CPU next waits outside any interrupt routine
   * or other deferred task. It never runs inside this call or between two bus cycles.
   */
  defer(task: () => void): void;
}

export interface HostTimer {
  /** Arms the timer, or moves it if it is armed. */
  start(ns: number): void;
  stop(): void;
}

/** One DMA page of memory, below the reach of any window. */
export const SYSTEM_RAM = { base: 0, size: 0x1_0000 } as const;

export const us = (count: number): number => Math.round(count * 1e3);
export const ms = (count: number): number => Math.round(count * 1e6);
export const seconds = (count: number): number => Math.round(count * 1e9);
