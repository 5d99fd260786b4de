/** The interrupts other than 21h: the BIOS, and the ones through which programs look for each other. */
import { readUint, writeUint } from '../../cardservices/packet/field.ts';
import { seconds, us } from '../../emulator/host.ts';
import { far } from '../guest.ts';
import { FLAG } from '../registers.ts';
import { RAM_SIZE } from '../x86/v86.ts';
import { TICKS_AT } from './board.ts';
import { answer, type Call, type Calls, ignore } from './system.ts';

/** A coprocessor and an 80-column colour display; no serial ports, so that a card may be COM1. */
const EQUIPMENT = 0x0022;
const TEXT = { mode: 3, columns: 80, lastRow: 24 } as const;
const ENTER_SCAN_CODE = 0x1c;

export function startBiosData(ram: Uint8Array): void {
  writeUint(ram, 0x410, 2, EQUIPMENT);
  writeUint(ram, 0x413, 2, RAM_SIZE >> 10);
  // An empty keyboard buffer.
  writeUint(ram, 0x41a, 4, 0x001e_001e);
  ram.set([TEXT.mode, TEXT.columns], 0x449);
  writeUint(ram, 0x463, 2, 0x3d4);
  ram[0x484] = TEXT.lastRow;
}

const printAl: Call = (regs, system) => system.print([regs.al]);

const VIDEO: Calls = {
  // Modes, cursors, pages, scrolling and colours mean nothing to a teletype.
  ...Object.fromEntries(
    [0x00, 0x01, 0x02, 0x05, 0x06, 0x07, 0x0b, 0x10, 0x11, 0x12, 0x1a, 0x1b, 0xfe].map((ah) => [ah, ignore]),
  ),
  3: (regs, { column }) =>
    void Object.assign(regs, { cx: 0x0607, dh: TEXT.lastRow, dl: column % TEXT.columns }),
  8: answer({ ax: 0x0720 }),
  9: printAl,
  10: printAl,
  14: printAl,
  15: answer({ al: TEXT.mode, ah: TEXT.columns, bh: 0 }),
  19(regs, system) {
    // With bit 1, an attribute follows each character.
    const step = regs.al & 2 ? 2 : 1;
    system.print(
      system.processor.memory(far(regs.es, regs.bp), regs.cx * step).filter((_, at) => at % step === 0),
    );
  },
};

const readKey: Call = (regs, system) => void Object.assign(regs, { ah: ENTER_SCAN_CODE, al: system.key() });
const noKey: Call = (regs, system) => {
  system.rest();
  regs.flags |= FLAG.ZERO;
};

const KEYBOARD: Calls = {
  0: readKey,
  1: noKey,
  2: answer({ al: 0 }),
  16: readKey,
  17: noKey,
  18: answer({ ax: 0 }),
};

const systemServices: Call = (regs, { processor }) => {
  if (regs.ah === 0x86) {
    processor.idle(us(far(regs.cx, regs.dx)));
    regs.carry = 0;
  } else Object.assign(regs, regs.ah === 0x88 ? { ax: 0, carry: 0 } : { ah: 0x86, carry: 1 });
};

/** What is left of INT 1Ah after Card Services and Socket Services. A BIOS refuses what it does not know, PCI included. */
export const clock: Call = (regs, { processor: { ram }, now }) => {
  const bcd = (unit: number, most: number): number =>
    Number.parseInt(String(Math.floor(now / seconds(unit)) % most), 16);
  regs.carry = 0;
  if (regs.ah === 0)
    Object.assign(regs, { al: 0, cx: readUint(ram, TICKS_AT + 2, 2), dx: readUint(ram, TICKS_AT, 2) });
  else if (regs.ah === 1) writeUint(ram, TICKS_AT, 4, far(regs.cx, regs.dx));
  else if (regs.ah === 2) Object.assign(regs, { ch: bcd(3600, 24), cl: bcd(60, 60), dh: bcd(1, 60), dl: 0 });
  else if (regs.ah === 4) Object.assign(regs, { cx: 0x1995, dx: 0x0102 });
  else regs.carry = 1;
};

const RELEASE_TIME_SLICE = 0x1680;

export const INTERRUPTS: Readonly<Record<number, Call | Calls>> = {
  // Single step, breakpoint and overflow return at once on a PC with no debugger.
  1: ignore,
  3: ignore,
  4: ignore,
  16: VIDEO,
  17: (regs, { processor }) => void Object.assign(regs, { ax: readUint(processor.ram, 0x410, 2) }),
  18: answer({ ax: RAM_SIZE >> 10 }),
  21: systemServices,
  22: KEYBOARD,
  32: (_regs, system) => system.exit(0),
  39: (regs, system) => system.exit(0, Math.ceil(regs.dx / 16)),
  40: (_regs, system) => system.rest(),
  41: printAl,
  // No network, alternate multiplex program, mouse or expanded memory answers.
  42: ignore,
  45: ignore,
  51: ignore,
  103: answer({ ah: 0x84 }),
  47(regs, system) {
    if (regs.ax === RELEASE_TIME_SLICE) system.rest();
  },
};

export const EXCEPTIONS: Readonly<Record<number, string>> = {
  0: 'it divides by zero',
  5: 'it fails a BOUND check',
  6: 'it runs an invalid instruction',
  7: 'it uses the coprocessor while that is off',
};

export const UNSUPPORTED_INTERRUPTS: Readonly<Record<number, string>> = {
  16: 'video',
  19: 'disk',
  20: 'serial port',
  22: 'keyboard',
  23: 'printer',
  25: 'restart',
  37: 'read sectors',
  38: 'write sectors',
};
