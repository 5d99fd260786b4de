import { formatDuration } from '../trace/format.ts';

/** Idle time that has been folded away, to three figures. */
export function formatGap(ns: number): string {
  return formatDuration(Number(ns.toPrecision(3)));
}

/** A time on the machine's clock. It keeps one unit for as long as it fits, so that a column lines up. */
export function formatTime(ns: number): string {
  return ns < 100e9 ? `${(ns / 1e6).toFixed(3)} ms` : `${(ns / 1e9).toFixed(4)} s`;
}
