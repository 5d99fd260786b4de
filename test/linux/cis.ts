import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { type Card, stockCard } from '../../src/index.ts';
import { type Bench, socketPath } from './bench.ts';

const END = 0xff;

/** Linux shows every tuple of every chain, but not the CISTPL_END after each. */
function withoutEnds(cis: Uint8Array): Buffer {
  const tuples = [];
  for (let at = 0; at < cis.length; at += cis[at] === END ? 1 : 2 + cis[at + 1]) {
    if (cis[at] !== END) tuples.push(cis.subarray(at, at + 2 + cis[at + 1]));
  }
  return Buffer.concat(tuples);
}

/** Every 16-bit stock card that `fits` goes in and out, in each socket by turns. */
export function describeCis({ sh, until, bytes, insert, eject }: Bench, fits: (card: Card) => boolean): void {
  const cards = readdirSync(new URL('../../cards', import.meta.url))
    .map((file) => file.replace('.json', ''))
    .map((id) => ({ id, card: stockCard(id) }))
    .filter(({ card }) => card.kind !== 'cardbus' && card.attributeImage().length > 0 && fits(card))
    .map((each, n) => ({ ...each, socket: n % 2 }));

  describe('the CIS', () => {
    it.each(cards)('of $id reads back, and goes with the card', async ({ card, socket }) => {
      await insert(socket, card);
      await until(`test -e /sys/bus/pcmcia/devices/${socket}.0`);
      expect(await bytes(`cat ${socketPath(socket)}/cis`)).toEqual(withoutEnds(card.attributeImage()));
      expect(await sh(`cat ${socketPath(socket)}/card_vcc`)).toBe(`${(card.volts[0] / 10).toFixed(1)}V`);
      await eject(socket);
      expect(await sh('dmesg')).toContain(`card ejected from slot ${socket}`);
      expect(await sh('ls /sys/bus/pcmcia/devices')).toBe('');
    });

    it('of sram-fat is missing, so the card is seen but gets no device', async () => {
      await insert(0, 'sram-fat');
      expect(await sh(`cat ${socketPath(0)}/card_type; sleep 1; ls /sys/bus/pcmcia/devices`)).toBe('16-bit');
      await expect(sh(`cat ${socketPath(0)}/cis`)).rejects.toThrow('Input/output error');
    });
  });
}
