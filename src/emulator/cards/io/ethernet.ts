import { Cable } from '../../chips/ethernet/cable.ts';
import { NE2000_PORTS, Ne2000 } from '../../chips/ethernet/ne2000.ts';
import type { ChipWiring } from '../../chips/wiring.ts';
import type { Clock } from '../../clock.ts';
import { Peripheral } from './peripheral.ts';

/** A locally administered prefix, so it is no real maker's. */
const PREFIX = [0x02, 0x50, 0x43, 0x00];

export class EthernetFunction extends Peripheral<Ne2000> {
  readonly ports = NE2000_PORTS;
  private onCable = true;
  private cable: Cable | undefined = undefined;
  private serial = 1;

  /** With no address of its own, a card takes the next free one when it first enters a machine. */
  constructor(private readonly address?: Uint8Array) {
    super();
  }

  override connect(clock: Clock): void {
    super.connect(clock);
    this.cable = Cable.of(clock);
    if (!this.address) this.serial = this.cable.serialFor(this, this.serial);
  }

  /** Whether the card is on the cable that joins all the Ethernet cards of its machine. It starts so. */
  get plugged(): boolean {
    return this.onCable;
  }

  setPlugged(plugged: boolean): void {
    this.onCable = plugged;
    this.chip?.plug(plugged ? this.cable : undefined);
  }

  protected build(wiring: ChipWiring): Ne2000 {
    const board = new Ne2000(wiring, this.address ?? Uint8Array.of(...PREFIX, this.serial >> 8, this.serial));
    if (this.plugged) board.plug(this.cable);
    return board;
  }
}
