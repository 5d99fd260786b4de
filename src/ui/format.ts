/** A time on the machine's clock, always in milliseconds so that a column of them lines up. */
export function formatTime(ns: number): string {
  return `${(ns / 1e6).toFixed(3)} ms`;
}
