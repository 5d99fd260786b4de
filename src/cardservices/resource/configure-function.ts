import { IF } from '../../socketservices/handler.ts';
import { Refusal } from '../../socketservices/status.ts';
import { hex } from '../../trace/format.ts';
import type { InsertedCard } from '../core/card.ts';
import type { Client } from '../core/clients.ts';
import type { Core } from '../core/core.ts';
import { defineService, SUPPORTED } from '../core/service.ts';
import type { Slot } from '../core/socket.ts';
import { decodeFlags, flags, socketAndFunction } from '../packet/field.ts';
import { describeConfiguration, ownConfiguration } from './configuration-services.ts';
import { Configurator, checkInterface } from './configurator.ts';
import { closeDma, openDma } from './dma.ts';
import { type Configuration, FunctionStates, type Settings, type Window } from './function-state.ts';
import { Interrupts } from './interrupts.ts';
import { IoWindows } from './io-windows.ts';

import { CCSR, ESR, PRESENT, PRR } from './registers.ts';
import {
  type Described,
  described,
  describedLength,
  HEADER,
  patchSelected,
  type Registers,
  type Resources,
} from './tagged.ts';
import { closeWindow, openWindow } from './windows.ts';

const FIRST_CUSTOM_TYPE = 4;

/** The interface that TPCE_IF's type names. Types 4 to 7 pick one of the function's custom interfaces. */
export function interfaceOf(
  type: number,
  { customInterfaces = [] }: Registers,
): Pick<Settings, 'ifType' | 'customInterfaceId'> {
  const ifType = [IF.MEMORY, IF.IO][type] ?? IF.CUSTOM;
  return {
    ifType,
    customInterfaceId: ifType === IF.CUSTOM ? (customInterfaces[type - FIRST_CUSTOM_TYPE] ?? 0) : 0,
  };
}

function settingsOf({ registers, selected }: Described<Resources>, card: InsertedCard, slot: Slot): Settings {
  const { vcc, vpp1, vpp2 } = selected.power ?? {
    vcc: card.sensedVcc,
    vpp1: card.sensedVcc,
    vpp2: card.sensedVcc,
  };
  const present = decodeFlags(PRESENT, registers.presence[0] ?? 0);
  const common = {
    vcc,
    vpp1,
    vpp2,
    vsOverride: false,
    steering: Boolean(selected.irq),
    dma: Boolean(selected.dma),
    configBase: registers.configBase,
    present,
  };
  if (card.cardBus && selected.cardBus && !selected.interface) {
    const { features, settings } = selected.cardBus;
    if (settings & ~features)
      throw new Refusal('BAD_TYPE', `the entry lacks the features ${hex(settings & ~features, 4)}`);
    return {
      ...common,
      ifType: IF.CARDBUS,
      customInterfaceId: 0,
      features: settings,
      configIndex: 0,
      statusRegister: 0,
      pin: 0,
      copy: 0,
      extendedStatus: 0,
    };
  }
  if (card.cardBus || selected.cardBus || !selected.interface) {
    const kind = card.cardBus ? 'CardBus' : '16-bit';
    throw new Refusal('BAD_TYPE', `a ${kind} card needs the ${kind} interface structure, and not the other`);
  }
  const { option, description, features } = selected.interface;
  if (features.audioSetting && !features.audio)
    throw new Refusal('BAD_TYPE', 'the entry has no audio to turn on');
  if (features.twinsSetting > features.maxTwins) {
    throw new Refusal(
      'BAD_TYPE',
      `the entry allows ${features.maxTwins} twin cards, not ${features.twinsSetting}`,
    );
  }
  const valid =
    (description.bvd ? PRR.BVD1 | PRR.BVD2 : 0) |
    (description.wp ? PRR.WP : 0) |
    (description.ready ? PRR.READY : 0);
  return {
    ...common,
    ...interfaceOf(description.type, registers),
    configIndex: option.index,
    statusRegister:
      (features.audioSetting ? CCSR.AUDIO : 0) |
      ((present.pin && valid) || present.extendedStatus ? CCSR.SIG_CHG : 0),
    pin: valid | (valid << 4),
    copy: (features.twinsSetting << 4) | (slot.socket.number & 0x0f),
    extendedStatus: ESR.ATTENTION_ENABLE,
  };
}

/** Takes every resource or none, and writes what it took into the packet. */
function request(
  core: Core,
  client: Client,
  card: InsertedCard,
  slot: Slot,
  wanted: Described<Resources>,
  pointer: unknown,
  packet: Uint8Array,
): Configuration {
  const settings = settingsOf(wanted, card, slot);
  checkInterface(card, settings);
  const { io, windows, irq, dma } = wanted.selected;
  const interrupts = core.part(Interrupts);
  const configurator = core.part(Configurator);
  const undo: (() => void)[] = [];
  try {
    configurator.checkPower(card, slot, settings);
    const channel = dma && openDma(core, client, card, slot, dma);
    if (channel) undo.push(() => closeDma(core, channel));
    const open = (
      range: NonNullable<typeof io>['ranges'][number] & { cardOffset?: number },
      isIo: boolean,
    ): Window => {
      const window = openWindow(
        core,
        client,
        card,
        slot,
        { ...range, attributes: { ...range.attributes, io: isIo } },
        range.cardOffset,
      );
      undo.push(() => closeWindow(core, window));
      return window;
    };
    // Planned together, so that a range which may lie anywhere keeps clear of the fixed ones.
    const places = io && !card.cardBus ? core.part(IoWindows).plan(slot, io.ranges, 'IN_USE') : [];
    const ioWindows = io?.ranges.map((range, index) => open({ ...range, ...places[index] }, true)) ?? [];
    const attributes = irq && { ...irq.attributes, isrProvided: typeof pointer === 'function' };
    const granted = irq && attributes && interrupts.open(client, card, slot, { ...irq, attributes }, pointer);
    if (granted) undo.push(() => interrupts.close(granted));
    const opened = windows?.ranges.map((range) => open(range, range.attributes.io)) ?? [];
    const configuration = configurator.configure(client, card, slot, settings, opened);
    const assigned = (all: readonly Window[]): { ranges: { base: number; size: number }[] } => ({
      ranges: all.map(({ grant: { base, size } }) => ({ base, size })),
    });
    patchSelected(packet, {
      io: assigned(ioWindows),
      windows: assigned(opened),
      dma: channel && { assignedChannel: channel.grant.base },
      irq: granted && { attributes: granted.attributes, assignedIrq: granted.assigned },
    });
    return configuration;
  } catch (error) {
    for (const step of undo.reverse()) step();
    const passes = !(error instanceof Refusal) || error.status === 'NO_CARD' || error.status === 'BAD_TYPE';
    throw passes ? error : new Refusal('IN_USE', error.message);
  }
}

function release(core: Core, configuration: Configuration): void {
  const states = core.part(FunctionStates);
  const { slot, opened } = configuration;
  const state = states.of(slot);
  core.part(Configurator).release(configuration);
  for (const window of states.windowsOf(slot)) {
    if (window.attributes.io || opened.includes(window)) closeWindow(core, window);
  }
  if (state.dma) closeDma(core, state.dma);
  state.io = undefined;
  if (state.irq) core.part(Interrupts).close(state.irq);
}

export const ConfigureFunction = defineService({
  code: 0x3c,
  name: 'ConfigureFunction',
  section: '5.6',
  summary: 'Takes all the resources of a configuration and sets it up in one step, or releases it all.',
  lengths: { atLeast: HEADER.size },
  handle: { in: 'client' },
  pointer: (args: { routine?: () => boolean }) => args.routine,
  packet: {
    ...socketAndFunction(),
    request: flags(26, 1, 'in', { release: 0 }),
    configuration: described('inout'),
  },
  returns: [
    'BAD_ARG_LENGTH',
    'BAD_HANDLE',
    'BAD_TYPE',
    'BAD_SOCKET',
    'CONFIGURATION_LOCKED',
    'NO_CARD',
    'IN_USE',
    'UNSUPPORTED_SERVICE',
  ],
  unreachable: SUPPORTED,
  rulings: [
    'All or nothing. The bases and the IRQ that were assigned are written back; window handles come from GetFirstWindow.',
    'Only bit 0 of Request Type counts, so a client must rewrite that byte after a REFRESH or CURRENT inquiry.',
    'A request must reach the end tag of the selected array. A voltage that the socket lacks is IN_USE, like any other resource.',
    'STSCHG# and request attention are enabled if the function has the registers for them.',
  ],
  length: ({ configuration }) => (configuration ? describedLength(configuration) : HEADER.size),
  run(core, { args, handle, pointer, packet, say }) {
    if (args.request.release) {
      const client = core.clients.get(handle);
      const slot = core.part(FunctionStates).slotAt(args);
      release(core, ownConfiguration(core, client, slot));
      say(`${client.name} releases the configuration of ${slot.label} and all its resources.`);
      return undefined;
    }
    if (!args.configuration)
      throw new Refusal(
        'BAD_ARG_LENGTH',
        'the packet does not hold a whole selected array, each tag once, with its end tag',
      );
    const client = core.clients.get(handle);
    const { card, slot } = core.functionAt(args);
    core.part(FunctionStates).checkAvailable(client, card, slot);
    say(describeConfiguration(core, request(core, client, card, slot, args.configuration, pointer, packet)));
  },
});
