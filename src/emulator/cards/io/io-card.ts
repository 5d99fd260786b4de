import { Card, type CardLayout } from '../card.ts';
import type { FunctionLayout } from '../device.ts';
import type { Slot } from '../wiring.ts';
import type { Peripheral } from './peripheral.ts';

export interface IoFunction extends FunctionLayout {
  readonly device: Peripheral;
}

export interface IoCardLayout extends CardLayout {
  readonly functions: readonly IoFunction[];
}

/** A card with a working chip behind each function. */
export class IoCard extends Card {
  readonly peripherals: readonly Peripheral[];

  constructor(layout: IoCardLayout) {
    super(layout);
    this.peripherals = layout.functions.map(({ device }) => device);
  }

  override connect(slot: Slot): void {
    for (const peripheral of this.peripherals) peripheral.connect(slot.clock);
    super.connect(slot);
  }
}
