/** One boot for a whole test file, and the steps that its tests share. */
import { afterEach, beforeAll, beforeEach, expect, onTestFailed } from 'vitest';
import { type Card, createHardware, stockCard } from '../../src/index.ts';
import { bootLinux, type Shell } from './linux.ts';

export const socketPath = (socket: number): string => `/sys/class/pcmcia_socket/pcmcia_socket${socket}`;

interface Adapter {
  readonly id: string;
  /** Linux's driver for it. */
  readonly module: string;
  /** Where each socket may put memory windows. Linux probes both at once, so they must not overlap. */
  readonly memory: readonly [string, string];
}

export function benchWith({ id, module, memory }: Adapter) {
  const hardware = createHardware({ adapters: [id], trace: 'calls' });
  let shell: Shell;
  let breaches = 0;

  const sh: Shell = (script) => shell(script);
  const until = (condition: string) => sh(`until ${condition}; do usleep 100000; done >/dev/null 2>&1`);
  const bytes = async (command: string) =>
    Buffer.from(await sh(`set -o pipefail; ${command} | base64`), 'base64');

  /** Returns when Linux has powered the card and reset it. */
  async function insert(socket: number, card: Card | string): Promise<Card> {
    const inserted = typeof card === 'string' ? stockCard(card) : card;
    await sh('dmesg -c');
    hardware.insert(socket, inserted);
    await until(`dmesg | grep 'card inserted into slot ${socket}'`);
    return inserted;
  }

  /** Returns when Linux has let go of the card's devices and switched its power off. */
  async function eject(socket: number): Promise<void> {
    hardware.eject(socket);
    await until(`! cat ${socketPath(socket)}/card_type`);
  }

  /** A driver that knows a card only by its function ID waits for this word from udev. */
  async function bind(device: string): Promise<void> {
    const path = `/sys/bus/pcmcia/devices/${device}`;
    await until(`echo 1 >${path}/allow_func_id_match`);
    await until(`test -e ${path}/driver`);
  }

  beforeAll(async () => {
    shell = await bootLinux(hardware);
    await sh(`dmesg -c >/dev/null; modprobe -a pcmcia ${module}; dmesg >/tmp/probe`);
    for (const [socket, range] of memory.entries()) {
      await sh(`cd ${socketPath(socket)}
        echo ${range} >available_resources_mem
        echo 0x100 - 0x3af >available_resources_io
        echo 1 >available_resources_setup_done`);
    }
  });

  beforeEach(() => {
    onTestFailed(async () => console.error(await sh('dmesg')));
  });

  afterEach(async () => {
    for (const socket of memory.keys()) if (hardware.card(socket)) await eject(socket);
    // Linux drives real cards, so a rule that it breaks is probably not a rule.
    const broken = hardware.trace.breaches.slice(breaches);
    breaches += broken.length;
    expect(broken.map(({ text }) => text)).toEqual([]);
  });

  return { hardware, sh, until, bytes, insert, eject, bind };
}

export type Bench = ReturnType<typeof benchWith>;
