/** Power, reset, interface, mechanism and status changes of one of the dock's sockets. */
import type { Host } from '../../emulator/host.ts';
import type { AdapterSocket } from '../adapter.ts';
import { ChangeLatch } from '../change-latch.ts';
import {
  CONTROL,
  IRQ_LEVELS,
  POWER,
  type RegisterAccess,
  Registers,
  WINDOW_ENABLE,
} from '../exca/registers.ts';
import { irqCode, RESET_PULSE_NS } from '../exca/socket.ts';
import { createWindows, type ExcaWindow } from '../exca/windows.ts';
import {
  CTL,
  IF,
  NO_EXTRAS,
  SBM,
  SKT,
  type SocketInfo,
  type SocketSettings,
  type SocketStatus,
} from '../handler.ts';
import { Refusal } from '../status.ts';
import { CHANGE_ENABLE, CHANGES, IDENTIFICATION, INTERFACE, MECHANISM, STATUS } from './registers.ts';

const ZOOMED_VIDEO = 0x0141;
const OPEN_BUS = 0xff;
const UNPOWERED = { vcc: 0, vpp1: 0, vpp2: 0 } as const;
const MEMORY_INTERFACE = { ifType: IF.MEMORY, ireqRouting: 0, customIndex: 0 } as const;

/** Once the dock has gone, its sockets read as empty. */
export class DockSocket implements AdapterSocket {
  readonly info: SocketInfo = {
    scIntCaps: 0xff,
    scRptCaps: 0xff,
    ctlIndCaps: CTL.EJECT | CTL.INSERT | CTL.LOCK,
    sktCaps: SKT.MEMORY | SKT.IO,
    dmaChannels: 0,
    customInterfaces: [ZOOMED_VIDEO],
    ...IRQ_LEVELS,
  };
  readonly windows: readonly ExcaWindow[];
  readonly latch = new ChangeLatch();
  private current: Omit<SocketSettings, 'state'>;
  /** From a change of Vcc until ResetSocket the signals float, and the card holds itself in reset. */
  private phase: 'floating' | 'reset' | 'running' = 'floating';
  /** For the registers that only software changes. */
  private readonly kept: Registers;
  private gone = false;

  constructor(
    private readonly host: Host,
    private readonly registers: RegisterAccess,
    socket: number,
  ) {
    this.kept = new Registers(registers);
    this.windows = createWindows(host, this.kept, socket).filter(({ info }) => info.io);
    this.kept.set(WINDOW_ENABLE.index, 0);
    const ctlInd = registers.read(MECHANISM.index);
    this.current = { ...NO_EXTRAS, ...UNPOWERED, ...MEMORY_INTERFACE, scIntMask: SBM.CD, ctlInd };
    this.program();
  }

  get settings(): SocketSettings {
    return { ...this.current, state: this.latch.changes };
  }

  set(to: SocketSettings): void {
    this.host.withoutInterrupts(() => {
      const { state, ctlInd, vcc, vpp1, vpp2, ifType, ireqRouting, customIndex, scIntMask, vcontrol } = to;
      this.latch.clear(state);
      this.notePowerLoss();
      // A hand moves the latch too, so only the controls that the caller changes are written.
      const moved = ctlInd ^ this.current.ctlInd;
      if (moved) this.setMechanism(ctlInd, moved);
      const starts = vcc !== 0 && vcc !== this.current.vcc;
      // An old card-detect change would later read as a removal, so it is taken now.
      if (starts) this.collect();
      const power =
        vcc === 0 || (starts && !(this.read(STATUS.index) & SBM.CD)) ? UNPOWERED : { vcc, vpp1, vpp2 };
      if (power.vcc !== this.current.vcc) this.phase = 'floating';
      this.current = {
        ...this.current,
        ...power,
        ifType,
        ireqRouting,
        customIndex,
        scIntMask: scIntMask & 0xff,
        vcontrol,
      };
      this.program();
    });
  }

  status(): SocketStatus {
    return this.host.withoutInterrupts(() => {
      this.notePowerLoss();
      this.collect();
      const cardState = this.read(STATUS.index);
      this.noteLatch(cardState);
      const { ctlInd, ireqRouting, ifType } = this.current;
      return { cardState, socketState: this.latch.report(), ctlInd, ireqRouting, ifType, sensedVcc: 50 };
    });
  }

  reset(): void {
    this.host.withoutInterrupts(() => {
      this.collect();
      const { vcc } = this.current;
      if (!(this.read(STATUS.index) & SBM.CD)) throw new Refusal('NO_CARD', 'the socket is empty');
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

  /** Moves the changes that the dock has latched into the software latch, and returns them. */
  collect(): number {
    const changes = this.read(CHANGES.index);
    if (!changes) return 0;
    this.registers.write(CHANGES.index, changes);
    this.note(changes);
    if (changes & SBM.LOCKED) this.noteLatch(this.read(STATUS.index));
    return changes;
  }

  /** Whatever the mask, a removal must be seen, since it takes the power with it. */
  private get watched(): number {
    return this.current.scIntMask | (this.current.vcc ? SBM.CD : 0);
  }

  private note(changes: number): void {
    this.latch.add(changes);
    if (!(changes & SBM.CD) || this.current.vcc === 0) return;
    // The dock has cut the power itself.
    this.current = { ...this.current, ...UNPOWERED, ...MEMORY_INTERFACE };
    this.phase = 'floating';
    this.program();
  }

  /** A dock that was lifted and put straight back has latched nothing, but it has forgotten its registers. */
  private notePowerLoss(): void {
    if (!this.gone && this.read(CHANGE_ENABLE.index) !== this.watched) this.leave();
  }

  private noteLatch(status: number): void {
    const ctlInd = (this.current.ctlInd & ~CTL.LOCK) | (status & SBM.LOCKED ? CTL.LOCK : 0);
    this.current = { ...this.current, ctlInd };
  }

  private read(index: number): number {
    if (this.gone) return 0;
    const value = this.registers.read(index);
    if (value !== OPEN_BUS || this.registers.read(IDENTIFICATION.index) === IDENTIFICATION.DOCK) return value;
    this.leave();
    return 0;
  }

  private leave(): void {
    this.gone = true;
    this.note(SBM.CD);
  }

  private setMechanism(wanted: number, moved: number): void {
    this.registers.write(MECHANISM.index, (this.read(MECHANISM.index) & ~moved) | (wanted & moved));
    this.current = { ...this.current, ctlInd: this.read(MECHANISM.index) };
  }

  private program(): void {
    const { vcc, vpp1, vpp2, ifType, ireqRouting } = this.current;
    const { kept, phase } = this;
    kept.set(CHANGE_ENABLE.index, this.watched);
    const supply = vcc ? POWER.VCC | vpp1 | (vpp2 << POWER.VPP2_SHIFT) : 0;
    // Power goes off before RESET is asserted, and RESET is asserted before the outputs come on.
    if (phase === 'floating') kept.set(POWER.index, supply);
    kept.set(
      INTERFACE.index,
      (phase === 'running' ? CONTROL.RESET_RELEASED : 0) |
        (ifType === IF.MEMORY ? 0 : CONTROL.IO_CARD) |
        (ifType === IF.CUSTOM ? INTERFACE.CUSTOM : 0) |
        irqCode(ireqRouting),
    );
    if (phase !== 'floating') kept.set(POWER.index, supply | POWER.OUTPUTS);
  }
}
