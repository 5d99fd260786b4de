/** The MTD_REQUEST packet (3.6.2), as both Card Services and an MTD see it. */
import { Status, type StatusName } from '../../socketservices/status.ts';
import { code, flags, socketAndFunction, speed, uint, type Values } from '../packet/field.ts';
import { readPacket, writePacket } from '../packet/layout.ts';

/** What Card Services waits for before it retries a request, by MTDStatus. */
export const MTD_WAITS = ['MTD_WAITREQ', 'MTD_WAITTIMER', 'MTD_WAITRDY', 'MTD_WAITPOWER'] as const;
export type MtdWait = (typeof MTD_WAITS)[number];

/** The fields before the Media Access Table. */
export const MTD_REQUEST_LENGTH = 24;

export const MTD_REQUEST = {
  length: uint(0, 2, 'in'),
  ...socketAndFunction(2),
  srcCardOffset: code(4, 4, 'in'),
  /** Also where an erase starts. */
  destCardOffset: code(8, 4, 'in'),
  /** In bytes, but for an erase a power of two's exponent. */
  transferLength: uint(12, 4, 'in'),
  service: flags(16, 1, 'in', {
    command: { at: 0, bits: 2, options: ['erase', 'read', 'write', 'copy'] },
    disableErase: 2,
    verify: 3,
    readyContinued: 4,
    timeoutContinued: 5,
    last: 6,
    first: 7,
  }),
  accessSpeed: speed(17, 'in'),
  mtdId: code(18, 2, 'in'),
  mtdStatus: code(20, 2, 'out'),
  timeoutCount: uint(22, 2, 'out'),
} as const;

export type MtdRequest = Values<typeof MTD_REQUEST>;

export function readMtdRequest(packet: Uint8Array): MtdRequest {
  return readPacket(MTD_REQUEST, packet);
}

/** The packet has no room for words, so they travel beside it. */
const reasons = new WeakMap<Uint8Array, string>();

/**
 * Ends a request with the result that its client is to get. `reason` is a clause that says why it
 * failed, for the trace and for typed clients. An MTD returns what this returns.
 */
export function finishMtdRequest(packet: Uint8Array, result: StatusName, reason?: string): 'SUCCESS' {
  writePacket(MTD_REQUEST, packet, { mtdStatus: Status[result] });
  if (reason) reasons.set(packet, reason);
  return 'SUCCESS';
}

export function reasonGiven(packet: Uint8Array): string | undefined {
  return reasons.get(packet);
}

/** Asks for the request again once `wait` is over or `timeoutMs` have passed. An MTD returns what this returns. */
export function retryMtdRequest(packet: Uint8Array, wait: MtdWait, timeoutMs = 0): 'BUSY' {
  writePacket(MTD_REQUEST, packet, { mtdStatus: MTD_WAITS.indexOf(wait), timeoutCount: timeoutMs });
  return 'BUSY';
}
