import type { CardState } from '../../../trace/state.ts';
import { Card, type CardLayout } from '../card.ts';
import type { FunctionLayout } from '../device.ts';
import type { Slot } from '../wiring.ts';
import { EthernetFunction } from './ethernet.ts';
import type { Peripheral } from './peripheral.ts';

export type PartType<Part> = new (...args: never[]) => Part;

interface IoFunction extends FunctionLayout {
  readonly device: Peripheral;
}

interface IoCardLayout extends CardLayout {
  readonly functions: readonly IoFunction[];
}

/** A card with a working chip behind each function. */
export class IoCard extends Card {
  private readonly peripherals: readonly Peripheral[];

  constructor(layout: IoCardLayout) {
    super(layout);
    this.peripherals = layout.functions.map(({ device }) => device);
  }

  override get state(): CardState {
    const state = super.state;
    const ethernet = this.part(EthernetFunction);
    return state && ethernet ? { ...state, cable: ethernet.plugged } : state;
  }

  /** The function of that class, if the card has one. */
  part<Part extends Peripheral>(type: PartType<Part>): Part | undefined {
    return this.peripherals.find((part): part is Part => part instanceof type);
  }

  override connect(slot: Slot): void {
    for (const peripheral of this.peripherals) peripheral.connect(slot.clock);
    super.connect(slot);
  }
}
