/** Finds the chips behind the index and data ports at 3E0h and 3E2h. */
import type { Host } from '../../emulator/host.ts';
import { IDENTIFICATION, Registers } from './registers.ts';

const INDEX_PORTS = [0x3e0, 0x3e2];
const SOCKET_REGISTERS = 0x40;
/** Intel's A and B steps. The DF step has another power register. */
const A_STEP = 0x82;
const B_STEP = 0x83;
/** On a Cirrus chip its top bits read 11 after a write, and then 00. */
const CHIP_INFO = { index: 0x1f, TOGGLE: 0xc0 } as const;

export interface IsaChip {
  readonly blocks: readonly [Registers, Registers];
  /** 0 or 1: which of the two chips at its ports it is. */
  readonly position: 0 | 1;
  readonly cirrus: boolean;
}

/** An interrupt between the two cycles could move the index. */
function registersAt(host: Host, port: number, socket: number): Registers {
  const indexed = <T>(index: number, access: () => T): T =>
    host.withoutInterrupts(() => {
      host.out8(port, socket * SOCKET_REGISTERS + index);
      return access();
    });
  return new Registers({
    read: (index) => indexed(index, () => host.in8(port + 1)),
    write: (index, value) => indexed(index, () => host.out8(port + 1, value)),
  });
}

function toggles(block: Registers): boolean {
  const { index, TOGGLE } = CHIP_INFO;
  block.set(index, 0);
  return (block.read(index) & TOGGLE) === TOGGLE && (block.read(index) & TOGGLE) === 0;
}

export function* isaChips(host: Host): Generator<IsaChip> {
  for (const port of INDEX_PORTS) {
    for (const position of [0, 1] as const) {
      const blocks = [
        registersAt(host, port, 2 * position),
        registersAt(host, port, 2 * position + 1),
      ] as const;
      const id = blocks[0].read(IDENTIFICATION.index);
      if ((id !== A_STEP && id !== B_STEP) || blocks[1].read(IDENTIFICATION.index) !== id) continue;
      yield { blocks, position, cirrus: id === A_STEP && toggles(blocks[0]) };
    }
  }
}
