/** AMD Am29F016 pairs. */
import { hex } from '../../cardservices/client-api.ts';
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
} as const;
/** Twice 555h and 2AAh. The chips ignore higher lines here, so the nearest 4 KB will do and no window moves. */
const UNLOCK = { first: 0xaaa, second: 0x554, span: 0x1000 } as const;
const TOGGLE = 0x4040;
const TIME_LIMIT = 0x2020;
const ERASED = 0xffff;

/** Returns the address at which a command follows. */
function unlock(port: Port, near: number): number {
  const base = near - (near % UNLOCK.span);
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

const algorithm: Algorithm = {
  chip: 'Am29F016',
  jedec: 0xad01,
  blockSize: 0x20000,
  pairSize: 0x400000,

  program(port, address, word) {
    port.writeAt(unlock(port, address), COMMAND.program);
    port.writeAt(address, word);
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

  readArray(port, address) {
    port.writeAt(address, COMMAND.reset);
  },
};

export const amdMtd = flashMtd('amd-mtd', 'Programs and erases AMD Am29F016 flash, paged or not.', algorithm);
