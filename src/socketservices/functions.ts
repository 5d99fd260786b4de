/** Each Socket Services function, declared once: its code, its fields and how a call reads in the trace. */
import { formatSize, formatVolts, hex, hexRange, plural } from '../trace/format.ts';
import {
  AC,
  type AdapterRef,
  AS,
  BWS,
  CTL,
  DREQ,
  NO_EXTRAS,
  PROCESSOR_MODES,
  PS,
  SBM,
  SKT,
  type SocketServices,
  VCTL,
  WC,
  type WindowLimits,
  WS,
} from './handler.ts';
import {
  bcd,
  bitmap,
  changesPower,
  flags,
  interfaceName,
  list,
  routing,
  type Scene,
  setBits,
  signals,
  speedName,
  tellSetPage,
  tellSetSocket,
  tellSetWindow,
  tellStatus,
  volts,
} from './wording.ts';

export type FunctionName = keyof SocketServices;

/** Any one function, for code that treats them all alike. Only GetAdapterCount has no arguments. */
export type Call = (args: Arguments | undefined) => object | undefined;
export type Arguments = AdapterRef & { readonly socket?: number; readonly window?: number };

/** How to show each field that is worth showing. */
export type Fields<T> = { readonly [K in keyof T]?: (value: NonNullable<T[K]>, scene: Scene) => string };

export interface Declaration<In, Out> {
  readonly code: number;
  /** Every one is a whole number. */
  readonly in: Fields<In>;
  /** The inputs that a caller may leave out. */
  readonly optional?: object;
  readonly out?: Fields<Out>;
  /** What is asked, without a full stop. */
  ask(args: In, scene: Scene): string;
  /** What came of it, as a clause; empty if there is nothing to add. */
  answer?(result: Out, scene: Scene, args: In): string;
  /** Whether this call belongs in the story. */
  story?(args: In, result: Out, scene: Scene): boolean;
  /** A bit for each socket that the call turned out to be about. */
  sockets?(result: Out): number;
}

const count = (value: number): string => String(value);
const number = (value: number): string => hex(value);
const sbm = flags(SBM);
const supply = (index: number, scene: Scene): string => `${index} (${volts(index, scene)})`;
const mode = (value: number): string => PROCESSOR_MODES[value] ?? String(value);
const limits = ({ firstByte, lastByte, reqGran }: WindowLimits): string =>
  `${hexRange(firstByte, lastByte - firstByte + 1)} in steps of ${formatSize(reqGran)}`;

const ADAPTER = { adapter: count };
const SOCKET = { ...ADAPTER, socket: count };
const WINDOW = { ...ADAPTER, window: count };
const PAGE = { ...WINDOW, page: count };
const EDC = { ...ADAPTER, edc: count };
const LEVELS = { activeHigh: bitmap, activeLow: bitmap };
const ADAPTER_SETTINGS = { state: flags(AS), scRouting: routing };
const WINDOW_INFO = { wndCaps: flags(WC), sockets: bitmap, memory: limits, io: limits };
const BRIDGE_SETTINGS = { socket: count, base: number, size: formatSize, state: flags(BWS) };
const WINDOW_SETTINGS = { ...BRIDGE_SETTINGS, state: flags(WS), speed: speedName };
const PAGE_SETTINGS = { state: flags(PS), offset: number };
const INTERFACE = { ctlInd: flags(CTL), ireqRouting: routing, ifType: interfaceName };
const EXTRAS = {
  vcontrol: flags(VCTL),
  dreq: (pin: number) => Object.keys(DREQ)[pin] ?? String(pin),
  dmaChannel: count,
  customIndex: count,
};
const SOCKET_SETTINGS = {
  scIntMask: sbm,
  vcc: supply,
  vpp1: supply,
  vpp2: supply,
  state: sbm,
  ...INTERFACE,
  ...EXTRAS,
};
const EDC_SETTINGS = { socket: count, state: number, type: number };

const onEdc =
  (verb: string) =>
  ({ edc }: { readonly edc: number }): string =>
    `${verb} checksum generator ${edc}`;

export const FUNCTIONS: {
  readonly [N in FunctionName]: Declaration<Parameters<SocketServices[N]>[0], ReturnType<SocketServices[N]>>;
} = {
  GetAdapterCount: {
    code: 0x80,
    in: undefined,
    out: { totalAdapters: count, signature: String },
    ask: () => 'Count the adapters',
    answer: ({ totalAdapters }) => count(totalAdapters),
  },
  GetSSInfo: {
    code: 0x83,
    in: ADAPTER,
    out: { compliance: bcd, numAdapters: count, firstAdapter: count },
    ask: ({ adapter }) => `Describe the handler of adapter ${adapter}`,
    answer: (info) => `release ${bcd(info.compliance)}, serving ${plural(info.numAdapters, 'adapter')}`,
  },
  InquireAdapter: {
    code: 0x84,
    in: ADAPTER,
    out: {
      numSockets: count,
      numWindows: count,
      numEdcs: count,
      numBridgeWindows: count,
      adpCaps: flags(AC),
      ...LEVELS,
      power: (table) => table.map(({ level }) => formatVolts(level)).join(', '),
    },
    ask: ({ adapter }) => `Ask what adapter ${adapter} has`,
    answer: (info) => `${plural(info.numSockets, 'socket')} and ${plural(info.numWindows, 'window')}`,
  },
  GetAdapter: {
    code: 0x85,
    in: ADAPTER,
    out: ADAPTER_SETTINGS,
    ask: ({ adapter }) => `Read the settings of adapter ${adapter}`,
    answer: ({ scRouting }) => `status changes go to ${routing(scRouting)}`,
  },
  SetAdapter: {
    code: 0x86,
    in: { ...ADAPTER, ...ADAPTER_SETTINGS },
    ask: ({ adapter, state, scRouting }) =>
      `${state & AS.POWERDOWN ? 'Power down' : 'Run'} adapter ${adapter}, with status changes on ${routing(scRouting)}`,
  },
  InquireWindow: {
    code: 0x87,
    in: WINDOW,
    out: WINDOW_INFO,
    ask: ({ window }) => `Ask what window ${window} can map`,
    answer: ({ memory, io }) => list([...(memory ? ['memory'] : []), ...(io ? ['I/O ports'] : [])]),
  },
  GetWindow: {
    code: 0x88,
    in: WINDOW,
    out: WINDOW_SETTINGS,
    ask: ({ window }) => `Read the settings of window ${window}`,
    answer: ({ state, base, size }) => (state & WS.ENABLED ? `open at ${hexRange(base, size)}` : 'closed'),
  },
  SetWindow: { code: 0x89, in: { ...WINDOW, ...WINDOW_SETTINGS }, ask: tellSetWindow },
  GetPage: {
    code: 0x8a,
    in: PAGE,
    out: PAGE_SETTINGS,
    ask: ({ window }) => `Read where window ${window} points`,
    answer: ({ state, offset }) =>
      state & PS.ENABLED
        ? `${state & PS.ATTRIBUTE ? 'attribute' : 'common'} memory from ${hex(offset)}`
        : 'nowhere',
  },
  SetPage: { code: 0x8b, in: { ...PAGE, ...PAGE_SETTINGS }, ask: tellSetPage },
  InquireSocket: {
    code: 0x8c,
    in: SOCKET,
    out: {
      scIntCaps: sbm,
      scRptCaps: sbm,
      ctlIndCaps: flags(CTL),
      sktCaps: flags(SKT),
      ...LEVELS,
      dmaChannels: bitmap,
      customInterfaces: (ids) => ids.map(number).join(', ') || 'none',
    },
    ask: (_, { socketName }) => `Ask what ${socketName} can do`,
    answer: ({ scIntCaps }) => `it interrupts for ${signals(scIntCaps)}`,
  },
  GetSocket: {
    code: 0x8d,
    in: SOCKET,
    out: SOCKET_SETTINGS,
    ask: (_, { socketName }) => `Read the settings of ${socketName}`,
    answer: ({ vcc, ifType }, scene) =>
      `${vcc ? volts(vcc, scene) : 'unpowered'}, ${interfaceName(ifType)} interface`,
  },
  SetSocket: {
    code: 0x8e,
    in: { ...SOCKET, ...SOCKET_SETTINGS },
    optional: NO_EXTRAS,
    ask: (to, scene) => tellSetSocket({ ...NO_EXTRAS, ...to }, scene),
    answer: (_, scene, to) =>
      to.vcc !== 0 && scene.look(to.socket).settings?.vcc === 0
        ? 'the card has gone, so the power stays off'
        : '',
    story: (to, _, { socket }) => changesPower(to, socket),
  },
  GetStatus: {
    code: 0x8f,
    in: SOCKET,
    out: { cardState: sbm, socketState: sbm, ...INTERFACE, sensedVcc: formatVolts },
    ask: (_, { socketName }) => `Look at ${socketName}`,
    answer: (status, scene, { socket }) => tellStatus(status, scene.look(socket).settings),
  },
  ResetSocket: {
    code: 0x90,
    in: SOCKET,
    ask: (_, { socketName }) => `Pulse RESET in ${socketName}`,
    story: () => true,
  },
  InquireEDC: {
    code: 0x95,
    in: EDC,
    out: { sockets: bitmap, caps: number, types: number },
    ask: onEdc('Describe'),
  },
  GetEDC: { code: 0x96, in: EDC, out: EDC_SETTINGS, ask: onEdc('Read the settings of') },
  SetEDC: { code: 0x97, in: { ...EDC, ...EDC_SETTINGS }, ask: onEdc('Set up') },
  StartEDC: { code: 0x98, in: EDC, ask: onEdc('Start') },
  PauseEDC: { code: 0x99, in: EDC, ask: onEdc('Pause') },
  ResumeEDC: { code: 0x9a, in: EDC, ask: onEdc('Resume') },
  StopEDC: { code: 0x9b, in: EDC, ask: onEdc('Stop') },
  ReadEDC: { code: 0x9c, in: EDC, out: { value: number }, ask: onEdc('Read') },
  GetVendorInfo: {
    code: 0x9d,
    in: ADAPTER,
    out: { release: bcd, vendor: String },
    ask: ({ adapter }) => `Ask who wrote the handler of adapter ${adapter}`,
    answer: ({ vendor, release }) => `${vendor}, release ${bcd(release)}`,
  },
  AcknowledgeInterrupt: {
    code: 0x9e,
    in: ADAPTER,
    out: { sockets: bitmap },
    ask: ({ adapter }) => `Ask adapter ${adapter} what changed`,
    answer: ({ sockets }, scene) =>
      setBits(sockets)
        .map(scene.look)
        .map(({ name, settings }) => `${signals(settings?.state ?? 0)} in ${name}`)
        .join('; ') || 'nothing',
    story: (_, { sockets }) => sockets !== 0,
    sockets: ({ sockets }) => sockets,
  },
  GetSetPriorHandler: {
    code: 0x9f,
    in: { ...ADAPTER, mode: count },
    ask: (at) => `${at.mode === 1 ? 'Replace' : 'Get'} the handler before that of adapter ${at.adapter}`,
    answer: ({ handler }) => (handler ? '' : 'there was none'),
  },
  GetSetSSAddr: {
    code: 0xa0,
    in: { ...ADAPTER, mode, subfunction: count },
    out: { numAddData: count },
    ask: ({ adapter, subfunction }) =>
      `${subfunction === 2 ? 'Set' : 'Get'} the ${subfunction ? 'data areas' : 'entry point'} of adapter ${adapter}'s handler`,
  },
  GetAccessOffsets: {
    code: 0xa1,
    in: { ...ADAPTER, mode, numDesired: count },
    out: { numAvail: count },
    ask: ({ adapter }) => `Get the routines that reach card memory through adapter ${adapter}'s registers`,
  },
  AccessConfigurationSpace: {
    code: 0xa2,
    in: { ...SOCKET, function: count, action: count, location: number, data: number },
    out: { data: number },
    ask: (at, { socketName }) =>
      `${at.action ? `Write ${hex(at.data, 8)} to` : 'Read'} configuration space at ${hex(at.location)} of function ${at.function} in ${socketName}`,
    answer: ({ data }, _, { action }) => (action ? '' : hex(data, 8)),
  },
  InquireBridgeWindow: {
    code: 0xa3,
    in: WINDOW,
    out: WINDOW_INFO,
    ask: ({ window }) => `Ask what bridge window ${window} can pass`,
  },
  GetBridgeWindow: {
    code: 0xa4,
    in: WINDOW,
    out: BRIDGE_SETTINGS,
    ask: ({ window }) => `Read the settings of bridge window ${window}`,
  },
  SetBridgeWindow: {
    code: 0xa5,
    in: { ...WINDOW, ...BRIDGE_SETTINGS },
    ask: ({ window, base, size, state }, { socketName }) =>
      state & BWS.ENABLED
        ? `Pass ${state & BWS.IO ? 'ports' : 'memory'} ${hexRange(base, size)} to ${socketName} through bridge window ${window}`
        : `Close bridge window ${window} of ${socketName}`,
  },
  VendorSpecific: {
    code: 0xae,
    in: { ...ADAPTER, request: count },
    out: { data: number },
    ask: ({ adapter, request }) => `Make vendor request ${request} of adapter ${adapter}`,
    answer: ({ data }) => hex(data),
  },
};

/** Builds an object with one method for each function. */
export function eachFunction<T extends Record<FunctionName, unknown>>(make: (name: FunctionName) => Call): T {
  return Object.fromEntries(
    (Object.keys(FUNCTIONS) as FunctionName[]).map((name) => [name, make(name)]),
  ) as T;
}
