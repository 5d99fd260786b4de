/** Puts a function and its socket into a configuration, and takes them out again. */
import { ms } from '../../emulator/host.ts';
import { IF, IRQ } from '../../socketservices/handler.ts';
import { Refusal } from '../../socketservices/status.ts';
import { formatVolts, hex } from '../../trace/format.ts';
import { type Aperture, withAperture } from '../core/aperture.ts';
import type { InsertedCard } from '../core/card.ts';
import type { Client } from '../core/clients.ts';
import type { Core, Part } from '../core/core.ts';
import type { Slot } from '../core/socket.ts';
import {
  type Configuration,
  configurationsOf,
  FunctionStates,
  type Settings,
  type Window,
} from './function-state.ts';
import { Interrupts } from './interrupts.ts';
import { IoWindows } from './io-windows.ts';
import { COR, REGISTER } from './registers.ts';
import { collectStatusChanges } from './replaced-pins.ts';

/** Some cards need this long after their Option register is written; Linux waits the same. */
const OPTION_PAUSE = ms(40);
const LAST_CONFIG_BASE = 0x4000000 - 0x100;

const hasIoBase = ({ present }: Settings): boolean => present.ioBase0 || present.ioBase1 || present.ioBase2;

export class Configurator implements Part {
  private readonly states: FunctionStates;

  constructor(private readonly core: Core) {
    this.states = core.part(FunctionStates);
  }

  /** Refuses voltages that the socket lacks or that another function rules out. */
  checkPower(card: InsertedCard, slot: Slot, supplies: Pick<Settings, 'vcc' | 'vpp1' | 'vpp2'>): void {
    if (supplies.vcc === 0) throw new Refusal('BAD_VCC', 'a configured card needs a Vcc');
    card.socket.checkPower(supplies);
    const other = configurationsOf(this.core, card).find(
      (each) => each.slot !== slot && each.vcc !== supplies.vcc,
    );
    if (other) throw new Refusal('BAD_VCC', `${other.slot.label} is running at ${formatVolts(other.vcc)}`);
  }

  /** Refuses to connect IREQ# with no IRQ, or while another card has its turn on a time-multiplexed one. */
  checkSteering(slot: Slot): void {
    const { irq } = this.states.of(slot);
    if (!irq) throw new Refusal('BAD_ATTRIBUTE', `IRQ steering needs an IRQ, and ${slot.label} has none`);
    if (irq.grant.sharing !== 'timeMultiplexed') return;
    const interrupts = this.core.part(Interrupts);
    const rival = interrupts
      .all()
      .find(
        (other) =>
          other.grant.base === irq.grant.base &&
          other.slot.socket !== slot.socket &&
          interrupts.isConnected(other),
      );
    if (rival)
      throw new Refusal(
        'BAD_ATTRIBUTE',
        `${rival.slot.label} is connected to time-multiplexed ${irq.holding.what} now`,
      );
  }

  configure(
    client: Client,
    card: InsertedCard,
    slot: Slot,
    settings: Settings,
    opened: readonly Window[] = [],
  ): Configuration {
    const { core } = this;
    if (settings.io && !(slot.socket.info.sktCaps & IF.IO))
      throw new Refusal('BAD_TYPE', `${slot.label} has no I/O interface`);
    this.checkPower(card, slot, settings);
    if (settings.steering) this.checkSteering(slot);
    if (settings.configBase > LAST_CONFIG_BASE)
      throw new Refusal('BAD_ARGS', `ConfigBase ${hex(settings.configBase)} is beyond attribute memory`);
    return withAperture(core, card, (aperture) => {
      core.lifecycle.wake(card, settings.vcc);
      const holding = core.holdings.add({
        client,
        card,
        what: `the configuration of ${slot.label}`,
        keepsPower: true,
      });
      const configuration = {
        ...settings,
        configIndex: settings.configIndex & COR.INDEX,
        client,
        card,
        slot,
        holding,
        opened,
        option: this.optionFor(card, slot, settings),
      };
      this.record(slot, configuration);
      try {
        this.apply(aperture, configuration);
        core.checkStillThere(card);
      } catch (error) {
        this.record(slot, undefined);
        core.holdings.release(holding);
        throw error;
      }
      return configuration;
    });
  }

  modify(configuration: Configuration, changes: Partial<Settings>): void {
    this.record(configuration.slot, { ...configuration, ...changes });
    this.setSocket(configuration.card);
  }

  release(configuration: Configuration): void {
    const { core } = this;
    const { card, slot, configBase, present } = configuration;
    this.record(slot, undefined);
    if (!card.gone) {
      core.part(IoWindows).route(card);
      // IREQ# is disconnected first: as the card leaves the I/O interface that pin becomes READY.
      slot.socket.set({ ireqRouting: this.routingOf(card) });
      if (present.option) {
        core.attempt(card, 'clear the Option register', () =>
          withAperture(core, card, (aperture) =>
            aperture.write8('attribute', configBase + REGISTER.option, 0),
          ),
        );
      }
    }
    if (!card.gone) this.setSocket(card);
    core.holdings.release(configuration.holding);
  }

  cardLost(card: InsertedCard): void {
    if (configurationsOf(this.core, card).length === 0) return;
    this.core.part(IoWindows).route(card);
    card.socket.set({ ireqRouting: 0, ifType: IF.MEMORY });
  }

  restore(card: InsertedCard, slot?: Slot): void {
    for (const configuration of configurationsOf(this.core, card)) {
      if (slot && configuration.slot !== slot) continue;
      withAperture(this.core, card, (aperture) => this.apply(aperture, configuration, true));
    }
  }

  statusChanged(card: InsertedCard): void {
    collectStatusChanges(this.core, card);
  }

  private record(slot: Slot, configuration: Configuration | undefined): void {
    this.states.of(slot).configuration = configuration;
    slot.configuredBy = configuration?.client;
    slot.socket.publish();
  }

  private optionFor(card: InsertedCard, slot: Slot, settings: Settings): number {
    const { irq } = this.states.of(slot);
    const level = irq && !irq.pulse ? COR.LEVEL : 0;
    if (!card.multifunction) return (settings.configIndex & COR.INDEX) | level;
    const enables =
      COR.FUNCTION_ENABLE | (irq ? COR.IREQ_ENABLE : 0) | (hasIoBase(settings) ? COR.DECODE_ENABLE : 0);
    return (settings.configIndex & COR.MFC_INDEX) | enables | level;
  }

  private apply(aperture: Aperture, configuration: Configuration, afterReset = false): void {
    const { card, slot, configBase, present } = configuration;
    const write = (offset: number, value: number): void =>
      aperture.write8('attribute', configBase + offset, value & 0xff);
    this.setSocket(card, configuration);
    if (present.copy) write(REGISTER.copy, configuration.copy);
    if (present.option) {
      write(REGISTER.option, configuration.option);
      this.core.wait(OPTION_PAUSE, () => card.gone);
      this.core.checkStillThere(card);
    }
    if (present.status) write(REGISTER.status, configuration.statusRegister);
    // Pin marks a signal valid by setting its change flag. Written, that would report a change that never was.
    if (present.pin) write(REGISTER.pin, configuration.pin & 0x0f);
    if (present.extendedStatus) write(REGISTER.extendedStatus, configuration.extendedStatus);
    const ports = this.states.ioWindowsOf(slot)[0]?.grant;
    if (ports && hasIoBase(configuration)) {
      for (let index = 0; index < 4; index++) write(REGISTER.ioBase + 2 * index, ports.base >>> (8 * index));
      write(REGISTER.ioLimit, 2 ** Math.ceil(Math.log2(ports.size)) - 1);
    }
    this.core.checkStillThere(card);
    this.core.part(IoWindows).route(card, afterReset);
    this.setSocket(card);
  }

  private routingOf(card: InsertedCard, unsettled?: Configuration): number {
    const steered = configurationsOf(this.core, card).find((each) => each.steering && each !== unsettled);
    const level = steered && this.states.of(steered.slot).irq?.grant.base;
    return level === undefined ? 0 : level | IRQ.HIGH | IRQ.ENABLE;
  }

  /** The socket serves all of a card's functions at once; the highest Vpp wins (5.49). `unsettled` may not interrupt yet. */
  private setSocket(card: InsertedCard, unsettled?: Configuration): void {
    const { socket } = card;
    const all = configurationsOf(this.core, card);
    const highest = (pin: 'vpp1' | 'vpp2'): number =>
      all.length > 0 ? Math.max(...all.map((each) => each[pin])) : socket.supplies.vcc;
    socket.setPower({ vpp1: highest('vpp1'), vpp2: highest('vpp2') });
    socket.set({
      ifType: all.some((each) => each.io) ? IF.IO : IF.MEMORY,
      ireqRouting: this.routingOf(card, unsettled),
    });
  }
}
