/** Intel 28F008SA pairs on a Series 2 card. */
import { hex } from '../../cardservices/client-api.ts';
import { us } from '../../emulator/host.ts';
import { type Algorithm, type Failure, PROGRAM_POLLS } from './algorithm.ts';
import { flashMtd } from './flash-mtd.ts';
import type { Port } from './port.ts';

const COMMAND = {
  readArray: 0xffff,
  clearStatus: 0x5050,
  program: 0x4040,
  erase: 0x2020,
  confirm: 0xd0d0,
} as const;
const STATUS = { ready: 0x8080, vppLow: 0x0808, reserved: 0x0707 } as const;
/** Polling sooner would only find the chips busy. */
const USUAL_PROGRAM_TIME = us(8);
/** Two registers, with a bit for each pair. */
const SLEEP_REGISTER = 0x4118;
const SLEEP_PULSE = us(10);

function failureIn(status: number, what: string, address: number): Failure | undefined {
  if (status === STATUS.ready) return undefined;
  const seen = `status ${hex(status, 4)}`;
  if (status & STATUS.reserved)
    return { status: 'WRITE_FAILURE', reason: `no 28F008SA answers at ${hex(address)} (${seen})` };
  if (status & STATUS.vppLow)
    return { status: 'BAD_VPP', reason: `the chips report that Vpp is below 12 V (${seen})` };
  return { status: 'WRITE_FAILURE', reason: `the chips could not ${what} at ${hex(address)} (${seen})` };
}

const isReady = (status: number): boolean => (status & STATUS.ready) === STATUS.ready;

function abort(port: Port, pair: number): void {
  const register = SLEEP_REGISTER + 2 * (pair >> 3);
  port.setRegister(register, 1 << (pair & 7));
  port.delay(SLEEP_PULSE);
  port.setRegister(register, 0);
}

const algorithm: Algorithm = {
  chip: '28F008SA',
  jedec: 0xa289,
  blockSize: 0x20000,
  pairSize: 0x200000,
  vpp: 120,
  abort,

  program(port, address, word) {
    port.writeAt(address, COMMAND.program);
    port.write(word);
    port.delay(USUAL_PROGRAM_TIME);
    for (let polls = 0; polls < PROGRAM_POLLS; polls++) {
      const status = port.read();
      if (isReady(status)) return failureIn(status, 'program the word', address);
    }
    return 'busy';
  },

  startErase(port, address) {
    port.writeAt(address, COMMAND.erase);
    port.write(COMMAND.confirm);
  },

  eraseResult(port, address) {
    const status = port.readAt(address);
    return isReady(status) ? failureIn(status, 'erase the block', address) : 'busy';
  },

  readArray(port, address, pair) {
    port.writeAt(address, COMMAND.clearStatus);
    port.write(COMMAND.readArray);
    // The write-protect switch blocks commands too. If this may still be status, a sleep pulse ends it.
    if ((port.read() & (STATUS.ready | STATUS.reserved)) === STATUS.ready) abort(port, pair);
  },
};

export const intelMtd = flashMtd(
  'intel-mtd',
  'Programs and erases Intel 28F008SA flash, at 12 V.',
  algorithm,
);
