/** Checks on the numbers that callers give the hardware. */

export function checkTime(what: string, ns: number): void {
  if (!Number.isSafeInteger(ns) || ns < 0) {
    throw new RangeError(`${what} takes a whole number of nanoseconds, 0 or more, not ${ns}.`);
  }
}

export function checkBelow(what: string, value: number, count: number): void {
  if (!Number.isInteger(value) || value < 0 || value >= count) {
    throw new RangeError(`There is no ${what} ${value}: they run from 0 to ${count - 1}.`);
  }
}
