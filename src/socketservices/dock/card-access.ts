/** Card memory through the dock's address registers and its data port. */
import type { Host } from '../../emulator/host.ts';
import { type RegisterAccess, Registers } from '../exca/registers.ts';
import { waitStates } from '../exca/windows.ts';
import type { CardAccess } from '../handler.ts';
import { ACCESS, ADDRESS, DATA_PORT } from './registers.ts';

/** Follows the address as the dock moves it, so that only the bytes of it that change are written. */
export function createCardAccess(host: Host, registers: RegisterAccess): CardAccess {
  const kept = new Registers(registers);
  let address: number | undefined;
  let increments = false;

  function SetAutoInc(on: boolean): void {
    increments = on;
    kept.set(ACCESS.index, on ? ACCESS.INCREMENT : 0, ACCESS.INCREMENT);
  }

  function moving<T>(size: number, result: T): T {
    if (increments && address !== undefined) address += size;
    return result;
  }

  return {
    SetAddress(socket, to, attribute, speed) {
      const place = (socket ? ACCESS.SECOND_SOCKET : 0) | (attribute ? ACCESS.ATTRIBUTE : 0);
      kept.set(ACCESS.index, place | ACCESS.INCREMENT | waitStates(speed));
      const differing = address === undefined ? -1 : address ^ to;
      for (let n = 0; n < ADDRESS.size; n++) {
        if ((differing >> (8 * n)) & 0xff) registers.write(ADDRESS.index + n, to >> (8 * n));
      }
      address = to;
      increments = true;
    },
    SetAutoInc,
    ReadByte: () => moving(1, host.in8(DATA_PORT)),
    ReadWord: () => moving(2, host.in16(DATA_PORT)),
    WriteByte: (value) => moving(1, host.out8(DATA_PORT, value)),
    WriteWord: (value) => moving(2, host.out16(DATA_PORT, value)),
  };
}
