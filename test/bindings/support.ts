import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Processor } from '../../src/bindings/x86/processor.ts';
import { compileV86 } from '../../src/bindings/x86/v86.ts';
import { loadV86 } from '../../src/cli/v86.ts';
import { createMachine, stockCard } from '../../src/index.ts';
import { DOS_OUTPUT, dosInput } from '../../src/lab/dos-program.ts';
import { Session } from '../../src/lab/session.ts';
import { ROOT } from '../support/process.ts';
import { describeNeeding } from '../support/shared.ts';

export const EXAMPLES = join(ROOT, 'examples/dos');

export const describeNasm = (title, body) =>
  describeNeeding('nasm', !spawnSync('nasm', ['-v']).error, title, body);

export function assemble(source) {
  const folder = mkdtempSync(join(tmpdir(), 'pccard-nasm-'));
  try {
    writeFileSync(join(folder, 'in.asm'), source);
    execFileSync('nasm', ['-I', `${EXAMPLES}/`, '-o', 'out', 'in.asm'], { cwd: folder, stdio: 'pipe' });
    return new Uint8Array(readFileSync(join(folder, 'out')));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** A .COM with the examples' routines, and `show REGISTER` to print a word and a space. It ends at its last line. */
export const com = (body) =>
  assemble(`org 100h
    jmp main
    %include "common.inc"
    %macro show 1
      pushf
      push ax
      mov ax, %1
      call print_word
      say ' '
      pop ax
      popf
    %endmacro
    %macro showcarry 0
      push bp
      mov bp, 0
      adc bp, bp
      show bp
      pop bp
    %endmacro
    main:
    ${body}
    mov ax, 4C00h
    int 21h`);

export const example = (name) => new Uint8Array(readFileSync(join(EXAMPLES, name)));

export function dosPc(setup = { drivers: [] }, ...cards) {
  loadV86();
  const session = new Session(setup);
  for (const [socket, card] of cards.entries()) session.apply({ do: 'insert', socket, card });
  const { trace } = session.hardware;
  return {
    session,
    trace,
    run: (file, { name = 'TEST.COM', args = '', ...rest } = {}) =>
      session.apply({ ...dosInput(name, file, args), ...rest }),
    lines: () => trace.records.filter(({ name }) => name === DOS_OUTPUT).map(({ text }) => text),
    faults: () => trace.records.filter(({ kind }) => kind === 'fault').map(({ text }) => text),
  };
}

/** Runs a program that must end well, and returns what it printed. */
export function outputOf(body, setup = undefined, ...cards) {
  const pc = dosPc(setup, ...cards);
  const outcome = pc.run(com(body));
  if (outcome.ended !== 'exit') throw new Error(JSON.stringify(outcome));
  return pc.lines().join('\n');
}

let code: unknown;

/** A machine with no drivers and a bare processor in `mode`. A card goes into socket 1. */
export function guestOn(mode, card = undefined) {
  code ??= compileV86(readFileSync(join(ROOT, 'node_modules/v86/build/v86.wasm')));
  const machine = createMachine({ drivers: [], trace: 'calls' });
  if (card) machine.insert(1, stockCard(card));
  machine.settle(5e9);
  const guest = new Processor(code, machine.host, mode);
  return { machine, guest, view: new DataView(guest.ram.buffer, guest.ram.byteOffset) };
}
