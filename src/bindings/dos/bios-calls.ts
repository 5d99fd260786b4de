// biome-ignore-all lint/complexity/useSimpleNumberKeys: interrupts and functions are known by their hex
/** The interrupts other than 21h: the BIOS, and the ones through which programs look for each other. */
import { readUint, writeUint } from '../../cardservices/packet/field.ts';
import { seconds, us } from '../../emulator/host.ts';
import { far } from '../guest.ts';
import { FLAG } from '../registers.ts';
import { RAM_SIZE } from '../x86/v86.ts';
import { AT_MODEL, TICKS_AT } from './board.ts';
import { COLUMNS } from './console.ts';
import { answer, type Call, type Calls, ENTER, ignore } from './system.ts';

/** A coprocessor and an 80-column colour display; no serial ports, so that a card may be COM1. */
const EQUIPMENT = 0x0022;
const TEXT = { mode: 3, lastRow: 24 } as const;
const ENTER_SCAN_CODE = 0x1c;
/** What INT 15h function C0h points to. Its features are a second 8259 and a real-time clock. */
const CONFIGURATION = { at: 0x5f0, bytes: [8, 0, AT_MODEL, 1, 0, 0x60] } as const;

export function startBiosData(ram: Uint8Array): void {
  writeUint(ram, 0x410, 2, EQUIPMENT);
  writeUint(ram, 0x413, 2, RAM_SIZE >> 10);
  // An empty keyboard buffer.
  writeUint(ram, 0x41a, 4, 0x001e_001e);
  ram.set([TEXT.mode, COLUMNS], 0x449);
  writeUint(ram, 0x463, 2, 0x3d4);
  ram[0x484] = TEXT.lastRow;
  ram.set(CONFIGURATION.bytes, CONFIGURATION.at);
}

const printAl: Call = (regs, system) => system.print([regs.al]);

const VIDEO: Calls = {
  // Modes, the cursor's shape, pages and colours mean nothing to a teletype.
  ...Object.fromEntries(
    [0x00, 0x01, 0x05, 0x07, 0x0b, 0x10, 0x11, 0x12, 0x1a, 0x1b, 0xfe].map((ah) => [ah, ignore]),
  ),
  0x02: ({ dh, dl }, { screen }) => screen.moveTo(dh, dl),
  0x03: (regs, { screen }) =>
    void Object.assign(regs, { cx: 0x0607, dh: screen.row, dl: screen.column % COLUMNS }),
  0x06: (_regs, { screen }) => screen.flush(),
  0x08: answer({ ax: 0x0720 }),
  0x09: printAl,
  0x0a: printAl,
  0x0e: printAl,
  0x0f: answer({ al: TEXT.mode, ah: COLUMNS, bh: 0 }),
  0x13(regs, system) {
    // With bit 1, an attribute follows each character.
    const step = regs.al & 2 ? 2 : 1;
    system.print(
      system.processor.memory(far(regs.es, regs.bp), regs.cx * step).filter((_, at) => at % step === 0),
    );
  },
};

const readKey: Call = (regs, system) => void Object.assign(regs, { ah: ENTER_SCAN_CODE, al: system.key() });
const lookForKey: Call = (regs, system) => {
  regs.flags |= FLAG.ZERO;
  if (system.hasKey())
    Object.assign(regs, { ah: ENTER_SCAN_CODE, al: ENTER, flags: regs.flags & ~FLAG.ZERO });
};

const KEYBOARD: Calls = {
  0x00: readKey,
  0x01: lookForKey,
  0x02: answer({ al: 0 }),
  0x03: ignore,
  0x10: readKey,
  0x11: lookForKey,
  0x12: answer({ ax: 0 }),
};

const systemServices: Call = (regs, { processor }) => {
  if (regs.ah === 0x86) {
    processor.idle(us(far(regs.cx, regs.dx)));
    regs.carry = 0;
  } else if (regs.ah === 0xc0) Object.assign(regs, { ah: 0, es: 0, bx: CONFIGURATION.at, carry: 0 });
  else Object.assign(regs, regs.ah === 0x88 ? { ax: 0, carry: 0 } : { ah: 0x86, carry: 1 });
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
  0x01: ignore,
  0x03: ignore,
  0x04: ignore,
  0x10: VIDEO,
  0x11: (regs, { processor }) => void Object.assign(regs, { ax: readUint(processor.ram, 0x410, 2) }),
  0x12: answer({ ax: RAM_SIZE >> 10 }),
  0x15: systemServices,
  0x16: KEYBOARD,
  0x20: (_regs, system) => system.exit(0),
  0x27: (regs, system) => system.exit(0, Math.ceil(regs.dx / 16)),
  0x28: (_regs, system) => system.rest(),
  0x29: printAl,
  // No network, alternate multiplex program, mouse or expanded memory answers.
  0x2a: ignore,
  0x2d: ignore,
  0x33: ignore,
  0x67: answer({ ah: 0x84 }),
  0x2f(regs, system) {
    if (regs.ax === RELEASE_TIME_SLICE) system.rest();
  },
};

export const EXCEPTIONS: Readonly<Record<number, string>> = {
  0x00: 'it divides by zero',
  0x05: 'it fails a BOUND check',
  0x06: 'it runs an invalid instruction',
  0x07: 'it uses the coprocessor while that is off',
};

export const UNSUPPORTED_INTERRUPTS: Readonly<Record<number, string>> = {
  0x10: 'video',
  0x13: 'disk',
  0x14: 'serial port',
  0x16: 'keyboard',
  0x17: 'printer',
  0x19: 'restart',
  0x25: 'read sectors',
  0x26: 'write sectors',
};
