import type { CardKind } from '../define.ts';
import { cardbus } from './cardbus.ts';
import { dump } from './dump.ts';
import { flash, mixed } from './flash.ts';
import { ata, combo, ethernet, modem, soundDma } from './io.ts';
import { sram } from './sram.ts';

/** Every kind of card that a file can describe. A new one is declared with `defineCardKind` and listed here. */
export const CARD_KINDS: readonly CardKind[] = [
  sram,
  flash,
  mixed,
  modem,
  ethernet,
  combo,
  ata,
  soundDma,
  cardbus,
  dump,
];
