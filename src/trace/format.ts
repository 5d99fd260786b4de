/** The standard's notation: 2F8h. */
export function hex(value: number, digits = 2): string {
  return `${value.toString(16).toUpperCase().padStart(digits, '0')}h`;
}

export function hexRange(base: number, size: number): string {
  return size === 1 ? hex(base) : `${hex(base)}-${hex(base + size - 1)}`;
}

function scaled(value: number, step: number, units: readonly string[]): string {
  let index = 0;
  while (index < units.length - 1 && Math.abs(value) >= step ** (index + 1)) index++;
  return `${Number((value / step ** index).toFixed(3))} ${units[index]}`;
}

export function formatDuration(ns: number): string {
  return scaled(ns, 1000, ['ns', 'µs', 'ms', 's']);
}

export function formatSize(bytes: number): string {
  return bytes === 1 ? '1 byte' : scaled(bytes, 1024, ['bytes', 'KB', 'MB', 'GB']);
}

/** Voltages travel in tenths of a volt. */
export function formatVolts(tenths: number): string {
  return `${tenths / 10} V`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** An Ethernet address: 02:50:43:00:00:01. */
export function formatMac(address: ArrayLike<number>): string {
  return Array.from(address, (byte) => hex(byte).slice(0, 2)).join(':');
}
