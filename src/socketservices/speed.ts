/** The speed byte of windows and regions (5.15): a short code, or a mantissa and an exponent. */

/** Use WAIT# if the socket has it. */
export const SPEED_WAIT = 0x80;

const SHORT_CODES = [undefined, 250, 200, 150, 100];
const MANTISSA_TENTHS = [0, 10, 12, 13, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60, 70, 80];

/** Undefined for a reserved code. */
export function speedToNs(speed: number): number | undefined {
  const mantissa = MANTISSA_TENTHS[(speed >> 3) & 0x0f];
  return mantissa ? (mantissa * 10 ** (speed & 7)) / 10 : SHORT_CODES[speed & 7];
}

/** The fastest speed that is no faster than `ns`. */
export function nsToSpeed(ns: number): number {
  const short = SHORT_CODES.indexOf(ns);
  if (short > 0) return short;
  for (let exponent = 0; exponent < 8; exponent++) {
    const index = MANTISSA_TENTHS.findIndex((tenths) => tenths > 0 && tenths * 10 ** exponent >= ns * 10);
    if (index > 0) return (index << 3) | exponent;
  }
  return 0x7f;
}
