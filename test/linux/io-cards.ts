import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import type { Bench } from './bench.ts';

/** A file of the disk's one partition, as mtools reads it. */
function fileOn(disk: Uint8Array, name: string): string {
  const folder = mkdtempSync(join(tmpdir(), 'pccard-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const image = join(folder, 'disk.img');
  writeFileSync(image, disk);
  return execFileSync('mtype', ['-i', `${image}@@32S`, `::${name}`], { encoding: 'latin1' }).trim();
}

export function describeIoCards({ sh, until, insert, bind }: Bench): void {
  /** Waits for the name of a device's terminal or network interface. */
  async function nameOf(device: string, kind: 'tty' | 'net'): Promise<string> {
    const list = `ls /sys/bus/pcmcia/devices/${device}/${kind}`;
    await until(`${list}/*`);
    return sh(list);
  }

  /** Returns the lines that the modem says, up to OK. */
  async function askModem(device: string, command: string): Promise<string[]> {
    const said = await sh(`exec 3<>/dev/${await nameOf(device, 'tty')}
      stty raw -echo 9600 <&3
      printf '${command}\\r' >&3
      while read -r line <&3; do echo "$line"; case $line in OK*) break; esac; done`);
    return said.split(/[\r\n]+/);
  }

  /** Adds one function of a card to a driver's list. Flags 0Bh match the two numbers of MANFID and the function. */
  const teach = (driver: string, card: string, fn: number) =>
    sh(`modprobe ${driver}; echo b fff0 ${card} 0 ${fn} 0 >/sys/bus/pcmcia/drivers/${driver}/new_id`);

  /** From socket 0 to socket 1, whose card has a network stack to itself so that frames must take the cable. */
  async function ping(count: number): Promise<string> {
    const [near, far] = [await nameOf('0.0', 'net'), await nameOf('1.0', 'net')];
    return sh(`unshare -n sleep 1000 &
      trap "kill $!" EXIT
      until [ $(readlink /proc/$!/ns/net) != $(readlink /proc/1/ns/net) ]; do usleep 10000; done
      ip link set ${far} netns $!
      nsenter -t $! -n ifconfig ${far} 192.0.2.2 up
      ifconfig ${near} 192.0.2.1 up
      ping -A -c ${count} -s 1471 192.0.2.2
      cat /proc/net/arp`);
  }

  describe('I/O cards', () => {
    it('serial_cs finds a 16550A and gets OK from the modem', async () => {
      await sh('modprobe serial_cs');
      await insert(0, 'modem');
      await bind('0.0');
      expect(await askModem('0.0', 'ATI')).toEqual(['ATI', 'Tern Telecom Pocket Modem', 'OK']);
      expect(await sh('dmesg')).toMatch(/at I\/O 0x2f8 \(irq = [1-9].* is a 16550A/);
    });

    it('pata_pcmcia reads and writes a FAT volume', async () => {
      await sh('modprobe -a pata_pcmcia sd_mod vfat nls_cp437 nls_ascii');
      const card = await insert(1, 'ata');
      await bind('1.0');
      await until('test -e /dev/sda1');
      const readme = await sh('mount -t vfat /dev/sda1 /mnt; cat /mnt/README.TXT');
      // Linux tells a disk to stop as it removes it, and would wait 80 s for one that has gone.
      await sh('seq 5000 >/mnt/LINUX.TXT; umount /mnt; echo 1 >/sys/block/sda/device/delete');
      expect(readme).toBe(fileOn(card.image(), 'README.TXT'));
      expect(fileOn(card.image(), 'LINUX.TXT')).toBe(
        Array.from({ length: 5000 }, (_, n) => n + 1).join('\n'),
      );
      expect(await sh('dmesg')).toContain('CFA: Larkfield ATA Flash Disk');
      expect(await sh('dmesg')).not.toMatch(/error|fail|timeout|lost interrupt/i);
    });

    it('pcnet_cs sends and receives enough frames to go round the ring', async () => {
      await teach('pcnet_cs', '0601', 0);
      await insert(0, 'ethernet');
      await insert(1, 'ethernet');
      const address = await sh(`cat /sys/class/net/${await nameOf('1.0', 'net')}/address`);
      const output = await ping(20);
      expect(output).toContain('20 packets transmitted, 20 packets received');
      expect(address).toMatch(/^02:50:43:/);
      expect(output).toContain(address);
    });

    it('both halves of combo work on their one interrupt', async () => {
      await teach('pcnet_cs', '0602', 0);
      await teach('serial_cs', '0602', 1);
      await insert(0, 'combo');
      await insert(1, 'combo');
      expect(await ping(3)).toContain('3 packets transmitted, 3 packets received');
      // The interface in socket 0 is still up.
      expect(await askModem('0.1', 'ATI')).toEqual(['ATI', 'Heron Networks Ethernet and Modem', 'OK']);
    });
  });
}
