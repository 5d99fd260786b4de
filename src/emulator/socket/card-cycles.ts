/** What a bus cycle does once it reaches a socket, whichever adapter made it. */
import type { CycleShape } from '../../trace/cycle.ts';
import { BAD_DATA } from '../../trace/cycle-log.ts';
import { formatDuration, hex } from '../../trace/format.ts';
import type { Card } from '../cards/card.ts';
import { floating } from '../cards/device.ts';
import { CARD_TIMING } from '../cards/timing.ts';
import { PAGE_SIZE } from '../isa/target.ts';
import type { Socket } from './socket.ts';

/** The data lines that have not settled when a cycle ends too soon. */
const UNSETTLED = 0xa5a5;

export interface DeviceTiming {
  readonly speedNs?: number;
  readonly waitNs?: number;
}
const NO_DEVICE: DeviceTiming = {};
const ATTRIBUTE_READ: DeviceTiming = { speedNs: CARD_TIMING.attributeAccess.ns };
const ATTRIBUTE_WRITE: DeviceTiming = { speedNs: CARD_TIMING.attributeWrite.ns };

/** The timing of whatever would answer at a card address. */
export function deviceTiming(
  socket: Socket,
  space: CycleShape['space'],
  address: number,
  write: boolean,
): DeviceTiming {
  const card = socket.reachable;
  if (!card?.usable) return NO_DEVICE;
  if (space === 'attribute') return write ? ATTRIBUTE_WRITE : ATTRIBUTE_READ;
  const holder =
    space === 'io' ? card.io.functionAt(address) : card.common.tileAt(address & card.common.mask);
  return holder?.device ?? NO_DEVICE;
}

function read(card: Card, { space, lanes, strobeFall, strobeRise }: CycleShape, address: number): number {
  if (space === 'common') return card.readCommon(address, lanes, strobeRise - strobeFall);
  return space === 'io' ? card.io.transfer(address, lanes, false, 0) : card.readAttribute(address, lanes);
}

function write(card: Card, { space, lanes }: CycleShape, address: number, value: number): void {
  if (space === 'common') card.writeCommon(address, value, lanes);
  else if (space === 'io') card.io.transfer(address, lanes, true, value);
  else card.writeAttribute(address, value);
}

/** Runs as the strobe rises. Returns the data on the bus, with BAD_DATA set if it went wrong. */
export function transfer(socket: Socket, shape: CycleShape, address: number, value: number): number {
  const card = socket.reachable;
  const lines = floating(shape.lanes);
  if (!card || shape.socket === null) return shape.write ? value : lines;
  if (card.usable && shape.dataValid <= shape.strobeRise) {
    if (!shape.write) return read(card, shape, address) & lines;
    write(card, shape, address, value);
    return value;
  }
  reportBadCycle(socket, card, shape, address);
  if (shape.write) return value | BAD_DATA;
  return (card.usable ? (read(card, shape, address) ^ UNSETTLED) & lines : lines) | BAD_DATA;
}

function reportBadCycle(socket: Socket, card: Card, shape: CycleShape, address: number): void {
  socket.faults.report(card.usable ? 'window-too-fast' : 'Card not ready', () => {
    const place = `${shape.space === 'io' ? 'port' : `${shape.space} address`} ${hex(address)}`;
    const outcome = shape.write ? `A write to ${place} is lost` : `A read of ${place} returns bad data`;
    if (!card.usable) return `${outcome}. The card cannot answer: ${card.problem}.`;
    const [allowed, needed] = [shape.strobeRise, shape.dataValid].map(formatDuration);
    return `${outcome}: the window allows ${allowed} and the card needs ${needed}.`;
  });
}

/** The words of a whole page of common memory, if nothing there has side effects. */
export function plainPage(
  socket: Socket,
  address: number,
): { words: Uint16Array; writable: boolean } | undefined {
  const card = socket.reachable;
  if (!card?.usable) return undefined;
  const decoded = address & card.common.mask;
  const tile = card.common.tileAt(decoded);
  if (!tile?.device.plain) return undefined;
  const bytes = tile.device.plain.subarray(decoded - tile.offset);
  if (bytes.length < PAGE_SIZE || bytes.byteOffset & 1) return undefined;
  const words = new Uint16Array(bytes.buffer, bytes.byteOffset, PAGE_SIZE / 2);
  return { words, writable: (tile.device.plainWrites ?? false) && !card.writeProtect };
}
