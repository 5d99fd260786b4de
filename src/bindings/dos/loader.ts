/** Reads .COM and MZ .EXE files, and puts them in memory with a PSP and an environment. */
import { formatSize } from '../../cardservices/client-api.ts';
import { readUint, writeUint } from '../../cardservices/packet/field.ts';
import { far } from '../guest.ts';
import { FLAG, type Registers, registers } from '../registers.ts';
import { Stopped } from '../x86/processor.ts';
import type { Memory } from './memory.ts';

const PSP_PARAGRAPHS = 0x10;
const LARGEST_COM = 0xff00 - 2;
export const LONGEST_TAIL = 125;

/** Sizes and segments are in paragraphs, and segments count from the start of the image. */
export interface Executable {
  readonly image: Uint8Array;
  readonly relocations: readonly number[];
  readonly extra: { readonly least: number; readonly most: number };
  /** Left out for a .COM, whose segments are all its PSP. */
  readonly start?: { readonly cs: number; readonly ip: number; readonly ss: number; readonly sp: number };
}

const paragraphs = (bytes: number): number => Math.ceil(bytes / 16);
const ascii = (text: string): number[] => Array.from(text, (character) => character.charCodeAt(0));

/** What programs come wrapped in, or get mistaken for. Each would run as a .COM, and do nonsense. */
const NOT_PROGRAMS: readonly (readonly [start: RegExp, problem: string])[] = [
  [/^(504b0304|1f8b08|.{4}2d6c68..2d|60ea....1e)/, 'it is an archive; unpack the .COM or .EXE first'],
  [/^7f454c46/, 'it is a Linux program, not a DOS one'],
  [/^ffffffff/, 'it is a device driver for CONFIG.SYS, which this DOS cannot load'],
];
const BYTE_ORDER_MARK = /^(efbbbf|fffe|feff)/;
const isText = (byte: number): boolean => (byte >= 0x20 && byte < 0x7f) || [9, 10, 13].includes(byte);

function checkCom(file: Uint8Array): void {
  const start = Array.from(file.subarray(0, 8), (byte) => byte.toString(16).padStart(2, '0')).join('');
  const problem = NOT_PROGRAMS.find(([pattern]) => pattern.test(start))?.[1];
  if (problem) throw new RangeError(problem);
  if (BYTE_ORDER_MARK.test(start) || file.every(isText))
    throw new RangeError('it is text, not a .COM or .EXE');
  if (file.length > LARGEST_COM)
    throw new RangeError(`it has no MZ header, and at ${formatSize(file.length)} it is too large for a .COM`);
}

/** As DOS does, goes by the first two bytes and not by the name. Throws a `RangeError` for a file that cannot run. */
export function readExecutable(file: Uint8Array): Executable {
  if (file.length === 0) throw new RangeError('the file is empty');
  if (!['MZ', 'ZM'].includes(String.fromCharCode(...file.subarray(0, 2)))) {
    checkCom(file);
    return { image: file, relocations: [], extra: { least: PSP_PARAGRAPHS, most: 0xffff } };
  }
  const word = (at: number): number => readUint(file, at, 2);
  const end = word(4) * 512 - (word(2) ? 512 - word(2) : 0);
  const [start, table, count] = [word(8) * 16, word(0x18), word(6)];
  // Linkers round the length up, so DOS lets the last page be short.
  if (file.length < 0x1c || file.length <= Math.max(start, end - 512) || file.length < table + 4 * count)
    throw new RangeError(
      `the .EXE is cut short: its header describes more than its ${formatSize(file.length)}`,
    );
  if (end <= start) throw new RangeError('the header of the .EXE describes no code');
  return {
    image: file.subarray(start, end),
    relocations: Array.from({ length: count }, (_, n) => word(table + 4 * n) + 16 * word(table + 4 * n + 2)),
    extra: { least: word(0x0a), most: word(0x0c) || 0xffff },
    start: { ss: word(0x0e), sp: word(0x10), ip: word(0x14), cs: word(0x16) },
  };
}

function fillPsp(
  psp: Uint8Array,
  segments: { self: number; end: number; environment: number },
  args: string,
): void {
  const tail = ascii(args && ` ${args}`);
  psp.fill(0);
  // INT 20h; and at 50h, INT 21h and RETF.
  psp.set([0xcd, 0x20]);
  psp.set([0xcd, 0x21, 0xcb], 0x50);
  writeUint(psp, 0x02, 2, segments.end);
  writeUint(psp, 0x16, 2, segments.self);
  writeUint(psp, 0x2c, 2, segments.environment);
  // The table of twenty handles, with the five standard ones open.
  psp.fill(0xff, 0x18, 0x2c).set([1, 1, 1, 0, 2], 0x18);
  writeUint(psp, 0x32, 2, 20);
  writeUint(psp, 0x34, 4, far(segments.self, 0x18));
  psp.fill(0x20, 0x5d, 0x68).fill(0x20, 0x6d, 0x78);
  psp.set([tail.length, ...tail, 0x0d], 0x80);
}

export function load(
  ram: Uint8Array,
  memory: Memory,
  { image, relocations, extra, start }: Executable,
  name: string,
  args: string,
): { psp: number; entry: number; regs: Registers } {
  const path = name.replace(/[^!-~]/g, '_');
  const variables = ascii(`COMSPEC=C:\\COMMAND.COM\0PATH=C:\\\0\0\x01\0C:\\${path}\0`);
  const body = PSP_PARAGRAPHS + paragraphs(image.length);
  const environment = memory.allocate(paragraphs(variables.length));
  const size = Math.min(memory.largest(), body + Math.max(extra.least, extra.most));
  const psp = size >= body + extra.least ? memory.allocate(size) : undefined;
  if (environment === undefined || psp === undefined) {
    memory.free(({ segment }) => segment === environment || segment === psp);
    throw new Stopped(
      `it needs ${formatSize(16 * (body + extra.least))} of memory, and ${formatSize(16 * size)} is free`,
    );
  }
  memory.label(environment, psp, '');
  memory.label(psp, psp, path.replace(/\..*/, ''));
  ram.set(variables, environment * 16);
  const base = psp + PSP_PARAGRAPHS;
  fillPsp(ram.subarray(psp * 16, base * 16), { self: psp, end: psp + size, environment }, args);
  const loaded = ram.subarray(base * 16, (psp + size) * 16).fill(0);
  loaded.set(image);
  for (const at of relocations) writeUint(loaded, at, 2, (readUint(loaded, at, 2) + base) & 0xffff);

  // A .COM's stack has a zero on top, so that RET reaches the PSP's INT 20h.
  const { cs, ip, ss, sp } = start ?? {
    cs: -PSP_PARAGRAPHS,
    ip: 0x100,
    ss: -PSP_PARAGRAPHS,
    sp: Math.min(size * 16, 0x10000) - 2,
  };
  const regs = registers({
    ds: psp,
    es: psp,
    ss: base + ss,
    sp,
    cx: 0xff,
    dx: psp,
    si: ip,
    di: sp,
    flags: FLAG.INTERRUPT,
  });
  return { psp, entry: far((base + cs) & 0xffff, ip), regs };
}
