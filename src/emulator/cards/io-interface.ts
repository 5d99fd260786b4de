import { hex } from '../../trace/format.ts';
import { CardFunction, type FunctionOwner } from './config-registers.ts';
import {
  BYTE,
  type CardLink,
  type CardTimer,
  type DreqPin,
  type FunctionLayout,
  floating,
  type Lanes,
  WORD,
} from './device.ts';
import { CARD_TIMING } from './timing.ts';

/** A card's functions together: which of them answers a port, and the pins that they share. */
export class IoInterface {
  readonly functions: readonly CardFunction[];
  private readonly link: CardLink;
  /** Runs while IREQ# is low for a pulse. */
  private readonly pulse: CardTimer;
  /** Runs while IREQ# is let go after an acknowledge, so that the host sees a new edge. */
  private readonly gap: CardTimer;
  /** A bit for each function whose request has been pulsed. */
  private pulsed = 0;

  constructor(layouts: readonly FunctionLayout[], card: Omit<FunctionOwner, 'acknowledged'>) {
    this.link = card.link;
    const changed = (): void => {
      this.startPulse();
      card.changed();
    };
    this.pulse = this.link.timer(changed);
    this.gap = this.link.timer(changed);
    const owner = { ...card, changed, acknowledged: () => this.signalAgain() };
    this.functions = layouts.map(
      (layout, index) =>
        new CardFunction(layout, card.multifunction ? `Function ${index}` : 'The card', owner),
    );
  }

  /** Whether the card has left the memory interface. */
  get active(): boolean {
    for (const each of this.functions) if (each.enabled) return true;
    return false;
  }

  get ireq(): boolean {
    if (this.gap.armed) return false;
    return this.pulse.armed || this.functions.some((each) => each.requesting && each.levelMode);
  }

  get stschg(): boolean {
    return this.functions.some((each) => each.signalsChange);
  }

  get spkr(): boolean {
    return this.functions.some((each) => each.sounding);
  }

  /** The pin on which the card is asking for DMA. */
  get dreq(): DreqPin | undefined {
    return this.dmaRequester?.device?.dreqPin;
  }

  /** A DMA cycle carries no address, so it goes to the function that asked. */
  acknowledge(write: boolean, value: number, terminal: boolean): number | undefined {
    return this.dmaRequester?.device?.acknowledge?.(write, value, terminal);
  }

  reset(): void {
    this.pulse.stop();
    this.gap.stop();
    this.pulsed = 0;
  }

  /** The first function that decodes a port. */
  functionAt(port: number): CardFunction | undefined {
    for (const each of this.functions) if (each.decode(port) >= 0) return each;
    return undefined;
  }

  iois16(port: number): boolean {
    const answering = this.functionAt(port);
    return answering?.is16Bit(answering.decode(port)) ?? false;
  }

  /** Runs a read or a write in every function that decodes the port. Where two drive a line, low wins. */
  transfer(port: number, lanes: Lanes, write: boolean, value: number): number {
    let data = floating(lanes);
    let answers = 0;
    for (const each of this.functions) {
      const offset = each.decode(port);
      if (offset < 0 || !each.device) continue;
      answers++;
      // A byte-wide register has nothing on D15-8.
      const narrowed = lanes === WORD && !each.device.is16Bit?.(offset);
      if (write) each.device.write(offset, narrowed ? value & 0xff : value, narrowed ? BYTE : lanes);
      else data &= narrowed ? each.device.read(offset, BYTE) | 0xff00 : each.device.read(offset, lanes);
    }
    if (answers > 1) {
      this.link.fault(
        'function-conflict',
        `${answers} functions of the card answer port ${hex(port)} at once.`,
      );
    }
    return data;
  }

  private get dmaRequester(): CardFunction | undefined {
    return this.functions.find((each) => each.wantsDma && each.enabled);
  }

  private startPulse(): void {
    if (this.gap.armed) return;
    let requests = 0;
    this.functions.forEach((each, index) => {
      if (each.requesting && !each.levelMode) requests |= 1 << index;
    });
    if (requests & ~this.pulsed) this.pulse.start(CARD_TIMING.ireqPulse.ns);
    this.pulsed = requests;
  }

  private signalAgain(): void {
    if (!this.functions.some((each) => each.requesting)) return;
    this.reset();
    this.gap.start(CARD_TIMING.ireqPulse.ns);
  }
}
