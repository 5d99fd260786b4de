/** A CardBus bridge's registers outside its ExCA block, as a driver sees them. */

/** Doublewords of the configuration header. */
export const COMMAND = { offset: 0x04, IO_MEMORY_MASTER: 0x07 } as const;
export const CLASS = { offset: 0x08, CARDBUS_BRIDGE: 0x0607 } as const;
export const BASE = { offset: 0x10, size: 0x1000 } as const;
export const BUSES = { offset: 0x18 } as const;
/** A base and then a limit: two memory windows, then two for I/O. */
export const WINDOWS = { offset: 0x1c, stride: 8 } as const;
export const BRIDGE = { offset: 0x3c, RESET: 0x40_0000, ISA_IRQ: 0x80_0000, PREFETCH_0: 0x100_0000 } as const;
/** Texas Instruments' own. */
export const DEVICE_CONTROL = { offset: 0x90, STATUS_TO_PCI: 0x2000_0000 } as const;

/** Doublewords at the base address. The mask has the event register's bits. */
export const EVENT = { offset: 0x00, CSTSCHG: 0x01, ALL: 0x0f } as const;
export const MASK = { offset: 0x04 } as const;
/** Writing a bit to Force sets it in the present state. */
export const PRESENT = {
  offset: 0x08,
  UNSEATED: 0x06,
  BIT16: 0x10,
  CARDBUS: 0x20,
  CARD_5V: 0x400,
  CARD_3V: 0x800,
} as const;
export const FORCE = { offset: 0x0c } as const;
export const SUPPLY = { offset: 0x10, VCC_SHIFT: 4 } as const;
export const EXCA = { offset: 0x800, VCC_SHIFT: 3 } as const;
