import type { Host } from '../../emulator/host.ts';

const CONFIG_ADDRESS = 0xcf8;
const CONFIG_DATA = 0xcfc;
const ENABLE = 0x8000_0000;

/** One function's configuration space, by configuration mechanism 1. */
export class PciFunction {
  private readonly address: number;

  constructor(
    private readonly host: Host,
    bus: number,
    device: number,
    fn: number,
  ) {
    this.address = ENABLE + (bus << 16) + (device << 11) + (fn << 8);
  }

  read(offset: number): number {
    return this.at(offset, () => this.host.in32(CONFIG_DATA));
  }

  write(offset: number, value: number): void {
    this.at(offset, () => this.host.out32(CONFIG_DATA, value));
  }

  /** Sets the bits of `mask` to `value`. */
  modify(offset: number, value: number, mask: number): void {
    this.write(offset, (this.read(offset) & ~mask) | (value & mask));
  }

  /** An interrupt between the two cycles could move the address. */
  private at<T>(offset: number, access: () => T): T {
    return this.host.withoutInterrupts(() => {
      this.host.out32(CONFIG_ADDRESS, this.address + offset);
      return access();
    });
  }
}

export function hasPci(host: Host): boolean {
  host.out32(CONFIG_ADDRESS, ENABLE);
  return host.in32(CONFIG_ADDRESS) === ENABLE;
}
