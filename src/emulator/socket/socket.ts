/** The 68-pin connector between an adapter and a card: its supplies, its slow pins and its contacts. */
import type { Detail } from '../../trace/record.ts';
import type { Level, PinsState } from '../../trace/state.ts';
import { type Card, KEYS, type Key } from '../cards/card.ts';
import { PRR } from '../cards/config-registers.ts';
import type { Slot } from '../cards/wiring.ts';
import type { Clock, Timer } from '../clock.ts';
import { Faults } from '../faults.ts';
import { PinRecorder } from './pins.ts';
import { SOCKET_TIMING } from './timing.ts';
import { pinMeaning } from './wording.ts';

/** The pins that the adapter senses, in the order in which edges at one instant are told. */
const SENSED = {
  cd2: 0x20,
  cd1: 0x10,
  vs1: 0x40,
  bvd1: PRR.BVD1,
  bvd2: PRR.BVD2,
  wp: PRR.WP,
  ready: PRR.READY,
};
export type SensedPin = keyof typeof SENSED;
const SENSED_PINS = Object.keys(SENSED) as SensedPin[];
const BOTH_CD = SENSED.cd1 | SENSED.cd2;
const PULLED_UP = SENSED.vs1 | SENSED.bvd1 | SENSED.bvd2;

/** Each moment of an insertion at which a contact opens or closes. */
const INSERTION = (['cd1', 'cd2'] as const).flatMap((pin) => {
  const { firstTouch, bounce } = SOCKET_TIMING;
  const mates = SOCKET_TIMING[`${pin}Mates`].ns;
  return [0, firstTouch.ns, firstTouch.ns + bounce.ns].map((after) => ({
    at: mates + after,
    bit: SENSED[pin],
  }));
});

/** A `minor` edge is bounce, or follows one that tells the story. A `brief` one may cost no records. */
export type EdgeKind = 'plain' | 'minor' | 'brief';

/** The adapter's side of a socket. */
export interface SocketController {
  pinMoved(pin: SensedPin, level: Level, kind: EdgeKind): void;
  /** What cycles reach has changed. */
  remap(): void;
  /** Only on an adapter that has DMA. Requests come too often for records, so DREQ# is not a sensed pin. */
  dreqMoved?(): void;
}

/** What an adapter puts on the socket. Voltages are in tenths. */
export interface Drive extends Pick<PinsState, 'vcc' | 'vpp1' | 'vpp2' | 'interface'> {
  /** Address, data, strobes and RESET are driven. Left floating, RESET is pulled up by the card. */
  readonly outputs: boolean;
  readonly reset: boolean;
}

export class Socket implements Slot {
  card: Card | undefined = undefined;
  /** The card that cycles reach: one that is seated and powered, with the outputs on. */
  reachable: Card | undefined = undefined;
  /** A fault to inject: asked for 12 V, the Vpp supply stays at Vcc. */
  weakVpp = false;
  readonly faults: Faults;
  private readonly recorder: PinRecorder;
  private readonly contactTimer: Timer;
  private drive: Drive = { vcc: 0, vpp1: 0, vpp2: 0, interface: 'memory', outputs: false, reset: true };
  private openContacts = BOTH_CD;
  private levels = BOTH_CD | PULLED_UP;
  private contactStep = INSERTION.length;
  private starting = false;

  constructor(
    readonly clock: Clock,
    readonly index: number,
    private readonly key: Key,
    private readonly controller: SocketController,
  ) {
    this.faults = new Faults(clock, { layer: 'card', socket: index });
    this.recorder = new PinRecorder(clock.trace, index);
    this.contactTimer = clock.timer(() => this.moveContact());
    this.publishCard();
  }

  /** The card that a hand would find here, on the contacts or not. */
  get held(): Card | undefined {
    return this.card;
  }

  get seated(): boolean {
    return !(this.levels & BOTH_CD);
  }

  get interface(): Drive['interface'] {
    return this.drive.interface;
  }

  /** Why a card's key keeps it out, if it does. */
  misfit({ key }: Card): string | undefined {
    if (KEYS.indexOf(key) <= KEYS.indexOf(this.key)) return undefined;
    return key === 'cardBus'
      ? 'it is a CardBus card, keyed to stay out of 16-bit sockets'
      : 'its low-voltage key keeps it out of 5 V sockets';
  }

  level(pin: SensedPin): Level {
    return this.levels & SENSED[pin] ? 1 : 0;
  }

  /** The power and signal pins mate at once; the shorter card-detect pins follow. */
  insert(card: Card): void {
    this.card = card;
    this.faults.forget();
    this.publishCard();
    card.connect(this);
    this.contactStep = 0;
    this.contactTimer.start(SOCKET_TIMING.cd1Mates.ns);
    this.apply(this.drive);
    this.pinsChanged();
  }

  eject(): void {
    const { card } = this;
    this.card = this.reachable = undefined;
    this.publishCard();
    this.contactTimer.stop();
    this.contactStep = INSERTION.length;
    this.openContacts = BOTH_CD;
    card?.disconnect();
    this.pinsChanged();
    this.apply(this.drive);
    this.remap();
  }

  publishCard(): void {
    this.clock.trace.set(`socket.${this.index}.card`, this.card?.state ?? null);
  }

  apply(drive: Drive): void {
    this.drive = drive;
    const reachable = drive.outputs && drive.vcc ? this.card : undefined;
    if (reachable !== this.reachable) {
      this.reachable = reachable;
      this.remap();
    }
    if (drive.interface !== this.recorder.state.interface) this.recorder.interface(drive.interface);
    this.applySupplies(drive);
    this.applyReset(drive);
  }

  remap(): void {
    this.controller.remap();
  }

  dreqMoved(): void {
    if (this.controller.dreqMoved) this.controller.dreqMoved();
    else if (this.card?.io.dreq)
      this.fault('DREQ unheard', 'The card asks for DMA, which this adapter does not have.');
  }

  fault(name: string, text: string): void {
    this.faults.report(name, () => text);
  }

  pinsChanged(): void {
    // An edge may cut the power and so move other pins: sense again after each.
    for (let moved = this.sense() ^ this.levels; moved; moved = this.sense() ^ this.levels) {
      const pin = SENSED_PINS.find((each) => moved & SENSED[each]);
      if (pin) this.move(pin);
    }
    // A long hold on READY that begins during a brief one is no new edge, but the trace must show it.
    if (!this.level('ready') && this.recorder.state.ready) this.record('ready', 0, false, false);
  }

  readyMovedBriefly(level: Level): void {
    if (((this.levels & PRR.READY) !== 0) === (level === 1)) return;
    if (!this.recorder.state.ready) {
      this.pinsChanged();
      return;
    }
    this.levels ^= PRR.READY;
    this.clock.trace.cycles?.addReadyEdge(this.clock.now, this.index, level);
    this.controller.pinMoved('ready', level, 'brief');
  }

  private sense(): number {
    const { card } = this;
    if (!card) return this.openContacts | PULLED_UP;
    return this.openContacts | card.pins | (card.volts.includes(33) ? 0 : SENSED.vs1);
  }

  private move(pin: SensedPin): void {
    if (pin === 'ready' && this.recorder.state.ready && !this.level(pin)) {
      this.readyMovedBriefly(1);
      return;
    }
    const { trace } = this.clock;
    const wasSeated = this.seated;
    this.levels ^= SENSED[pin];
    const level = this.level(pin);
    const seats = this.seated !== wasSeated && this.contactStep === INSERTION.length;
    // The first contact of an insertion is the edge that interrupts; the rest, up to the last, are bounce.
    const bounce = (SENSED[pin] & BOTH_CD) !== 0 && !seats && !(this.card && this.contactStep === 1);
    const kind = bounce ? 'minor' : 'plain';
    trace.within(this.record(pin, level, seats, bounce), () => this.controller.pinMoved(pin, level, kind));
  }

  private record(pin: SensedPin, level: Level, seats: boolean, bounce: boolean): number {
    let meaning = pinMeaning(pin, level, this.drive.interface);
    const cardBus = this.drive.interface === 'cardbus';
    const battery = (pin === 'bvd1' || pin === 'bvd2') && this.card && this.drive.interface === 'memory';
    let detail: Detail = battery && this.seated && this.drive.vcc && !this.starting ? 'story' : 'pins';
    if (seats) {
      meaning = level
        ? 'the card is no longer seated'
        : 'both card-detect contacts are closed, so the card is seated';
      detail = 'story';
    } else if (SENSED[pin] & BOTH_CD) {
      if (this.card && level) meaning = 'the contact bounces open';
      if (!bounce) [meaning, detail] = ['the first card-detect contact closes', 'story'];
    } else if (!this.card) meaning = 'no card drives it';
    else if ((pin === 'ready' || cardBus) && !this.drive.vcc) meaning = 'the card has no power';
    else if (pin === 'ready' && level && this.starting && !cardBus) {
      this.starting = false;
      meaning = 'the card has finished its reset';
      detail = 'story';
    }
    return this.recorder.edge(pin, level, meaning, detail);
  }

  private moveContact(): void {
    const [step, next] = INSERTION.slice(this.contactStep++);
    if (!step) return;
    if (next) this.contactTimer.start(next.at - step.at);
    this.openContacts ^= step.bit;
    this.pinsChanged();
  }

  private applySupplies({ vcc, ...asked }: Drive): void {
    const { recorder } = this;
    const { trace } = this.clock;
    const vpp1 = this.weakVpp ? Math.min(asked.vpp1, vcc) : asked.vpp1;
    const vpp2 = this.weakVpp ? Math.min(asked.vpp2, vcc) : asked.vpp2;
    if (vpp1 !== asked.vpp1 || vpp2 !== asked.vpp2) {
      this.fault('Vpp low', 'The socket is asked for 12 V on Vpp, but its faulty supply stays at Vcc.');
    }
    if (vcc !== recorder.state.vcc) this.starting = true;
    let cause = vcc === recorder.state.vcc ? undefined : recorder.vcc(vcc);
    if (vpp1 !== recorder.state.vpp1 || vpp2 !== recorder.state.vpp2) {
      const id = recorder.vpp(vpp1, vpp2);
      cause ??= id;
    }
    trace.within(cause ?? trace.cause, () => this.card?.supply(vcc, vpp1, vpp2));
  }

  private applyReset({ vcc, outputs, reset, interface: mode }: Drive): void {
    const card = vcc ? this.card : undefined;
    const asserted = reset || !outputs;
    // CRST# is active low.
    const level = card && asserted !== (mode === 'cardbus') ? 1 : 0;
    const { trace } = this.clock;
    let { cause } = trace;
    if (card && asserted) this.starting = true;
    if (level !== this.recorder.state.reset) {
      const meaning = card ? pinMeaning('reset', level, mode) : 'nothing drives it';
      cause = this.recorder.edge('reset', level, meaning, card && !asserted ? 'story' : 'pins');
    }
    // Told even without an edge: a card powered up with RESET already low starts at once.
    trace.within(cause, () => card?.setReset(asserted));
  }
}
