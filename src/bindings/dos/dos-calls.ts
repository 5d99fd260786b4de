// biome-ignore-all lint/complexity/useSimpleNumberKeys: interrupts and functions are known by their hex
/** INT 21h: what enablers and the start-up code of C and Pascal compilers ask of MS-DOS 5, on a PC with no disk. */
import { readUint, writeUint } from '../../cardservices/packet/field.ts';
import { ms } from '../../emulator/host.ts';
import { far, getPointer, SS_SP } from '../guest.ts';
import { FLAG, type Registers } from '../registers.ts';
import { FIRST_MCB } from './memory.ts';
import { answer, type Call, type Calls, ignore, type System } from './system.ts';

/** DOS's own data, below the processor's. The rest of it is zeros. */
const DATA = { segment: 0x60, listOfLists: 0x26, inDos: 0x101, noLeadBytes: 0x110 } as const;
const ERROR = {
  function: 1,
  noFile: 2,
  denied: 5,
  handle: 6,
  noMemory: 8,
  block: 9,
  noMoreFiles: 18,
} as const;
const HANDLES = { console: 3, all: 5 } as const;
/** Opening one of these gives a standard handle that behaves like it. */
const DEVICES: Readonly<Record<string, number>> = { CON: 2, NUL: 4 };
const TERMINATE_ADDRESS = 0x0a;
const LINE_FEED = 0x0a;
/** MS-DOS 5 answers each later function with AL = 0, which is how programs find that NetWare and the like are absent. */
const LAST_FUNCTION = 0x6c;
const DOLLAR = 0x24;

/** For saying which call a program was stopped at. */
export const UNSUPPORTED_DOS_CALLS: Readonly<Record<number, string>> = {
  0x0f: 'open a file by FCB',
  0x26: 'create a PSP',
  0x29: 'parse a file name',
  0x46: 'redirect a handle',
  0x4b: 'run another program',
};

export function startDosData(ram: Uint8Array): void {
  const list = DATA.segment * 16 + DATA.listOfLists;
  writeUint(ram, list - 2, 2, FIRST_MCB);
  // No drives, no file tables, and a device chain that holds only NUL.
  ram.fill(0xff, list, list + 8).fill(0xff, list + 0x22, list + 0x26);
  writeUint(ram, list + 0x26, 2, 0x8004);
  ram.set(new TextEncoder().encode('NUL     '), list + 0x2c);
}

const failing = (code: number): Call => answer({ ax: code, carry: 1 });
const succeeding = answer({ carry: 0 });

function atDsDx({ ds, dx }: Registers, { processor }: System, length = 0x10000 - dx): Uint8Array {
  return processor.memory(far(ds, dx), length);
}

function upTo(bytes: Uint8Array, end: number): Uint8Array {
  return bytes.includes(end) ? bytes.subarray(0, bytes.indexOf(end)) : bytes;
}

function nameIn({ ds, dx, si, ah }: Registers, { processor }: System): string {
  const bytes = processor.memory(far(ds, ah === 0x6c ? si : dx), 80);
  return String.fromCharCode(...upTo(bytes, 0)).replace(/[^ -~]/g, '?');
}

function noDisk(code: number, verb: string): Call {
  return (regs, system) => {
    system.note(`cannot ${verb} ${nameIn(regs, system)}: this DOS has no files or device drivers`);
    failing(code)(regs, system);
  };
}

function opening(code: number, verb: string): Call {
  return (regs, system) => {
    const handle = DEVICES[nameIn(regs, system).toUpperCase()];
    (handle ? answer({ ax: handle, carry: 0 }) : noDisk(code, verb))(regs, system);
  };
}

/** Only the five standard handles exist. */
function onHandle(call: Call): Call {
  return (regs, system) => {
    regs.carry = 0;
    (regs.bx < HANDLES.all ? call : failing(ERROR.handle))(regs, system);
  };
}

const readKey: Call = (regs, system) => {
  regs.al = system.key();
};

const readLine: Call = (regs, system) => {
  const buffer = atDsDx(regs, system, 3);
  buffer[1] = 0;
  buffer[2] = system.key();
};

const readHandle: Call = (regs, system) => {
  const buffer = atDsDx(regs, system, regs.bx < HANDLES.console ? Math.min(regs.cx, 2) : 0);
  // A reader of single bytes gets the line feed, which is what it waits for.
  if (buffer.length > 0) buffer.set([system.key(), LINE_FEED].slice(-buffer.length));
  regs.ax = buffer.length;
};

/** An uninstaller makes the resident copy's PSP the current one and exits, to come back at its terminate address. */
const exit: Call = (regs, system) => {
  const { processor } = system;
  const address = processor.memory(far(system.psp, TERMINATE_ADDRESS), 4);
  if (readUint(address, 0, 4) === 0 || !system.endResident()) system.exit(regs.al);
  processor.memory(getPointer(processor, regs, SS_SP), 4).set(address);
};

const ioctl: Call = (regs, system) => {
  // Each handle is a character device, which is always ready for output.
  if (regs.al === 0)
    Object.assign(regs, regs.bx < HANDLES.console ? { ax: 0x80d3, dx: 0x80d3 } : { dx: 0x80c0 });
  else if (regs.al === 6 || regs.al === 7) regs.al = regs.al === 7 ? 0xff : 0;
  else if (regs.al !== 1) failing(ERROR.function)(regs, system);
};

const getPsp: Call = (regs, system) => {
  regs.bx = system.psp;
};

export const DOS_CALLS: Calls = {
  ...Object.fromEntries(
    Array.from({ length: 0xff - LAST_FUNCTION }, (_, n) => [0xff - n, answer({ al: 0 })]),
  ),
  0x00: (_regs, system) => system.exit(0),
  0x01: readKey,
  0x02(regs, system) {
    system.print([regs.dl]);
    regs.al = regs.dl;
  },
  0x06(regs, system) {
    if (regs.dl !== 0xff) system.print([regs.dl]);
    else if (system.hasKey()) Object.assign(regs, { al: system.key(), flags: regs.flags & ~FLAG.ZERO });
    else Object.assign(regs, { al: 0, flags: regs.flags | FLAG.ZERO });
  },
  0x07: readKey,
  0x08: readKey,
  0x09(regs, system) {
    system.print(upTo(atDsDx(regs, system), DOLLAR));
    regs.al = DOLLAR;
  },
  0x0a: readLine,
  0x0b(regs, system) {
    regs.al = system.hasKey() ? 0xff : 0;
  },
  0x0c(regs, system) {
    if ([0x01, 0x06, 0x07, 0x08, 0x0a].includes(regs.al)) DOS_CALLS[regs.al]?.(regs, system);
  },
  0x0d: ignore,
  0x0e: answer({ al: 3 }),
  0x19: answer({ al: 2 }),
  0x1a(regs, system) {
    system.dta = far(regs.ds, regs.dx);
  },
  0x25: (regs, { processor }) => processor.addressing.setVector(regs.al, far(regs.ds, regs.dx)),
  // Monday, 2 January 1995.
  0x2a: answer({ cx: 1995, dh: 1, dl: 2, al: 1 }),
  // The date and time cannot be set. Programs look for DESQview by setting an impossible date.
  0x2b: answer({ al: 0xff }),
  0x2c(regs, { now }) {
    const count = (unit: number, most: number): number => Math.floor(now / ms(unit)) % most;
    Object.assign(regs, {
      ch: count(3_600_000, 24),
      cl: count(60_000, 60),
      dh: count(1000, 60),
      dl: count(10, 100),
    });
  },
  0x2d: answer({ al: 0xff }),
  0x2e: ignore,
  0x2f: (regs, { dta }) => void Object.assign(regs, { es: dta >>> 16, bx: dta }),
  0x30: answer({ ax: 5, bx: 0xff00, cx: 0 }),
  0x31: (regs, system) => system.exit(regs.al, regs.dx),
  // Break checking is off, the boot drive is C, and the true version is the one that 30h gives.
  0x33: (regs) =>
    void Object.assign(regs, [{ dl: 0 }, {}, { dl: 0 }, {}, {}, { dl: 3 }, { bx: 5, dx: 0 }][regs.al]),
  0x34: answer({ es: DATA.segment, bx: DATA.inDos }),
  0x35(regs, { processor: { ram } }) {
    regs.bx = readUint(ram, 4 * regs.al, 2);
    regs.es = readUint(ram, 4 * regs.al + 2, 2);
  },
  0x36: answer({ ax: 0xffff }),
  0x37: answer({ al: 0, dl: 0x2f }),
  0x38(regs, system) {
    // The United States: its currency, separators and two decimal places.
    const country = new TextEncoder().encode('\0\0$\0\0\0\0,\0.\0-\0:\0\0\x02\0');
    const buffer = atDsDx(regs, system, country.length);
    if (regs.dx !== 0xffff) buffer.set(country.subarray(0, buffer.length));
    Object.assign(regs, { ax: 1, bx: 1, carry: 0 });
  },
  0x39: noDisk(ERROR.denied, 'make'),
  0x3b: noDisk(ERROR.noFile, 'change to'),
  0x3c: opening(ERROR.denied, 'create'),
  0x3d: opening(ERROR.noFile, 'open'),
  0x3e: onHandle(ignore),
  0x3f: onHandle(readHandle),
  0x40: onHandle((regs, system) => {
    if (regs.bx < HANDLES.console) system.print(atDsDx(regs, system, regs.cx));
    regs.ax = regs.cx;
  }),
  0x41: noDisk(ERROR.noFile, 'delete'),
  0x42: onHandle(answer({ ax: 0, dx: 0 })),
  0x43: noDisk(ERROR.noFile, 'find'),
  0x44: onHandle(ioctl),
  // Closing a handle does nothing, so it can serve as its own duplicate.
  0x45: onHandle((regs) => void Object.assign(regs, { ax: regs.bx })),
  0x47(regs, { processor }) {
    processor.memory(far(regs.ds, regs.si), 1).fill(0);
    regs.carry = 0;
  },
  0x48(regs, { memory, psp }) {
    const segment = memory.allocate(regs.bx, psp);
    if (segment) Object.assign(regs, { ax: segment, carry: 0 });
    else Object.assign(regs, { ax: ERROR.noMemory, bx: memory.largest(), carry: 1 });
  },
  0x49(regs, system) {
    const freed = system.memory.free(({ segment }) => segment === regs.es);
    (freed ? succeeding : failing(ERROR.block))(regs, system);
  },
  0x4a(regs, system) {
    const size = system.memory.resize(regs.es, regs.bx);
    if (size === regs.bx) regs.carry = 0;
    else failing(size === undefined ? ERROR.block : ERROR.noMemory)(regs, system);
    regs.bx = size ?? regs.bx;
  },
  0x4c: exit,
  0x4d: answer({ ax: 0, carry: 0 }),
  0x4e: noDisk(ERROR.noFile, 'find'),
  0x4f: failing(ERROR.noMoreFiles),
  0x50(regs, system) {
    system.psp = regs.bx;
  },
  0x51: getPsp,
  0x52: answer({ es: DATA.segment, bx: DATA.listOfLists }),
  0x54: answer({ al: 0 }),
  0x56: noDisk(ERROR.noFile, 'rename'),
  // First fit, and no upper memory to link.
  0x58: (regs, system) =>
    (regs.al === 3 ? failing(ERROR.function) : answer({ ax: 0, carry: 0 }))(regs, system),
  0x59: answer({ ax: ERROR.noFile, bx: 0x0803, ch: 2 }),
  0x5b: noDisk(ERROR.denied, 'create'),
  // No swappable data area, so a resident program falls back on the InDOS flag.
  0x5d: failing(ERROR.function),
  0x60: failing(ERROR.noFile),
  0x62: getPsp,
  0x63: answer({ al: 0, ds: DATA.segment, si: DATA.noLeadBytes, carry: 0 }),
  0x65: failing(ERROR.function),
  0x66: answer({ bx: 437, dx: 437, carry: 0 }),
  0x67: succeeding,
  0x68: onHandle(ignore),
  0x6c: opening(ERROR.noFile, 'open'),
  // No long file names.
  0x71: failing(0x7100),
};
