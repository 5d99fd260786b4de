import type { Transaction } from '../../pci/bus.ts';
import { Card, type CardOptions } from '../card.ts';
import { PRR } from '../config-registers.ts';
import { Sram } from '../memory.ts';
import { CardBusFunction, type CardBusLayout, type Claim } from './function.ts';

export interface CardBusOptions extends Pick<CardOptions, 'name' | 'readyNs'> {
  readonly kind: 'cardbus' | 'dump';
  /** Function 0's CIS and its first RAM, which stand for the card's two memories in an inspector or an export. */
  readonly cis: Uint8Array;
  readonly ram: Uint8Array | undefined;
  readonly functions: readonly CardBusLayout[];
}

/** A 3.3 V CardBus card. It straps CCD1# to CVS1, and its key fits only a CardBus socket. */
export class CardBusCard extends Card {
  override readonly key = 'cardBus';
  private readonly functions: readonly CardBusFunction[];

  constructor({ name, kind, readyNs, cis, ram, functions }: CardBusOptions) {
    super({
      name,
      readyNs,
      cis,
      kind,
      volts: [33],
      common: ram && [{ offset: 0, device: new Sram(ram) }],
    });
    const { wiring } = this;
    this.functions = functions.map(
      (layout) => new CardBusFunction(layout, functions.length > 1, wiring, () => wiring.slot?.pinsChanged()),
    );
    this.parts.push(...this.functions.map((each) => ({ reset: () => each.reset() })));
  }

  /** CINT# is READY's pin, and CSTSCHG, which is active high, is BVD1's. */
  override get pins(): number {
    if (!this.wiring.vcc) return PRR.BVD1 | PRR.BVD2;
    const interrupting = this.functions.some(({ events }) => events.interrupting);
    const signalling = this.functions.some(({ events }) => events.signalling);
    return (interrupting ? 0 : PRR.READY) | (signalling ? PRR.BVD1 : 0) | PRR.BVD2;
  }

  /** Undefined if no function asserts CDEVSEL#. */
  claim(transaction: Transaction): Claim | undefined {
    if (transaction.space === 'configuration')
      return this.functions[transaction.place >> 8]?.claim(transaction);
    const claims = this.functions.flatMap((each) => each.claim(transaction) ?? []);
    if (claims.length > 1)
      this.wiring.fault('Functions collide', `${claims.length} functions of the card claim one address.`);
    return claims[0];
  }
}
