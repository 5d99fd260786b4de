// For each service, a request that stands a fair chance. `at` names a client and a function; `ask` makes a call.
import { ANY_TUPLE, CS_LEVEL, EraseQueue } from '../../src/cardservices/client-api.ts';
import { createHandler } from '../../src/socketservices/create-handler.ts';
import { Client } from './client.ts';

const KB = 1 << 10;
const MB = 1 << 20;
const BLOCK = 128 * KB;

/** Stretches of the pool that a storm takes out and puts back. */
export const GAPS = [
  { resource: 'memory', memory: { base: 0xd0000, size: 0x20000 } },
  { resource: 'memory', memory: { base: 0x800000, size: 0x800000 } },
  { resource: 'io', io: { base: 0x180, size: 0x70, ioAddrLines: 16 } },
  { resource: 'io', io: { base: 0x400, size: 0xc00, ioAddrLines: 16 } },
  ...[5, 7, 9].map((level) => ({ resource: 'irq', irq: { level } })),
];

const anyMask = (dice) => (dice.oneIn(4) ? dice.below(0x1000) : dice.of(0xfff, 0xfbf));
const anyPort = (dice) => dice.of(0, 0, 0, 0x300, 0x308, 0x700, 0x2f8, 0x3f8, 0x1f0);
const anySpeed = (dice) => dice.of(1, 1, 2, 4, 0x81, 0x32);
const sharing = (dice) => (dice.oneIn(3) ? { shared: true, firstShared: dice.oneIn(3) } : {});
const anySpace = ({ dice, card }) =>
  card?.kind === 'cardbus' ? { bar: dice.of(1, 1, 2, 2, 7) } : { attributeMemory: dice.oneIn(10) };
const offsetOf = ({ dice, card }) => (card?.kind === 'mixed' ? dice.below(3) * MB : 0);
const anyOffset = (dice) => dice.of(dice.scale(12), dice.scale(19), dice.below(4) * BLOCK, 0xffe0);
const anyCount = (dice) => (dice.oneIn(2000) ? BLOCK : dice.scale(8));

const here = ({ at }) => at;
const held = (release) => (scene) => scene.dice.among(scene.ledger.all(release))?.args ?? scene.at;

/** The arguments of something that is held, after asking for it if there is none. */
function having(scene, release, request) {
  const live = () => scene.ledger.all(release).filter(({ card }) => !card?.gone || scene.dice.oneIn(4));
  if (live().length === 0) scene.ask(request, REQUESTS[request](scene));
  return scene.dice.among(live()) ?? { args: scene.at };
}

const aWindow = (scene) => having(scene, 'ReleaseWindow', 'RequestWindow').args;
const anArea = (scene) => having(scene, 'CloseMemory', 'OpenMemory').args.handle;
const after = (first) => (scene) => scene.ask(first, REQUESTS[first](scene));
const listing = ({ at, dice }) => ({ ...at, attributes: { attributeMemory: dice.oneIn(8) } });

function offer({ ask, at, dice }) {
  let entry = ask('InquireConfiguration', { ...at, requestType: 'first' });
  for (let skip = dice.scale(2); skip > 0 && entry.ok; skip--) {
    const next = ask('InquireConfiguration', { ...entry, requestType: 'next' });
    if (next.ok) entry = next;
  }
  return entry.configuration;
}

function queueErase(scene, queue) {
  const { dice } = scene;
  const range = {
    handle: anArea(scene),
    offset: dice.below(20) * BLOCK,
    size: dice.of(BLOCK, BLOCK, 2 * BLOCK, KB),
  };
  const index = dice.below(queue.count);
  if (queue.state(index) !== 'ERASE_IN_PROGRESS') queue.put(index, range);
}

export const REQUESTS = {
  GetCardServicesInfo: here,
  RegisterClient: ({ dice, storm }) => ({
    attributes: (1 << dice.below(3)) | dice.of(0x18, 0x18, 0x08, 0x10, 0),
    eventMask: anyMask(dice),
    version: CS_LEVEL,
    pointer: new Client(storm).callback,
  }),
  DeregisterClient: ({ dice, ledger }) => ({ handle: dice.among(ledger.clients)?.handle }),
  GetStatus: here,
  ResetFunction: here,
  GetEventMask: ({ at, dice }) => ({ ...at, attributes: dice.below(2) }),
  SetEventMask: ({ at, dice }) => ({ ...at, attributes: dice.below(2), eventMask: anyMask(dice) }),
  RequestSocketMask: ({ at, dice }) => ({ ...at, eventMask: anyMask(dice) }),
  ReleaseSocketMask: held('ReleaseSocketMask'),

  RequestWindow(scene) {
    const { at, dice, card } = scene;
    const [io, enabled] = [dice.oneIn(4), !dice.oneIn(4)];
    if (card?.kind === 'cardbus') return { ...at, attributes: { ...anySpace(scene), io, enabled } };
    const attributes = { io, enabled, wide: dice.oneIn(2), ...sharing(dice) };
    if (io)
      return { ...at, attributes, base: anyPort(dice), size: dice.of(8, 32), speedOrLines: dice.of(10, 16) };
    return {
      ...at,
      attributes: { ...attributes, attributeMemory: dice.oneIn(3), paged: dice.oneIn(5) },
      base: dice.of(0, 0, 0xd0000, 0xd8000, 0x800000),
      size: dice.of(0, 16 * KB, 32 * KB, 128 * KB, 8 * MB),
      speedOrLines: anySpeed(dice),
    };
  },
  ReleaseWindow: held('ReleaseWindow'),
  ModifyWindow: (scene) => ({
    handle: aWindow(scene).handle,
    attributes: scene.dice.of(0, 4, scene.dice.below(16)),
    accessSpeed: anySpeed(scene.dice),
  }),
  MapMemPage: (scene) => ({
    ...aWindow(scene),
    page: scene.dice.scale(1),
    cardOffset: scene.dice.scale(14) << 12,
  }),
  GetMemPage: aWindow,
  GetFirstWindow: aWindow,
  GetNextWindow: aWindow,
  RequestIO: ({ at, dice }) => ({
    ...at,
    basePort1: anyPort(dice),
    numPorts1: dice.of(8, 8, 16, 32),
    attributes1: sharing(dice),
    ...(dice.oneIn(4) && { basePort2: dice.of(0x3f6, 0x376, 0x320), numPorts2: 2 }),
    ioAddrLines: dice.of(3, 10, 16, 16),
  }),
  ReleaseIO: held('ReleaseIO'),
  RequestIRQ: ({ at, dice, routine }) => ({
    ...at,
    attributes: dice.of(0, 1, 2, 9, 10, 0x10, 0x10),
    irqInfo1: dice.of(0x30, 0x70, 0x50),
    irqInfo2: dice.of(0xffff, 0xffff, 1 << dice.below(16)),
    pointer: routine,
  }),
  ReleaseIRQ: held('ReleaseIRQ'),
  RequestDMA: ({ at, dice }) => ({
    ...at,
    desiredChannels: 0xffff,
    attributes: { shareMode: dice.below(3), signal: 1 + dice.below(3), wide: dice.oneIn(6) },
  }),
  ReleaseDMA: held('ReleaseDMA'),
  RequestConfiguration(scene) {
    const { at, dice, ledger, card } = scene;
    const { registers, selected } = offer(scene) ?? {};
    const vcc = dice.oneIn(10) ? dice.of(33, 50) : (card?.volts[0] ?? 50);
    return {
      ...at,
      attributes: {
        enableIrq: Boolean(ledger.at('ReleaseIRQ', at)),
        enableDma: Boolean(ledger.at('ReleaseDMA', at)),
        vsOverride: dice.oneIn(6),
      },
      vcc,
      vpp1: dice.of(vcc, vcc, 120, 0),
      vpp2: vcc,
      intType: card?.kind === 'cardbus' ? 4 : dice.of(2, 2, 2, 2, 1, 8),
      customInterfaceId: 0x141,
      configBase: registers?.configBase ?? 0x200,
      configIndex: selected?.interface?.option.index,
      present: registers?.presence[0] ?? dice.below(2),
      statusRegister: dice.of(0, 0x40, 0x41),
      pin: 0xff,
      extendedStatus: 1,
    };
  },
  ModifyConfiguration: (scene) => ({
    ...having(scene, 'ReleaseConfiguration', 'ConfigureFunction').args,
    attributes: scene.dice.byte() & scene.dice.byte(),
    vpp1: scene.dice.of(0, 50, 120),
    vpp2: scene.dice.of(0, 50, 120),
  }),
  ReleaseConfiguration: held('ReleaseConfiguration'),
  InquireConfiguration: ({ at, dice }) => ({ ...at, requestType: dice.of('first', 'current') }),
  ConfigureFunction(scene) {
    const { at, dice, ledger, routine } = scene;
    const release = ledger.at('ReleaseConfiguration', at) && dice.oneIn(2);
    if (release) return { ...at, request: { release: true } };
    return { ...at, configuration: offer(scene), pointer: dice.oneIn(4) ? undefined : routine };
  },

  OpenMemory: (scene) => ({
    ...scene.at,
    attributes: { ...anySpace(scene), exclusive: scene.dice.oneIn(6) },
    offset: offsetOf(scene),
  }),
  CloseMemory: held('CloseMemory'),
  ReadMemory(scene) {
    const count = anyCount(scene.dice);
    return {
      handle: anArea(scene),
      cardOffset: anyOffset(scene.dice),
      count,
      pointer: new Uint8Array(count),
    };
  },
  WriteMemory(scene) {
    const { dice } = scene;
    const count = anyCount(dice);
    const cardOffset = count === BLOCK ? dice.below(4) * BLOCK : anyOffset(dice);
    return {
      handle: anArea(scene),
      cardOffset,
      count,
      attributes: dice.below(4) << 2,
      pointer: dice.bytes(count),
    };
  },
  CopyMemory: (scene) => ({
    handle: anArea(scene),
    sourceOffset: anyOffset(scene.dice),
    destOffset: anyOffset(scene.dice),
    count: anyCount(scene.dice),
    attributes: scene.dice.below(4) << 2,
  }),
  RegisterEraseQueue(scene) {
    const queue = EraseQueue.create(3);
    if (scene.dice.oneIn(3)) queueErase(scene, queue);
    return { ...scene.at, pointer: queue.bytes };
  },
  CheckEraseQueue(scene) {
    const { args, pointer } = having(scene, 'DeregisterEraseQueue', 'RegisterEraseQueue');
    if (pointer instanceof Uint8Array) queueErase(scene, new EraseQueue(pointer));
    return args;
  },
  DeregisterEraseQueue: held('DeregisterEraseQueue'),
  GetFirstRegion: listing,
  GetNextRegion: after('GetFirstRegion'),
  GetFirstPartition: listing,
  GetNextPartition: after('GetFirstPartition'),
  RegisterMTD(scene) {
    const { at, dice, ledger } = scene;
    const space = anySpace(scene);
    return {
      ...at,
      handle: dice.among(ledger.clients.filter(({ attributes }) => attributes.mtd))?.handle ?? at.handle,
      attributes: { ...space, deregister: dice.oneIn(3), erase: true },
      offset: offsetOf(scene),
      mediaId: Number(Boolean(space.attributeMemory)),
    };
  },
  SetRegion: (scene) => ({
    ...scene.at,
    attributes: { ...anySpace(scene), delete: scene.dice.oneIn(4), virtual: scene.dice.oneIn(6) },
    cardOffset: scene.dice.of(offsetOf(scene), 4 * MB),
    regionSize: scene.dice.of(BLOCK, MB, 4 * MB),
    effBlockSize: scene.dice.of(0, BLOCK, KB),
    biasOffset: scene.dice.of(0, 0, KB),
    accessSpeed: anySpeed(scene.dice),
  }),

  GetFirstTuple: ({ at, dice }) => ({
    ...at,
    attributes: dice.below(2),
    desiredTuple: dice.of(ANY_TUPLE, 0x1b),
  }),
  GetNextTuple: after('GetFirstTuple'),
  GetTupleData: (scene) => ({ ...after('GetFirstTuple')(scene), tupleDataMax: scene.dice.scale(8) }),
  ValidateCIS: here,
  GetConfigurationInfo: here,
  AccessConfigurationRegister({ at, dice, card }) {
    const inHeader = card?.kind === 'cardbus' && dice.oneIn(2);
    // A client that moves a base address register has taken the pool's work into its own hands.
    if (inHeader) return { ...at, action: dice.of(0, 2, 4, 6), offset: 0xff, register: 4 * dice.scale(4) };
    return { ...at, action: dice.below(2), offset: 2 * dice.below(7), value: dice.byte() };
  },

  AdjustResourceInfo: ({ at, dice }) =>
    dice.oneIn(3)
      ? { action: dice.below(4), resource: 'socketName', socketName: { ...at, nameCode: 1, name: 'Left' } }
      : { ...dice.among(GAPS), action: dice.of('first', 'next') },
  GetFirstClient: ({ at, dice }) => ({ ...at, attributes: dice.below(2) }),
  GetNextClient: ({ at, dice }) => ({ ...at, attributes: dice.below(2) }),
  GetClientInfo: ({ at, dice }) => ({ ...at, maxLen: 6 + dice.scale(7) }),
  RequestExclusive: here,
  ReleaseExclusive: held('ReleaseExclusive'),
  RegisterTimer: ({ at, dice }) => ({ ...at, wait: dice.scale(10) }),
  MapLogSocket: here,
  MapPhySocket: ({ dice }) => ({ phyAdapter: dice.below(2), phySocket: dice.below(3) }),
  MapLogWindow: aWindow,
  MapPhyWindow: ({ dice }) => ({ phyAdapter: dice.scale(1), phyWindow: dice.scale(4) }),
  ReturnSSEntry: ({ dice }) => ({ attributes: dice.below(5) }),
  VendorSpecific: here,
  // Docking, and the step that replaces a handler, give these two real sockets.
  AddSocketServices: () => ({ pointer: createHandler('No sockets', [], undefined) }),
  ReplaceSocketServices: ({ at }) => ({ ...at, numSockets: 2 }),
};
