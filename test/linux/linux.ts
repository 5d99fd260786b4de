/** Debian's kernel, booted on a `Hardware`, with a shell to talk to. */
import { readFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import type { Hardware } from '../../src/index.ts';
import { createPc } from './v86.ts';

const COMMAND_LINE = [
  'console=ttyS0 loglevel=1',
  // Our PCI bus has no host bridge to be recognised by.
  'pci=conf1',
  // These only save time.
  'tsc=reliable mitigations=off cryptomgr.notests noisapnp',
].join(' ');

/** In guest time, so a busy host fails no test. */
const PATIENCE_NS = 60e9;

/** ASCII's record separator ends each script, and stands on both sides of its status: see init.sh. */
const SEPARATOR = '\x1e';

const built = (name: string): Buffer => readFileSync(new URL(`../../.cache/linux/${name}`, import.meta.url));

/** Only a board's firmware knows its wiring: every PCI interrupt goes to IRQ 11. SeaBIOS does not know ours. */
function assignPciInterrupts({ host }: Hardware): void {
  for (let deviceAndFunction = 0; deviceAndFunction < 0x100; deviceAndFunction++) {
    host.out32(0xcf8, 0x8000_003c | (deviceAndFunction << 8));
    host.out8(0xcfc, 11);
  }
}

/** Runs a script that must succeed, and returns what it printed. */
export type Shell = (script: string) => Promise<string>;

export async function bootLinux(hardware: Hardware): Promise<Shell> {
  let received = '';
  let separators = 0;
  const software = {
    bios: built('bios.bin'),
    kernel: built('vmlinuz'),
    initrd: built('initrd'),
    commandLine: COMMAND_LINE,
  };
  const pc = await createPc(hardware, software, (byte) => {
    const character = String.fromCharCode(byte);
    received += character;
    if (character === SEPARATOR) separators++;
  });

  async function answer(to: string): Promise<string> {
    const deadline = hardware.now + PATIENCE_NS;
    while (separators < 2) {
      if (hardware.now > deadline) throw new Error(`Linux did not finish ${to}\nIt printed: ${received}`);
      pc.step();
      // v86 compiles hot code in the background.
      await setImmediate();
    }
    const [output, status] = received.split(SEPARATOR);
    received = '';
    separators = 0;
    if (status !== '0') throw new Error(`Status ${status} from ${to}\nIt printed: ${output}`);
    return output.trim();
  }

  assignPciInterrupts(hardware);
  await answer('booting');
  return (script) => {
    pc.type(script + SEPARATOR);
    return answer(script);
  };
}
