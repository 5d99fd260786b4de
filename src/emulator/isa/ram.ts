import { type CycleShape, type Lanes, WORD } from '../../trace/cycle.ts';
import { SYSTEM_RAM } from '../host.ts';
import { DEFAULT_PACE, isaCycle } from './cycle.ts';
import type { BusDevice, HostSpace, Target } from './target.ts';

/** The board's own memory: 16 bits wide, with no wait states. It starts full of FFh. */
export class SystemRam implements BusDevice, Target {
  readonly name = 'system memory';
  readonly drivesBus = true;
  readonly bytes = new Uint8Array(SYSTEM_RAM.size).fill(0xff);

  decode(space: HostSpace, address: number): Target[] {
    return space === 'memory' && address < SYSTEM_RAM.size ? [this] : [];
  }

  is16Bit(): boolean {
    return true;
  }

  cardAddress(address: number): number {
    return address;
  }

  shape(_address: number, lanes: Lanes, write: boolean): CycleShape {
    const pace = { ...DEFAULT_PACE, wide: true, zeroWait: true };
    return isaCycle({ ...pace, socket: null, space: 'common', lanes, write, speedNs: 0, waitNs: 0 });
  }

  transfer({ lanes, write }: CycleShape, address: number, value: number): number {
    const { bytes } = this;
    if (write) bytes.set(lanes === WORD ? [value, value >> 8] : [value], address);
    return (bytes[address] ?? 0) | (lanes === WORD ? (bytes[address + 1] ?? 0) << 8 : 0);
  }
}
