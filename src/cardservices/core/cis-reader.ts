/** Reads a CIS over the bus. */

import type { CisWalk, Space } from '../../cis/chain.ts';
import { type CisDescription, describeCis } from '../../cis/describe.ts';
import { walkCis } from '../../cis/walk.ts';
import { walkCardBus } from '../cardbus/cis.ts';
import type { CisSnapshot } from '../snapshot.ts';
import { type Aperture, withAperture } from './aperture.ts';
import type { InsertedCard } from './card.ts';
import type { Core } from './core.ts';

export interface Cis {
  readonly walk: CisWalk;
  readonly description: CisDescription;
}

/** The registers in common memory through which CISTPL_INDIRECT is followed. */
const INDIRECT = { control: 2, controlHigh: 3, address: 4, data: 8, COMMON: 0x01, BYTE_STEPS: 0x04 } as const;

/** Attribute memory holds data at even addresses only. */
const addressOf = (space: Space, offset: number): number => (space === 'attribute' ? 2 * offset : offset);

function readIndirect(aperture: Aperture, space: Space, offset: number): number {
  const address = addressOf(space, offset);
  aperture.write8('common', INDIRECT.control, space === 'common' ? INDIRECT.COMMON | INDIRECT.BYTE_STEPS : 0);
  aperture.write8('common', INDIRECT.controlHigh, 0);
  for (let index = 0; index < 4; index++)
    aperture.write8('common', INDIRECT.address + index, (address >>> (8 * index)) & 0xff);
  return aperture.read8('common', INDIRECT.data);
}

export function readCis(core: Core, card: InsertedCard): Cis {
  const runs: { space: Space; offset: number; bytes: number[] }[] = [];
  const note = (space: Space, offset: number, byte: number): void => {
    const last = runs.at(-1);
    if (last?.space === space && last.offset + last.bytes.length === offset) last.bytes.push(byte);
    else runs.push({ space, offset, bytes: [byte] });
  };
  const walk16 = (aperture: Aperture): CisWalk =>
    walkCis({
      read(space, offset) {
        const byte = aperture.read8(space, addressOf(space, offset));
        core.checkStillThere(card);
        note(space, offset, byte);
        return byte;
      },
      readIndirect: (space, offset) => readIndirect(aperture, space, offset),
    });
  const walk = card.cardBus
    ? walkCardBus(core, card, card.cardBus, (offset, byte) => note('attribute', offset, byte))
    : withAperture(core, card, walk16);
  core.trace.set(`cs.cis.${card.socket.number}`, runs satisfies CisSnapshot);
  return { walk, description: describeCis(walk) };
}
