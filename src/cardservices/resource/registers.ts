/** A function's configuration registers, as software sees them. */

/** Offsets from ConfigBase. Bit n of a presence mask stands for offset 2n. */
export const REGISTER = {
  option: 0,
  status: 2,
  pin: 4,
  copy: 6,
  extendedStatus: 8,
  ioBase: 10,
  ioLimit: 18,
} as const;

export const COR = {
  INDEX: 0x3f,
  LEVEL: 0x40,
  SRESET: 0x80,
  /** On a multifunction card the low three bits are enables. */
  MFC_INDEX: 0x38,
  FUNCTION_ENABLE: 0x01,
  DECODE_ENABLE: 0x02,
  IREQ_ENABLE: 0x04,
} as const;

export const CCSR = { INTR_ACK: 0x01, INTR: 0x02, AUDIO: 0x08, SIG_CHG: 0x40 } as const;
/** Pin levels. Each has a change flag four places up. */
export const PRR = { WP: 0x01, READY: 0x02, BVD2: 0x04, BVD1: 0x08 } as const;
export const ESR = { ATTENTION_ENABLE: 0x01, ATTENTION: 0x10, ENABLES: 0x0f, EVENTS: 0xf0 } as const;

export const PRESENT = {
  option: 0,
  status: 1,
  pin: 2,
  copy: 3,
  extendedStatus: 4,
  ioBase0: 5,
  ioBase1: 6,
  ioBase2: 7,
} as const;
