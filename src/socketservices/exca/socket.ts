/** Power, reset, interface and status changes of an ExCA socket. */
import { type Host, ms, us } from '../../emulator/host.ts';
import type { AdapterSocket } from '../adapter.ts';
import { ChangeLatch } from '../change-latch.ts';
import {
  IF,
  IRQ,
  NO_EXTRAS,
  PWR,
  SBM,
  SKT,
  type SocketInfo,
  type SocketSettings,
  type SocketStatus,
} from '../handler.ts';
import { Refusal } from '../status.ts';
import type { Dialect, Sensed, Settings } from './dialect.ts';
import {
  CHANGE,
  CHANGE_CONFIG,
  CONTROL,
  DETECT_CONTROL,
  IRQ_LEVELS,
  POWER,
  type Registers,
  STATUS,
  WINDOW_ENABLE,
} from './registers.ts';
import { checkVpp, followPins } from './voltage.ts';
import { createWindows, type ExcaWindow } from './windows.ts';

/** The shortest pulse a card must accept. */
export const RESET_PULSE_NS = us(10);
const CARDBUS_RESET_NS = ms(1);

const ANY = PWR.VCC | PWR.VPP1 | PWR.VPP2;
export const POWER_TABLE = [
  { level: 0, validSignals: ANY },
  { level: 50, validSignals: ANY },
  { level: 120, validSignals: PWR.VPP1 | PWR.VPP2 },
] as const;
export const POWER_DUAL = [
  POWER_TABLE[0],
  { level: 33, validSignals: ANY },
  POWER_TABLE[1],
  POWER_TABLE[2],
] as const;

const CHANGE_SOURCES = [
  { sbm: SBM.BVD1, chip: CHANGE.BVD1 },
  { sbm: SBM.BVD2, chip: CHANGE.BVD2 },
  { sbm: SBM.RDYBSY, chip: CHANGE.READY },
  { sbm: SBM.CD, chip: CHANGE.DETECT },
] as const;

function translate(bits: number, from: 'sbm' | 'chip', to: 'sbm' | 'chip'): number {
  return CHANGE_SOURCES.reduce((sum, source) => (bits & source[from] ? sum | source[to] : sum), 0);
}

const INTERRUPT_CAPS = translate(0xff, 'chip', 'sbm');
const UNPOWERED = { vcc: 0, vpp1: 0, vpp2: 0 } as const;
const MEMORY_INTERFACE = { ifType: IF.MEMORY, ireqRouting: 0, dreq: 0, dmaChannel: 0 } as const;
const PLAIN_CARD: Sensed = { vcc: 50, cardBus: false };

export const irqCode = (routing: number): number => (routing & IRQ.ENABLE ? routing & IRQ.LEVEL : 0);
const seated = (status: number): boolean => (status & STATUS.SEATED) === STATUS.SEATED;

function cardState(status: number, cardBus: boolean, running: boolean): number {
  if (!seated(status)) return 0;
  // An unpowered card drives none of its status pins.
  if (!(status & STATUS.POWERED)) return SBM.CD;
  // A CardBus card has no READY, and its CSTSCHG is active high.
  if (cardBus) return SBM.CD | (running ? SBM.RDYBSY : 0) | (status & STATUS.BVD1 ? SBM.BVD1 : 0);
  return (
    SBM.CD |
    (status & STATUS.READY ? SBM.RDYBSY : 0) |
    (status & STATUS.WP ? SBM.WP : 0) |
    (status & STATUS.BVD1 ? 0 : SBM.BVD1) |
    (status & STATUS.BVD2 ? 0 : SBM.BVD2)
  );
}

/** Each change is made with interrupts held, because AcknowledgeInterrupt may switch the power off. */
export class ExcaSocket implements AdapterSocket {
  readonly info: SocketInfo;
  readonly windows: readonly ExcaWindow[];
  readonly latch = new ChangeLatch();
  private current: Settings = {
    ...NO_EXTRAS,
    scIntMask: SBM.CD,
    ...UNPOWERED,
    ctlInd: 0,
    ...MEMORY_INTERFACE,
  };
  private scRouting = 0;
  private watched = 0;
  /** From a change of Vcc until ResetSocket the signals float, and the card holds itself in reset. */
  private phase: 'floating' | 'reset' | 'running' = 'floating';

  constructor(
    protected readonly host: Host,
    readonly registers: Registers,
    socket: number,
    readonly dialect: Dialect,
  ) {
    this.info = {
      scIntCaps: INTERRUPT_CAPS,
      scRptCaps: INTERRUPT_CAPS | SBM.WP,
      ctlIndCaps: 0,
      sktCaps: SKT.MEMORY | SKT.IO,
      dmaChannels: 0,
      customInterfaces: [],
      ...IRQ_LEVELS,
      ...dialect.info,
    };
    this.windows = createWindows(host, registers, socket, dialect);
    registers.set(WINDOW_ENABLE.index, WINDOW_ENABLE.DECODE_A23_A12);
    registers.set(DETECT_CONTROL.index, 0);
    this.program();
  }

  get settings(): SocketSettings {
    return { ...this.current, state: this.latch.changes };
  }

  set(asked: SocketSettings): void {
    this.host.withoutInterrupts(() => {
      const scIntMask = asked.scIntMask & INTERRUPT_CAPS;
      const senses = asked.vcc !== 0 && asked.vcc !== this.current.vcc && this.dialect.sense && this.seated();
      const to = senses ? followPins(asked, this.sense(), this.dialect) : asked;
      checkVpp(to, this.dialect);
      this.latch.clear(to.state);
      let off = to.vcc === 0;
      if (!off && to.vcc !== this.current.vcc) {
        // An old card-detect flag would later read as a removal, so it is taken now.
        this.watch(this.current.scIntMask | SBM.CD);
        this.collect();
        off = !this.seated();
        // With the flag went what was known of the card.
        if (!off) this.sense();
        if (this.current.vcc !== 0) this.switchOff();
      } else if (this.current.scIntMask & ~scIntMask) {
        // Masking a source would hide its flag.
        if (this.collect() & SBM.CD) off = true;
      }
      const { vcc, vpp1, vpp2 } = off ? UNPOWERED : to;
      if (vcc !== this.current.vcc) this.phase = 'floating';
      const { vcontrol, ireqRouting, dreq, dmaChannel } = to;
      const ifType = this.cardBus ? IF.CARDBUS : to.ifType || IF.MEMORY;
      this.current = {
        ...this.current,
        scIntMask,
        vcontrol,
        vcc,
        vpp1,
        vpp2,
        ifType,
        ireqRouting,
        dreq,
        dmaChannel,
      };
      this.program();
    });
  }

  status(): SocketStatus {
    return this.host.withoutInterrupts(() => {
      this.collect();
      const status = this.registers.read(STATUS.index);
      const card = seated(status) ? this.sense() : PLAIN_CARD;
      const live = cardState(status, card.cardBus, this.phase === 'running');
      const { ctlInd, ireqRouting, ifType } = this.current;
      return {
        cardState: live,
        socketState: this.latch.report(),
        ctlInd,
        ireqRouting,
        ifType,
        sensedVcc: card.vcc,
      };
    });
  }

  reset(): void {
    this.host.withoutInterrupts(() => {
      this.collect();
      if (!this.seated()) throw new Refusal('NO_CARD', 'the socket is empty');
      const { vcc } = this.current;
      if (vcc === 0) throw new Refusal('NO_CARD', 'the card has no power, so RESET cannot be driven');
      for (const window of this.windows) window.close();
      const { cardBus } = this;
      this.current = {
        ...this.current,
        ...MEMORY_INTERFACE,
        vpp1: vcc,
        vpp2: vcc,
        ...(cardBus && { ifType: IF.CARDBUS }),
      };
      this.phase = 'reset';
      this.program();
      this.host.wait(cardBus ? CARDBUS_RESET_NS : RESET_PULSE_NS);
      this.phase = 'running';
      this.program();
    });
  }

  routeChanges(scRouting: number): void {
    this.scRouting = scRouting;
    this.program();
  }

  /** Moves the changes that the chip has latched into the software latch, and returns them. */
  collect(): number {
    const flags = translate(this.registers.read(CHANGE.index), 'chip', 'sbm') & this.watched;
    const changes = flags | (this.dialect.collect?.() ?? 0);
    this.latch.add(changes);
    if (changes & SBM.CD && (this.current.vcc !== 0 || this.cardBus)) {
      // Auto-power has cut the supply, but would hand it to the next card unasked.
      this.current = { ...this.current, ...MEMORY_INTERFACE };
      this.switchOff();
    }
    return changes;
  }

  private get cardBus(): boolean {
    return this.current.ifType === IF.CARDBUS;
  }

  private seated(): boolean {
    return seated(this.registers.read(STATUS.index));
  }

  /** Looks at the seated card, and lets it decide whether the interface is CardBus. */
  private sense(): Sensed {
    const card = this.dialect.sense?.() ?? PLAIN_CARD;
    if (card.cardBus !== this.cardBus)
      this.current = { ...this.current, ifType: card.cardBus ? IF.CARDBUS : IF.MEMORY };
    return card;
  }

  private switchOff(): void {
    this.current = { ...this.current, ...UNPOWERED };
    this.phase = 'floating';
    this.program();
  }

  private program(): void {
    const { scIntMask, vcc, ifType, ireqRouting } = this.current;
    const { registers, phase } = this;
    const supply = this.dialect.program(this.current, phase === 'running');
    // Power goes off before RESET is asserted, and RESET is asserted before the outputs come on.
    if (phase === 'floating') registers.set(POWER.index, supply);
    registers.set(
      CONTROL.index,
      (phase === 'running' ? CONTROL.RESET_RELEASED : 0) |
        (ifType === IF.IO ? CONTROL.IO_CARD : 0) |
        irqCode(ireqRouting),
    );
    if (phase !== 'floating') registers.set(POWER.index, supply | POWER.OUTPUTS);
    // Whatever the mask, a removal must be seen, or the next card would find the power on.
    this.watch(vcc ? scIntMask | SBM.CD : scIntMask);
  }

  private watch(changes: number): void {
    // A flag left from the time when its source was masked is no news.
    if (this.dialect.latchesMasked && changes & ~this.watched) this.collect();
    this.watched = changes;
    const irq = irqCode(this.scRouting) << CHANGE_CONFIG.IRQ_SHIFT;
    this.registers.set(CHANGE_CONFIG.index, irq | translate(changes, 'sbm', 'chip'));
  }
}
