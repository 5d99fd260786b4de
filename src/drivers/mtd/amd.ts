/** AMD Am29F016 pairs, of the D revision. */
import { hex } from '../../cardservices/client-api.ts';
import { us } from '../../emulator/host.ts';
import { type Algorithm, PROGRAM_POLLS } from './algorithm.ts';
import { flashMtd } from './flash-mtd.ts';
import type { Port } from './port.ts';

const COMMAND = {
  unlock1: 0xaaaa,
  unlock2: 0x5555,
  program: 0xa0a0,
  erase: 0x8080,
  eraseSector: 0x3030,
  reset: 0xf0f0,
  bypass: 0x2020,
  leaveBypass1: 0x9090,
  leaveBypass2: 0x0000,
} as const;
/** Twice 555h and 2AAh. The chips ignore higher lines here, so the nearest 4 KB will do and no window moves. */
const UNLOCK = { first: 0xaaa, second: 0x554, mask: 0xfff } as const;
const TOGGLE = 0x4040;
const TIME_LIMIT = 0x2020;
const ERASED = 0xffff;
const USUAL_PROGRAM_TIME = us(7);
const LONGEST_PROGRAM_TIME = us(300);

/** Returns the address at which a command follows. */
function unlock(port: Port, near: number): number {
  const base = near - (near & UNLOCK.mask);
  port.writeAt(base + UNLOCK.first, COMMAND.unlock1);
  port.writeAt(base + UNLOCK.second, COMMAND.unlock2);
  return base + UNLOCK.first;
}

/** DQ6 toggles while a chip works. DQ5 means failure only if it still toggles afterwards, since it may have been data. */
function progress(port: Port): 'done' | 'busy' | 'failed' {
  const gaveUp = (port.read() & TIME_LIMIT) << 1;
  const toggling = (port.read() ^ port.read()) & TOGGLE;
  if (!toggling) return 'done';
  return toggling & ~gaveUp ? 'busy' : 'failed';
}

function readArray(port: Port, address: number): void {
  port.writeAt(address, COMMAND.reset);
  port.write(COMMAND.leaveBypass1);
  port.write(COMMAND.leaveBypass2);
}

/** The write-protect switch may have cut a command in half. If a chip still waits for data, FFh changes nothing. */
function recover(port: Port, address: number): void {
  port.writeAt(address, ERASED);
  if (progress(port) !== 'done') port.delay(LONGEST_PROGRAM_TIME);
  readArray(port, address);
}

const algorithm: Algorithm = {
  chip: 'Am29F016',
  jedec: 0xad01,
  blockSize: 0x20000,
  pairSize: 0x400000,
  readArray,

  // Unlock bypass saves two cycles of every four.
  prepare(port, address) {
    recover(port, address);
    port.writeAt(unlock(port, address), COMMAND.bypass);
  },

  program(port, address, word) {
    port.writeAt(address, COMMAND.program);
    port.write(word);
    port.delay(USUAL_PROGRAM_TIME);
    // DQ7 is inverted until a chip has finished, so status never looks like the data.
    for (let polls = 0; polls < PROGRAM_POLLS; polls++) if (port.read() === word) return undefined;
    if (progress(port) === 'busy') return 'busy';
    port.write(COMMAND.reset);
    const found = port.read();
    const hint = word & ~found ? '; only an erase turns a 0 back into a 1' : '';
    return {
      status: 'WRITE_FAILURE',
      reason: `the word at ${hex(address)} reads ${hex(found, 4)}, not ${hex(word, 4)}${hint}`,
    };
  },

  startErase(port, address) {
    recover(port, address);
    port.writeAt(unlock(port, address), COMMAND.erase);
    unlock(port, address);
    port.writeAt(address, COMMAND.eraseSector);
  },

  eraseResult(port, address) {
    port.seek(address);
    const state = progress(port);
    if (state === 'busy') return state;
    if (state === 'done' && port.read() === ERASED) return undefined;
    return { status: 'WRITE_FAILURE', reason: `the chips could not erase the block at ${hex(address)}` };
  },
};

export const amdMtd = flashMtd('amd-mtd', 'Programs and erases AMD Am29F016 flash, paged or not.', algorithm);
