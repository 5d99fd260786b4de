/** Power, reset, interface and status changes of an ExCA socket. */
import { type Host, us } from '../../emulator/host.ts';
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
import { createWindows, type ExcaWindow } from './windows.ts';

/** The shortest pulse a card must accept. */
const RESET_PULSE_NS = us(10);

/** An entry's index is also its code in the Vpp fields of the power register. */
export const POWER_TABLE = [
  { level: 0, validSignals: PWR.VCC | PWR.VPP1 | PWR.VPP2 },
  { level: 50, validSignals: PWR.VCC | PWR.VPP1 | PWR.VPP2 },
  { level: 120, validSignals: PWR.VPP1 | PWR.VPP2 },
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
const MEMORY_INTERFACE = { ifType: IF.MEMORY, ireqRouting: 0 } as const;

const irqCode = (routing: number): number => (routing & IRQ.ENABLE ? routing & IRQ.LEVEL : 0);
const seated = (status: number): boolean => (status & STATUS.SEATED) === STATUS.SEATED;

function cardState(status: number): number {
  if (!seated(status)) return 0;
  // An unpowered card drives none of its status pins.
  if (!(status & STATUS.POWERED)) return SBM.CD;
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
  readonly info: SocketInfo = {
    scIntCaps: INTERRUPT_CAPS,
    scRptCaps: INTERRUPT_CAPS | SBM.WP,
    ctlIndCaps: 0,
    sktCaps: SKT.MEMORY | SKT.IO,
    dmaChannels: 0,
    customInterfaces: [],
    ...IRQ_LEVELS,
  };
  readonly windows: readonly ExcaWindow[];
  readonly latch = new ChangeLatch();
  private current: Omit<SocketSettings, 'state'> = {
    ...NO_EXTRAS,
    scIntMask: SBM.CD,
    ...UNPOWERED,
    ctlInd: 0,
    ...MEMORY_INTERFACE,
  };
  private scRouting = 0;
  /** From a change of Vcc until ResetSocket the signals float, and the card holds itself in reset. */
  private phase: 'floating' | 'reset' | 'running' = 'floating';

  constructor(
    private readonly host: Host,
    readonly registers: Registers,
    socket: number,
  ) {
    this.windows = createWindows(host, registers, socket);
    registers.set(WINDOW_ENABLE.index, WINDOW_ENABLE.DECODE_A23_A12);
    registers.set(DETECT_CONTROL.index, 0);
    this.program();
  }

  get settings(): SocketSettings {
    return { ...this.current, state: this.latch.changes };
  }

  set(to: SocketSettings): void {
    this.host.withoutInterrupts(() => {
      this.latch.clear(to.state);
      const scIntMask = to.scIntMask & INTERRUPT_CAPS;
      let off = to.vcc === 0;
      if (!off && to.vcc !== this.current.vcc) {
        // An old card-detect flag would later read as a removal, so it is taken now.
        this.watch(this.current.scIntMask | SBM.CD);
        this.collect();
        off = !seated(this.registers.read(STATUS.index));
      } else if (this.current.scIntMask & ~scIntMask) {
        // Masking a source would hide its flag.
        if (this.collect() & SBM.CD) off = true;
      }
      const { vcc, vpp1, vpp2 } = off ? UNPOWERED : to;
      if (vcc !== this.current.vcc) this.phase = 'floating';
      this.current = {
        ...NO_EXTRAS,
        vcontrol: to.vcontrol,
        scIntMask,
        vcc,
        vpp1,
        vpp2,
        ctlInd: 0,
        ifType: to.ifType,
        ireqRouting: to.ireqRouting,
      };
      this.program();
    });
  }

  status(): SocketStatus {
    return this.host.withoutInterrupts(() => {
      this.collect();
      const live = cardState(this.registers.read(STATUS.index));
      const { ctlInd, ireqRouting, ifType } = this.current;
      return {
        cardState: live,
        socketState: this.latch.report(),
        ctlInd,
        ireqRouting,
        ifType,
        sensedVcc: 50,
      };
    });
  }

  reset(): void {
    this.host.withoutInterrupts(() => {
      this.collect();
      if (!seated(this.registers.read(STATUS.index))) throw new Refusal('NO_CARD', 'the socket is empty');
      const { vcc } = this.current;
      if (vcc === 0) throw new Refusal('NO_CARD', 'the card has no power, so RESET cannot be driven');
      for (const window of this.windows) window.close();
      this.current = { ...this.current, ...MEMORY_INTERFACE, vpp1: vcc, vpp2: vcc };
      this.phase = 'reset';
      this.program();
      this.host.wait(RESET_PULSE_NS);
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
    const changes = translate(this.registers.read(CHANGE.index), 'chip', 'sbm');
    this.latch.add(changes);
    if (changes & SBM.CD && this.current.vcc !== 0) {
      // Auto-power has cut the supply, but would hand it to the next card unasked.
      this.current = { ...this.current, ...UNPOWERED, ...MEMORY_INTERFACE };
      this.phase = 'floating';
      this.program();
    }
    return changes;
  }

  private program(): void {
    const { scIntMask, vcc, vpp1, vpp2, ifType, ireqRouting } = this.current;
    const { registers, phase } = this;
    const supply = vcc ? POWER.AUTO | POWER.VCC | vpp1 | (vpp2 << POWER.VPP2_SHIFT) : 0;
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
    const irq = irqCode(this.scRouting) << CHANGE_CONFIG.IRQ_SHIFT;
    this.registers.set(CHANGE_CONFIG.index, irq | translate(changes, 'sbm', 'chip'));
  }
}
