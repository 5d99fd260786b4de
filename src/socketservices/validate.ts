/** Checks a request against what the Inquire functions report, before anything is changed. */
import { formatDuration, formatSize, formatVolts, hex, hexRange } from '../trace/format.ts';
import {
  type AdapterInfo,
  type AdapterSettings,
  AS,
  CARD_SPACE,
  IF,
  IRQ,
  type PageSettings,
  PS,
  PWR,
  type SocketInfo,
  type SocketSettings,
  WC,
  type WindowInfo,
  type WindowLimits,
  type WindowSettings,
  WS,
} from './handler.ts';
import { SPEED_WAIT, speedToNs } from './speed.ts';
import { type FailureName, Refusal } from './status.ts';

type Levels = Pick<AdapterInfo, 'activeHigh' | 'activeLow'>;
type MemoryLimits = NonNullable<WindowInfo['memory']>;

function checkBits(what: string, value: number, allowed: number): void {
  if (value === (value & allowed)) return;
  throw new Refusal('BAD_ATTRIBUTE', `${what} ${hex(value)} has bits that this adapter does not support`);
}

function checkMultiple(status: FailureName, what: string, value: number, step: number): void {
  if (value % step === 0) return;
  throw new Refusal(status, `${what} ${hex(value)} is not a multiple of ${formatSize(step)}`);
}

/** IRQ_HIGH is a choice only on a level that offers both polarities, so it is never a reason to refuse. */
function checkRouting(what: string, routing: number, { activeHigh, activeLow }: Levels): void {
  if (routing !== (routing & (IRQ.LEVEL | IRQ.HIGH | IRQ.ENABLE))) {
    throw new Refusal('BAD_IRQ', `routing ${hex(routing)} has reserved bits set`);
  }
  const level = routing & IRQ.LEVEL;
  if (routing & IRQ.ENABLE && !((activeHigh | activeLow) & (1 << level))) {
    throw new Refusal('BAD_IRQ', `the adapter cannot route ${what} to IRQ ${level}`);
  }
}

export function checkAdapter(to: AdapterSettings, levels: Levels): void {
  checkBits('adapter state', to.state, AS.POWERDOWN | AS.MAINTAIN);
  checkRouting('status changes', to.scRouting, levels);
}

function checkSupply(name: 'Vcc' | 'Vpp1' | 'Vpp2', index: number, power: AdapterInfo['power']): void {
  const status = name === 'Vcc' ? 'BAD_VCC' : 'BAD_VPP';
  const entry = power[index];
  if (!entry) throw new Refusal(status, `the power table has no entry ${index} for ${name}`);
  if (!(entry.validSignals & { Vcc: PWR.VCC, Vpp1: PWR.VPP1, Vpp2: PWR.VPP2 }[name])) {
    throw new Refusal(status, `the adapter cannot put ${formatVolts(entry.level)} on ${name}`);
  }
}

export function checkSocket(to: SocketSettings, info: SocketInfo, power: AdapterInfo['power']): void {
  checkSupply('Vcc', to.vcc, power);
  checkSupply('Vpp1', to.vpp1, power);
  checkSupply('Vpp2', to.vpp2, power);
  if ((to.ifType !== IF.MEMORY && to.ifType !== IF.IO) || !(info.sktCaps & to.ifType)) {
    throw new Refusal('BAD_TYPE', `the socket has no interface of type ${hex(to.ifType)}`);
  }
  checkRouting('IREQ#', to.ireqRouting, info);
  checkBits('control and indicator state', to.ctlInd, info.ctlIndCaps);
}

function checkPlace({ base, size }: WindowSettings, limits: WindowLimits, reqBase: number): void {
  const { firstByte, lastByte, minSize, maxSize } = limits;
  if (size < minSize || size > maxSize) {
    const sizes = `${formatSize(minSize)} to ${formatSize(maxSize)}`;
    throw new Refusal('BAD_SIZE', `the window can cover ${sizes}, not ${formatSize(size)}`);
  }
  checkMultiple('BAD_SIZE', 'size', size, limits.reqGran);
  checkMultiple('BAD_BASE', 'base', base, reqBase);
  if (base < firstByte || base + size - 1 > lastByte) {
    const reach = hexRange(firstByte, lastByte - firstByte + 1);
    throw new Refusal('BAD_BASE', `${hexRange(base, size)} is not within the window's reach, ${reach}`);
  }
}

function checkSpeed(speed: number, { slowest }: MemoryLimits, canWait: boolean): void {
  const waits = canWait && (speed & SPEED_WAIT) !== 0;
  if (waits && speed === SPEED_WAIT) return;
  const ns = speed === (speed & 0xff) ? speedToNs(speed) : undefined;
  if (ns === undefined) throw new Refusal('BAD_SPEED', `speed ${hex(speed)} is a reserved code`);
  const limit = speedToNs(slowest) ?? 0;
  if (ns > limit && !waits) {
    const needs = `a cycle of ${formatDuration(ns)} needs WAIT#`;
    throw new Refusal('BAD_SPEED', `${needs}: the slowest speed without it is ${formatDuration(limit)}`);
  }
}

export function checkWindow(to: WindowSettings, info: WindowInfo): void {
  if (!(info.sockets & (1 << to.socket))) {
    throw new Refusal('BAD_SOCKET', 'the window is wired to another socket');
  }
  checkBits('window state', to.state, WS.IO | WS.ENABLED | WS.BIT16);
  // A window that is off decodes nothing, so closing one needs no valid place or speed.
  if (!(to.state & WS.ENABLED)) return;
  if (to.state & WS.IO) {
    if (!info.io) throw new Refusal('BAD_TYPE', 'the window maps memory, not I/O ports');
    checkPlace(to, info.io, 1);
  } else {
    if (!info.memory) throw new Refusal('BAD_TYPE', 'the window maps I/O ports, not memory');
    checkPlace(to, info.memory, info.memory.reqBase);
    checkSpeed(to.speed, info.memory, (info.wndCaps & WC.WAIT) !== 0);
  }
}

/** Returns the limits of the window whose page this is. */
export function checkPageNumber(page: number, { memory }: WindowInfo): MemoryLimits {
  if (!memory) throw new Refusal('BAD_WINDOW', 'an I/O window has no pages');
  if (page !== 0) throw new Refusal('BAD_PAGE', `the window is unpaged, so it has no page ${page}`);
  return memory;
}

export function checkPage({ state, offset }: PageSettings, { reqOffset }: MemoryLimits): void {
  checkBits('page state', state, PS.ATTRIBUTE | PS.ENABLED | PS.WP);
  checkMultiple('BAD_OFFSET', 'card offset', offset, reqOffset);
  if (offset < 0 || offset >= CARD_SPACE) {
    throw new Refusal(
      'BAD_OFFSET',
      `card offset ${hex(offset)} is outside a card's ${formatSize(CARD_SPACE)}`,
    );
  }
}
