/** The dock's ports and registers, as a driver sees them. Its power, RESET and I/O window bits are an 82365's. */
import type { Host } from '../../emulator/host.ts';
import type { RegisterAccess } from '../exca/registers.ts';

const INDEX_PORT = 0x3e4;
const REGISTER_PORT = 0x3e5;
/** An access to this port is a cycle to card memory. */
export const DATA_PORT = 0x3e6;
const SECOND_SOCKET = 0x40;

export const IDENTIFICATION = { index: 0x00, DOCK: 0xd0 } as const;
/** These three have the bits of `SBM`. Writing 1 to a change clears it. */
export const STATUS = { index: 0x01 } as const;
export const CHANGES = { index: 0x04 } as const;
export const CHANGE_ENABLE = { index: 0x05 } as const;
export const INTERFACE = { index: 0x03, CUSTOM: 0x10 } as const;
/** It has the bits of `CTL`. */
export const MECHANISM = { index: 0x10 } as const;

// The rest are one for the whole dock.
export const STATUS_IRQ = { index: 0x20 } as const;
export const ACCESS = { index: 0x21, SECOND_SOCKET: 0x80, ATTRIBUTE: 0x40, INCREMENT: 0x20 } as const;
export const ADDRESS = { index: 0x24, size: 4 } as const;
export const CHECKSUM_CONTROL = {
  index: 0x28,
  SECOND_SOCKET: 0x80,
  CRC: 0x04,
  WRITES: 0x02,
  READS: 0x01,
} as const;
export const CHECKSUM = { index: 0x2a } as const;

/** An interrupt between the two cycles could move the index. */
export function registersOf(host: Host, socket: number): RegisterAccess {
  const select = (index: number): void => host.out8(INDEX_PORT, socket * SECOND_SOCKET + index);
  return {
    read: (index) =>
      host.withoutInterrupts(() => {
        select(index);
        return host.in8(REGISTER_PORT);
      }),
    write: (index, value) =>
      host.withoutInterrupts(() => {
        select(index);
        host.out8(REGISTER_PORT, value);
      }),
  };
}
