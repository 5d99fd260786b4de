/** How the values in Socket Services calls read in the trace. */
import { formatDuration, formatVolts, hex, hexRange } from '../trace/format.ts';
import {
  type AdapterInfo,
  IF,
  IRQ,
  type PageSettings,
  PS,
  SBM,
  type SocketSettings,
  type SocketStatus,
  VCTL,
  type WindowSettings,
  WS,
} from './handler.ts';
import { SPEED_WAIT, speedToNs } from './speed.ts';

/** What a sentence may know besides the call's arguments. */
export interface Scene {
  /** The adapter's power table; empty if there is no such adapter. */
  readonly power: AdapterInfo['power'];
  /** The socket that the call is about, by its logical number: "socket 2". */
  readonly socketName: string;
  /** The changes for which that socket can interrupt. */
  readonly scIntCaps: number;
  /** The settings before the call, of the socket and the window that it names. */
  readonly socket: SocketSettings | undefined;
  readonly window: WindowSettings | undefined;
  /** Another socket of the adapter, as it stands now. */
  look(socket: number): { readonly name: string; readonly settings: SocketSettings | undefined };
}

export function list(items: readonly string[]): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} and ${items.at(-1)}`;
}

export function setBits(map: number): number[] {
  return Array.from({ length: 32 }, (_, bit) => bit).filter((bit) => map & (1 << bit));
}

function named(bits: Readonly<Record<string, number>>, value: number): string[] {
  return Object.entries(bits).flatMap(([name, bit]) => (value & bit ? [name] : []));
}

const explained = (value: number, meaning: string): string => hex(value) + (meaning && ` (${meaning})`);

export const flags =
  (bits: Readonly<Record<string, number>>) =>
  (value: number): string =>
    explained(value, named(bits, value).join(', '));

export const bitmap = (value: number): string => explained(value, setBits(value).join(', '));

export const bcd = (value: number): string =>
  `${(value >> 8).toString(16)}.${(value & 0xff).toString(16).padStart(2, '0')}`;

export const routing = (value: number): string =>
  value & IRQ.ENABLE ? `IRQ ${value & IRQ.LEVEL}` : 'no IRQ';

export function interfaceName(ifType: number): string {
  return ['CardBus', 'memory', 'I/O', 'custom'][ifType] ?? `type ${hex(ifType)}`;
}

export function speedName(speed: number): string {
  const ns = speedToNs(speed);
  const parts = [...(ns === undefined ? [] : [formatDuration(ns)]), ...(speed & SPEED_WAIT ? ['WAIT#'] : [])];
  return parts.join(' with ') || 'no speed';
}

export function volts(index: number, { power }: Scene): string {
  const entry = power[index];
  return entry ? formatVolts(entry.level) : `power entry ${index}`;
}

const SIGNALS = {
  'card detect': SBM.CD,
  READY: SBM.RDYBSY,
  BVD1: SBM.BVD1,
  BVD2: SBM.BVD2,
  'write protect': SBM.WP,
  'the lock': SBM.LOCKED,
  'the eject request': SBM.EJECT,
  'the insert request': SBM.INSERT,
} as const;

export const signals = (bits: number): string => list(named(SIGNALS, bits));

export function tellStatus(
  { cardState, socketState, ifType, sensedVcc }: SocketStatus,
  socket: SocketSettings | undefined,
): string {
  const changed = signals(socketState) && `; ${signals(socketState)} changed`;
  if (!(cardState & SBM.CD)) return `empty${changed}`;
  if (socket?.vcc === 0) {
    const kind = ifType === IF.CARDBUS ? 'CardBus ' : sensedVcc === 50 ? '' : `${formatVolts(sensedVcc)} `;
    return `a ${kind}card, unpowered${changed}`;
  }
  // On the I/O interface the status pins have other jobs.
  if (ifType !== IF.MEMORY) return `a card, on the ${interfaceName(ifType)} interface${changed}`;
  const facts = [
    cardState & SBM.RDYBSY ? 'ready' : 'busy',
    cardState & SBM.WP ? 'write-protected' : '',
    cardState & SBM.BVD1 ? 'battery dead' : cardState & SBM.BVD2 ? 'battery low' : '',
  ];
  return `a card, ${facts.filter(Boolean).join(', ')}${changed}`;
}

export function changesPower(
  to: Pick<SocketSettings, 'vcc' | 'vpp1' | 'vpp2'>,
  from: SocketSettings | undefined,
): boolean {
  if (!from) return false;
  return to.vcc !== from.vcc || (to.vcc !== 0 && (to.vpp1 !== from.vpp1 || to.vpp2 !== from.vpp2));
}

function tellPower(to: SocketSettings, from: SocketSettings, scene: Scene): string {
  const { socketName } = scene;
  const vpp =
    to.vpp1 === to.vpp2
      ? `Vpp at ${volts(to.vpp1, scene)}`
      : `Vpp1 at ${volts(to.vpp1, scene)} and Vpp2 at ${volts(to.vpp2, scene)}`;
  if (to.vcc === 0) return `switch off the power to ${socketName}`;
  if (to.vcontrol & VCTL.CISREAD && to.vcc !== from.vcc)
    return `power ${socketName} at the voltage that the card's pins ask for`;
  if (to.vcc === from.vcc) return `supply ${socketName} with ${vpp}`;
  const plain = to.vpp1 === to.vpp2 && (to.vpp1 === to.vcc || to.vpp1 === 0);
  return `power ${socketName} at ${volts(to.vcc, scene)}${plain ? '' : `, with ${vpp}`}`;
}

/** SetSocket sets everything at once, so its sentence names only what differs. */
export function tellSetSocket(to: SocketSettings, scene: Scene): string {
  const { socket: from, socketName } = scene;
  if (!from) return `Set up ${socketName}`;
  const steps: string[] = [];
  const it = (): string => (steps.length > 0 ? 'it' : socketName);
  const its = (): string => (steps.length > 0 ? 'its' : `${socketName}'s`);
  if (changesPower(to, from)) steps.push(tellPower(to, from, scene));
  if (to.ifType !== from.ifType) steps.push(`switch ${it()} to the ${interfaceName(to.ifType)} interface`);
  if (routing(to.ireqRouting) !== routing(from.ireqRouting)) {
    steps.push(`route ${its()} IREQ# to ${routing(to.ireqRouting)}`);
  }
  if (to.dreq !== from.dreq || (to.dreq && to.dmaChannel !== from.dmaChannel)) {
    steps.push(to.dreq ? `connect ${it()} to DMA channel ${to.dmaChannel}` : `turn ${its()} DMA off`);
  }
  const watched = to.scIntMask & scene.scIntCaps & ~from.scIntMask;
  const ignored = from.scIntMask & ~to.scIntMask;
  if (watched) steps.push(`watch ${it()} for changes of ${signals(watched)}`);
  if (ignored) steps.push(`stop watching ${it()} for changes of ${signals(ignored)}`);
  if (to.ctlInd !== from.ctlInd) steps.push(`set ${its()} controls to ${hex(to.ctlInd)}`);
  if (to.state & from.state) steps.push(`clear ${its()} latched change of ${signals(to.state & from.state)}`);
  const sentence = steps.join('; ') || `leave ${socketName} as it is`;
  return sentence.charAt(0).toUpperCase() + sentence.slice(1);
}

export function tellSetWindow(
  to: WindowSettings & { readonly window: number },
  { socketName }: Scene,
): string {
  if (!(to.state & WS.ENABLED)) return `Close window ${to.window} of ${socketName}`;
  const range = hexRange(to.base, to.size);
  const width = to.state & WS.BIT16 ? '16-bit' : '8-bit';
  return to.state & WS.IO
    ? `Pass ports ${range} to ${socketName} through window ${to.window}, ${width}`
    : `Place window ${to.window} of ${socketName} at ${range}, ${width}, ${speedName(to.speed)}`;
}

export function tellSetPage(to: PageSettings & { readonly window: number }, scene: Scene): string {
  const { window, socketName } = scene;
  const placed = window && window.state & WS.ENABLED;
  const source = placed ? hexRange(window.base, window.size) : `window ${to.window}`;
  if (!(to.state & PS.ENABLED)) return `Unmap ${source}`;
  const space = to.state & PS.ATTRIBUTE ? 'attribute' : 'common';
  const access = to.state & PS.WP ? ', read-only' : '';
  return `Map ${source} to ${space} memory from ${hex(to.offset)} in ${socketName}${access}`;
}
