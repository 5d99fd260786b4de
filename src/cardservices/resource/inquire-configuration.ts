import type { ConfigEntry } from '../../cis/describe.ts';
import { IF } from '../../socketservices/handler.ts';
import { Refusal } from '../../socketservices/status.ts';
import { hex } from '../../trace/format.ts';
import { planBarWindow } from '../cardbus/windows.ts';
import type { InsertedCard } from '../core/card.ts';
import type { Core } from '../core/core.ts';
import { defineService, SUPPORTED } from '../core/service.ts';
import type { Slot } from '../core/socket.ts';
import { choice, code, encodeFlags, socketAndFunction, uint } from '../packet/field.ts';
import { Configurator, checkInterface } from './configurator.ts';
import { interfaceOf } from './configure-function.ts';
import { planDma } from './dma.ts';
import { resourcesOf } from './entry-resources.ts';
import { type Configuration, FunctionStates, type Window } from './function-state.ts';
import { Interrupts, IRQ_INFO } from './interrupts.ts';
import { IoWindows } from './io-windows.ts';
import { MemoryWindows, type WindowWish } from './memory-windows.ts';
import { CCSR, PRESENT } from './registers.ts';
import {
  complete,
  type Described,
  described,
  HEADER,
  type Registers,
  type ResourceInputs,
  type Resources,
} from './tagged.ts';

/** Marks a buffer whose reserved bytes hold a place in the list of entries. */
const CURSOR = 0xc0f1;
/** Room for the largest entry that a tuple can hold, twice. */
const TYPED_LENGTH = 1024;

/** What one structure can hold. */
const MOST_RANGES = { io: 16, windows: 8 } as const;

const REQUEST_TYPES = ['first', 'refresh', 'next', 'current'] as const;

function refused(attempt: () => unknown): boolean {
  try {
    attempt();
    return false;
  } catch (error) {
    if (error instanceof Refusal) return true;
    throw error;
  }
}

/** Sets each "not available" flag by asking what a real request would ask. */
function markUnavailable(
  core: Core,
  card: InsertedCard,
  slot: Slot,
  resources: Resources,
  registers: Registers,
): void {
  const { io, windows, irq, dma, power } = resources;
  const { cardBus } = card;
  if (resources.interface) {
    const { option, description } = resources.interface;
    option.notAvailable = refused(() => checkInterface(card, interfaceOf(description.type, registers)));
  }
  const granted: WindowWish[] = [];
  for (const range of io?.ranges ?? []) {
    range.flags.notAvailable = refused(() =>
      cardBus
        ? planBarWindow(cardBus, slot, range)
        : core.part(IoWindows).plan(slot, [...granted, range], 'IN_USE'),
    );
    if (!range.flags.notAvailable) granted.push(range);
  }
  for (const range of windows?.ranges ?? []) {
    range.flags.notAvailable = refused(() =>
      cardBus ? planBarWindow(cardBus, slot, range) : core.part(MemoryWindows).plan(slot, range),
    );
  }
  if (irq) {
    const viaHandler = { ...irq, attributes: { ...irq.attributes, isrProvided: true } };
    const shared = card.multifunction && !refused(() => core.part(Interrupts).plan(slot, viaHandler));
    irq.attributes.notAvailable = !shared && refused(() => core.part(Interrupts).plan(slot, irq));
  }
  if (dma) dma.attributes.notAvailable = refused(() => planDma(core, card, slot, dma));
  if (!power) return;
  const lacks = (change: object): boolean =>
    refused(() =>
      core
        .part(Configurator)
        .checkPower(card, slot, { vcc: card.sensedVcc, vpp1: 0, vpp2: 0, vsOverride: true, ...change }),
    );
  power.flags.vccNotAvailable = lacks({ vcc: power.vcc });
  power.flags.vpp1NotAvailable = lacks({ vpp1: power.vpp1 });
  power.flags.vpp2NotAvailable = lacks({ vpp2: power.vpp2 });
}

interface Offer {
  readonly registers: Registers;
  readonly entries: readonly ConfigEntry[];
  describe(entry: ConfigEntry): ReturnType<typeof resourcesOf>;
}

/** What a function's CIS offers; undefined if it has no configuration registers. */
function offerOf(card: InsertedCard, slot: Slot): Offer | undefined {
  const cis = card.cis().description;
  const { config, entries = [], cardBus } = cis.functions[slot.function] ?? {};
  const describe: Offer['describe'] = (entry) =>
    resourcesOf(entry, { cis, bars: card.cardBus && cardBus?.bars, usualVcc: card.sensedVcc });
  if (card.cardBus)
    return (
      cardBus && {
        registers: { configBase: cardBus.statusPointer, presence: [0], cardBus: true },
        entries: cardBus.entries,
        describe,
      }
    );
  if (!config) return undefined;
  const ids = config.customInterfaces.slice(
    0,
    config.customInterfaces.findLastIndex((id) => id !== undefined) + 1,
  );
  return {
    registers: {
      configBase: config.base,
      presence: config.maskBytes,
      customInterfaces: ids.map((id) => id ?? 0),
    },
    entries,
    describe,
  };
}

/** The entry that was chosen, as far as it can be told, with what was really assigned in place of what it asks for. */
function describeCurrent(core: Core, configuration: Configuration): Described<ResourceInputs> {
  const { card, slot, configBase, configIndex, vcc, vpp1, vpp2 } = configuration;
  const offer = offerOf(card, slot);
  const chosen = ({ index, resolved }: ConfigEntry): boolean =>
    card.cardBus ? ((configuration.features ?? 0) & ~(resolved.features ?? 0)) === 0 : index === configIndex;
  const all = offer?.entries.filter(chosen).map(offer.describe) ?? [];
  const { defaults, selected } = all.find((each) => each.selected.power?.vcc === vcc) ?? {
    defaults: {},
    selected: {},
  };
  const states = core.part(FunctionStates);
  const rangesOf = (windows: readonly Window[], most: number): ResourceInputs['windows'] =>
    windows.length === 0
      ? undefined
      : {
          ranges: windows.slice(0, most).map(({ attributes, grant, speedOrLines, pages }) => ({
            attributes,
            ...grant,
            speedOrLines,
            cardOffset: pages[0]?.offset,
          })),
        };
  const { irq, dma } = states.of(slot);
  const asked = selected.irq ?? {
    irqInfo1: (irq?.grant.base ?? 0) | (irq?.pulse ? IRQ_INFO.PULSE : IRQ_INFO.LEVEL),
  };
  const presence = [
    encodeFlags(PRESENT, configuration.present),
    ...Array.from(offer?.registers.presence ?? []).slice(1),
  ];
  const features = {
    ...complete(selected).interface?.features,
    audioSetting: (configuration.statusRegister & CCSR.AUDIO) !== 0,
    twinsSetting: (configuration.copy >> 4) & 7,
  };
  return {
    registers: { ...offer?.registers, configBase, presence },
    defaults,
    selected: {
      ...selected,
      ...(card.cardBus
        ? { cardBus: { ...selected.cardBus, settings: configuration.features } }
        : {
            interface: {
              description: { type: Number(configuration.ifType !== IF.MEMORY) },
              ...selected.interface,
              option: { index: configIndex },
              features,
            },
          }),
      dma: dma && { ...dma, assignedChannel: dma.grant.base },
      io: rangesOf(states.ioWindowsOf(slot), MOST_RANGES.io),
      windows: rangesOf(
        states
          .windowsOf(slot)
          .filter((window) => !window.attributes.io && window.client === configuration.client),
        MOST_RANGES.windows,
      ),
      irq: irq && { ...asked, attributes: irq.attributes, assignedIrq: irq.assigned },
      power: { ...selected.power, vcc, vpp1, vpp2 },
    },
  };
}

export const InquireConfiguration = defineService({
  code: 0x3d,
  name: 'InquireConfiguration',
  section: '5.27',
  summary: "Describes one of a function's possible configurations, and says which of its resources are free.",
  lengths: { atLeast: HEADER.size },
  packet: {
    ...socketAndFunction(),
    cursor: code(2, 2, 'inout'),
    entry: uint(4, 2, 'inout'),
    actualSize: uint(HEADER.actualSize, 2, 'out'),
    requestType: choice(26, 'in', REQUEST_TYPES),
    configuration: described('out'),
  },
  returns: ['BAD_ARG_LENGTH', 'BAD_SOCKET', 'CONFIGURATION_LOCKED', 'NO_CARD', 'UNSUPPORTED_SERVICE'],
  unreachable: SUPPORTED,
  rulings: [
    'Running out of entries is NO_MORE_ITEMS, as is CURRENT on an unconfigured function. REFRESH or NEXT without FIRST is BAD_ARGS.',
    'Bit 7 of a tag marks a structure that comes from the default entry. Lengths count the two header bytes, and an array ends with 7F 02.',
    'The thermal structure is 12 bytes, with Attributes at 10 and Flags at 11. Features holds the count of presence bytes modulo 16.',
    'A buffer that is too small is filled as far as it goes, with Actual Size set; REFRESH repeats the entry.',
    'Currents are summed over Vcc and each Vpp that the entry describes. Vpp defaults to Vcc, and the power-down current to the static one. Times round up to milliseconds.',
    "A CardBus entry's ranges carry their BAR numbers, and its structure has no index. Its Settings have the same bits as its Features.",
    'I/O ranges that run on from base 0 are given as one range, which may lie anywhere.',
  ],
  length: () => TYPED_LENGTH,
  run(core, { args, packet, say }) {
    const { card, slot } = core.functionAt(args);
    const states = core.part(FunctionStates);
    const request = REQUEST_TYPES[(packet[26] ?? 0) & 3];
    if (request === 'current') {
      const { configuration } = states.of(slot);
      if (configuration?.card !== card) throw new Refusal('NO_MORE_ITEMS', `${slot.label} is not configured`);
      say(`Describe the configuration that ${slot.label} has now.`);
      return { configuration: describeCurrent(core, configuration) };
    }
    states.checkUnlocked(slot);
    if (request !== 'first' && args.cursor !== CURSOR)
      throw new Refusal('BAD_ARGS', 'bytes 2-17 are not as a FIRST request left them');
    if (request === 'first') card.freshCis();
    const offer = offerOf(card, slot);
    const number = request === 'first' ? 0 : args.entry + (request === 'next' ? 1 : 0);
    const entry = offer?.entries[number];
    if (!offer || !entry)
      throw new Refusal(
        'NO_MORE_ITEMS',
        `the CIS lists no ${number > 0 ? 'more ' : ''}configurations for ${slot.label}`,
      );
    const { registers, entries, describe } = offer;
    const { defaults, selected: wanted } = describe(entry);
    const selected = complete(wanted);
    markUnavailable(core, card, slot, selected, registers);
    say(`Describe configuration ${hex(entry.index)}, entry ${number + 1} of ${entries.length}.`);
    return { cursor: CURSOR, entry: number, configuration: { registers, defaults, selected } };
  },
});
