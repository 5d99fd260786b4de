/** Which supplies a card may be given. */
import { formatVolts } from '../../trace/format.ts';
import { type SocketSettings, VCTL } from '../handler.ts';
import { Refusal } from '../status.ts';
import type { Dialect, Sensed } from './dialect.ts';

const VPP_12V = 120;

const levelOf = ({ power }: Dialect, index: number): number => power[index]?.level ?? 0;

/** The settings with which to switch Vcc on for a card. */
export function followPins(to: SocketSettings, card: Sensed, dialect: Dialect): SocketSettings {
  const level = levelOf(dialect, to.vcc);
  if (level === card.vcc) return to;
  if (to.vcontrol & VCTL.CISREAD) {
    const vcc = dialect.power.findIndex((entry) => entry.level === card.vcc);
    return { ...to, vcc, vpp1: to.vpp1 && vcc, vpp2: to.vpp2 && vcc };
  }
  if (card.cardBus) throw new Refusal('BAD_VCC', `a CardBus card is never given ${formatVolts(level)}`);
  if (to.vcontrol & VCTL.OVERRIDE) return to;
  throw new Refusal(
    'BAD_VCC',
    `the card's voltage-sense pins ask for ${formatVolts(card.vcc)}, so ${formatVolts(level)} needs an override`,
  );
}

export function checkVpp({ vcc, vpp1, vpp2 }: SocketSettings, dialect: Dialect): void {
  if (vcc === 0 || !dialect.oneVpp) return;
  if (vpp1 !== vpp2)
    throw new Refusal('BAD_VPP', 'one switch feeds both Vpp1 and Vpp2, so they cannot differ');
  if (!dialect.ownVpp && vpp1 !== 0 && vpp1 !== vcc && levelOf(dialect, vpp1) !== VPP_12V) {
    throw new Refusal('BAD_VPP', `Vpp is off, Vcc or 12 V, not ${formatVolts(levelOf(dialect, vpp1))}`);
  }
}
