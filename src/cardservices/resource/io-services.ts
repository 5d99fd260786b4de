import { Refusal } from '../../socketservices/status.ts';
import { defineService } from '../core/service.ts';
import { code, decodeFlags, flags, socketAndFunction, uint } from '../packet/field.ts';
import { FunctionStates, WINDOW_ATTRIBUTES } from './function-state.ts';
import { IoWindows } from './io-windows.ts';

export const IO_ATTRIBUTES = { shared: 0, firstShared: 1, forceAlias: 2, wide: 3 } as const;

const IO_PACKET = {
  ...socketAndFunction(),
  basePort1: code(2, 2, 'inout'),
  numPorts1: uint(4, 1, 'in'),
  attributes1: flags(5, 1, 'in', IO_ATTRIBUTES),
  basePort2: code(6, 2, 'in'),
  numPorts2: uint(8, 1, 'in'),
  attributes2: flags(9, 1, 'in', IO_ATTRIBUTES),
  ioAddrLines: uint(10, 1, 'in'),
};

export type IoRanges = {
  readonly [K in Exclude<keyof typeof IO_PACKET, 'socket' | 'function'>]: ReturnType<
    (typeof IO_PACKET)[K]['read']
  >;
};

/** The ranges that a packet names; the second only if it has ports. */
function rangesOf(args: IoRanges): { base: number; size: number; attributes: IoRanges['attributes1'] }[] {
  const first = { base: args.basePort1, size: args.numPorts1, attributes: args.attributes1 };
  return args.numPorts2
    ? [first, { base: args.basePort2, size: args.numPorts2, attributes: args.attributes2 }]
    : [first];
}

export const RequestIO = defineService({
  code: 0x1f,
  name: 'RequestIO',
  section: '5.52',
  summary: 'Reserves one or two ranges of ports for a function.',
  lengths: [11],
  handle: { in: 'client' },
  packet: IO_PACKET,
  returns: [
    'BAD_ARG_LENGTH',
    'BAD_ATTRIBUTE',
    'BAD_BASE',
    'BAD_HANDLE',
    'BAD_SOCKET',
    'CONFIGURATION_LOCKED',
    'IN_USE',
    'NO_CARD',
    'OUT_OF_RESOURCE',
  ],
  rulings: [
    'Base 0 gets the lowest free multiple of the size, rounded up to a power of two. With two ranges it is BAD_BASE. No ports at all is BAD_ARGS.',
    'A card that decodes 10 to 15 lines holds every alias of its ports. One that decodes fewer relies on the window, and holds none.',
    'Windows compare all 16 lines, so aliases cannot be made to reach the card: Force Alias is BAD_ATTRIBUTE.',
    'When a card has more ranges than the adapter has I/O windows, neighbouring ranges share one.',
  ],
  run(core, { args, handle, say }) {
    const client = core.clients.get(handle);
    const { card, slot } = core.functionAt(args);
    const states = core.part(FunctionStates);
    states.checkAvailable(client, card, slot);
    if (card.cardBus)
      throw new Refusal('BAD_ATTRIBUTE', "a CardBus card's ports are asked for with RequestWindow");
    const state = states.of(slot);
    if (state.io)
      throw new Refusal('IN_USE', `${client.name} has already called RequestIO for ${slot.label}`);
    if (args.numPorts1 === 0) throw new Refusal('BAD_ARGS', 'the first range has no ports');
    const ranges = rangesOf(args);
    if (ranges.length > 1 && ranges.some((range) => range.base === 0)) {
      throw new Refusal('BAD_BASE', 'with two ranges, each must name its base');
    }
    if (args.ioAddrLines < 16 && ranges.some((range) => range.attributes.forceAlias)) {
      throw new Refusal(
        'BAD_ATTRIBUTE',
        "the adapter's windows compare all 16 address lines, so no alias can reach the card",
      );
    }
    const wishes = ranges.map(({ base, size, attributes: { shared, firstShared, wide } }) => ({
      base,
      size,
      speedOrLines: args.ioAddrLines,
      attributes: { ...decodeFlags(WINDOW_ATTRIBUTES, 0), io: true, shared, firstShared, wide },
    }));
    const windows = core.part(IoWindows).open(client, card, slot, wishes, 'IN_USE');
    const basePort1 = windows[0]?.grant.base ?? 0;
    state.io = { client, windows, description: JSON.stringify(rangesOf({ ...args, basePort1 })) };
    say(
      `${client.name} gets ${windows.map((window) => window.holding.what).join(' and ')} for ${slot.label}.`,
    );
    return { basePort1 };
  },
});

export const ReleaseIO = defineService({
  code: 0x1b,
  name: 'ReleaseIO',
  section: '5.44',
  summary: 'Gives back the ports that RequestIO reserved.',
  lengths: [11],
  handle: { in: 'client' },
  packet: { ...IO_PACKET, basePort1: code(2, 2, 'in') },
  returns: ['BAD_ARG_LENGTH', 'BAD_ARGS', 'BAD_HANDLE', 'BAD_SOCKET', 'CONFIGURATION_LOCKED'],
  run(core, { args, handle, say }) {
    const client = core.clients.get(handle);
    const states = core.part(FunctionStates);
    const slot = states.slotAt(args);
    const state = states.of(slot);
    if (state.io?.client !== client)
      throw new Refusal('BAD_HANDLE', `${client.name} has no ports from RequestIO for ${slot.label}`);
    states.checkUnlocked(slot);
    const held = state.io.windows.map((window) => window.holding.what).join(' and ');
    if (JSON.stringify(rangesOf(args)) !== state.io.description) {
      throw new Refusal('BAD_ARGS', `the packet differs from the one that RequestIO returned for ${held}`);
    }
    for (const window of state.io.windows) core.part(IoWindows).close(window);
    state.io = undefined;
    say(`${client.name} gives back ${held}.`);
  },
});
