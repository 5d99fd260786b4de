/** One socket of a CardBus bridge: card-type detection, the power switch, socket events and their interrupts. */
import type { Level } from '../../../trace/state.ts';
import { CardBusCard } from '../../cards/cardbus/card.ts';
import { PCI_IRQ } from '../../pci/bus.ts';
import { PCI_TIMING } from '../../pci/cycle.ts';
import type { Drive, EdgeKind, SensedPin } from '../../socket/socket.ts';
import { ExcaController, type Supplies, vppLevel } from '../exca/controller.ts';
import type { RegisterFile } from '../exca/register-file.ts';
import { CONTROL } from '../exca/registers.ts';
import { BRIDGE, DEVICE_CONTROL, DF_POWER, EVENT, FORCE, FOUND, MASK, PRESENT, SUPPLY } from './registers.ts';

/** By the codes of Socket Control. Those of Vcc are also ExCA's. */
const VCC_LEVELS = [0, undefined, 50, 33];
const VPP_LEVELS = [0, 120, 50, 33];
const SWITCH_BITS = DF_POWER.fields.level.mask | DF_POWER.fields.vpp1.mask;
const ALL_EVENTS = 0x0f;

export class YentaController extends ExcaController {
  private readonly interrogation = this.board.clock.timer(() => this.identifyCard());
  private powered = false;

  get registers(): RegisterFile {
    return this.file;
  }

  get holdsCardBus(): boolean {
    return this.file.field(PRESENT, 'cardBus') !== 0;
  }

  override get statusPending(): boolean {
    return super.statusPending || (this.file.get(EVENT.index) & this.file.get(MASK.index)) !== 0;
  }

  override statusIrq(code: number): number {
    const { file } = this;
    const toPci = file.field(CONTROL, 'intr') || (code === 0 && file.field(DEVICE_CONTROL, 'statusToPci'));
    return toPci ? PCI_IRQ : this.wired(code);
  }

  override cardIrq(code: number): number {
    return this.file.field(BRIDGE, 'isaIrq') ? this.wired(code) : PCI_IRQ;
  }

  override pinMoved(pin: SensedPin, level: Level, kind: EdgeKind): void {
    if (pin === 'cd1' || pin === 'cd2') this.file.setField(EVENT, pin, 1);
    if (pin === 'bvd1' && level && this.holdsCardBus && this.supplies().vcc) {
      this.file.setField(EVENT, 'status', 1);
      this.note('CSTSCHG latched', 'The bridge latches CSTSCHG in its socket event register.', () =>
        this.interrupts.steer(),
      );
    }
    super.pinMoved(pin, level, kind);
  }

  protected override wired(code: number): number {
    return this.file.field(DEVICE_CONTROL, 'mode') ? super.wired(code) : 0;
  }

  protected override peek(index: number): number {
    if (index !== PRESENT.index) return super.peek(index);
    const { fields } = PRESENT;
    let value = this.file.get(index) | (this.supplies().vcc ? fields.powered.mask : 0);
    for (const pin of ['cd1', 'cd2'] as const) if (this.socket.level(pin)) value |= fields[pin].mask;
    // The bridge does not listen to the pins of a card with no power.
    for (const pin of ['ready', 'bvd1'] as const)
      if (this.powered && this.socket.level(pin)) value |= fields[pin].mask;
    return value;
  }

  protected override store(index: number, value: number): boolean {
    const { values } = this.file;
    const events = this.file.get(EVENT.index);
    if (index === EVENT.index) values[index] = events & ~value;
    else if (index === FORCE.index) {
      values[EVENT.index] = events | (value & ALL_EVENTS);
      values[PRESENT.index] = this.file.get(PRESENT.index) | (value & FOUND);
      if (value & FORCE.fields.interrogate.mask) this.interrogate();
    } else if (index === DF_POWER.index && (value ^ this.file.get(index)) & SWITCH_BITS) {
      values[index] = value;
      const code = this.file.field(DF_POWER, 'level');
      const vpp = vppLevel(this.file.field(DF_POWER, 'vpp1'), VCC_LEVELS[code] ?? 0);
      this.switchPower(code, VPP_LEVELS.indexOf(vpp));
    } else return super.store(index, value);
    this.update();
    return true;
  }

  protected override changed(index: number): void {
    const { file } = this;
    if (index === SUPPLY.index) this.switchPower(file.field(SUPPLY, 'vcc'), file.field(SUPPLY, 'vpp'));
    super.changed(index);
  }

  protected override detectMoved(): void {
    this.interrogate();
    super.detectMoved();
  }

  protected override supplies(): Supplies {
    const vcc = VCC_LEVELS[this.file.field(SUPPLY, 'vcc')] ?? 0;
    const vpp = vcc && (VPP_LEVELS[this.file.field(SUPPLY, 'vpp')] ?? 0);
    return { vcc, vpp1: vpp, vpp2: vpp };
  }

  protected override drive(): Drive {
    if (!this.holdsCardBus) return super.drive();
    return {
      ...this.supplies(),
      outputs: true,
      reset: this.file.field(BRIDGE, 'reset') !== 0,
      interface: 'cardbus',
    };
  }

  protected override update(): void {
    const powered = this.supplies().vcc !== 0;
    if (powered && !this.powered) this.file.setField(EVENT, 'powerCycle', 1);
    this.powered = powered;
    super.update();
  }

  /** Sets both registers of the one switch. A voltage that could harm the card leaves it off. */
  private switchPower(vccCode: number, vppCode: number): void {
    const { file } = this;
    const vcc = VCC_LEVELS[vccCode];
    const known = file.field(PRESENT, 'high') || (vcc === 33 && file.field(PRESENT, 'low'));
    const refused = vcc !== 0 && !(vcc && known);
    if (refused) {
      const why = vcc ? 'it has found no card that takes that voltage' : 'it has no such supply';
      this.socket.fault('Bad Vcc request', `The bridge leaves the power off: ${why}.`);
    }
    if (vcc !== 0) file.setField(PRESENT, 'badVcc', Number(refused));
    const [vccSet, vppSet] = refused ? [0, 0] : [vccCode, vppCode];
    file.setField(SUPPLY, 'vcc', vccSet);
    file.setField(SUPPLY, 'vpp', vppSet);
    file.setField(DF_POWER, 'level', vccSet);
    file.setField(DF_POWER, 'vpp1', VPP_LEVELS[vppSet] === 120 ? 2 : Math.sign(vppSet));
  }

  /** The bridge forgets the card and, if one is seated, tests its pins with the power off. */
  private interrogate(): void {
    const { file } = this;
    file.values[PRESENT.index] = file.get(PRESENT.index) & ~FOUND;
    file.setField(BRIDGE, 'reset', 1);
    this.switchPower(0, 0);
    this.remap();
    if (this.socket.seated) this.interrogation.start(PCI_TIMING.interrogation.ns);
    else this.interrogation.stop();
  }

  private identifyCard(): void {
    const { file, socket } = this;
    const cardBus = socket.card instanceof CardBusCard;
    const low = !socket.level('vs1');
    file.setField(PRESENT, cardBus ? 'cardBus' : 'bit16', 1);
    file.setField(PRESENT, low ? 'low' : 'high', 1);
    const finding = cardBus
      ? 'CCD1# follows CVS1, so this is a 3.3 V CardBus card'
      : `the card-detect pins stay low and VS1# is ${low ? 'grounded' : 'open'}, so this is a 16-bit card for ${low ? 3.3 : 5} V`;
    this.note(
      cardBus ? 'CardBus card' : '16-bit card',
      `The bridge drives each voltage-sense pin in turn: ${finding}.`,
      () => {
        this.update();
        this.remap();
        this.publish();
      },
    );
  }

  private note(name: string, text: string, consequence: () => void): void {
    const { trace } = this;
    trace.within(
      trace.add({ layer: 'adapter', kind: 'step', socket: this.socket.index, name, text }),
      consequence,
    );
  }
}
