import { expect, it } from 'vitest';
import { benchWith, socketPath } from './bench.ts';
import { describeCis } from './cis.ts';
import { describeIoCards } from './io-cards.ts';
import { describeMemoryCards } from './memory-cards.ts';

const bench = benchWith({
  id: 'yenta',
  module: 'yenta_socket',
  memory: ['0x60000000 - 0x600fffff', '0x61000000 - 0x610fffff'],
});
const { sh, until, bytes, insert, eject } = bench;

it('yenta_socket finds both sockets, their PCI interrupt and some ISA ones', async () => {
  const log = await sh('cat /tmp/probe');
  for (const socket of ['0a.0', '0a.1']) {
    expect(log).toContain(`${socket}: CardBus bridge found`);
    expect(log).toMatch(new RegExp(`${socket}: ISA IRQ mask 0x(?!0000).{4}, PCI irq 11`));
  }
});

it.each([
  [0, '01'],
  [1, '05'],
])('the CardBus card enumerates in socket %i, and its spaces answer on bus %s', async (socket, bus) => {
  const [ram, timer] = [0, 1].map((n) => `/sys/bus/pci/devices/0000:${bus}:00.${n}`);
  const card = await insert(socket, 'cardbus');
  await until(`echo 1 >${timer}/enable && echo 1 >${ram}/enable`);
  expect(await sh(`cd ${socketPath(socket)}; cat card_type card_vcc`)).toBe('32-bit\n3.3V');
  expect(await sh(`cd ${ram}; cat vendor device class`)).toBe('0xfff0\n0xcb01\n0x050000');
  expect(await sh(`cd ${timer}; cat vendor device irq`)).toBe('0xfff0\n0xcb02\n11');

  // Linux does not walk a CardBus CIS, so this follows the pointer at 28h.
  const cis = Buffer.from(card.attributeImage());
  const config = await bytes(`cat ${ram}/config`);
  expect(config.subarray(config.readUint32LE(0x28)).subarray(0, cis.length)).toEqual(cis);

  const rom = await bytes(`echo 1 >${ram}/rom; cat ${ram}/rom`);
  expect(rom.readUint16LE(0)).toBe(0xaa55);

  const start = (path: string) => `$(head -c 18 ${path}/resource)`;
  expect(await sh(`devmem ${start(ram)} 32 0x12345678; devmem ${start(ram)} 16`)).toBe('0x5678');
  expect([...card.image().subarray(0, 4)]).toEqual([0x78, 0x56, 0x34, 0x12]);
  const scratch = `${timer}/resource0 bs=4 count=1 status=none`;
  expect(await sh(`printf port | dd of=${scratch} seek=3 conv=notrunc; dd if=${scratch} skip=3`)).toBe(
    'port',
  );

  await eject(socket);
  expect(await sh('ls /sys/bus/pci/devices')).not.toContain(`0000:${bus}`);
});

describeCis(bench, () => true);
describeIoCards(bench);
describeMemoryCards(bench);
