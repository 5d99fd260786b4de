import type { StatusName } from '../../socketservices/status.ts';
import type { MediaAccessTable } from '../bulk/media-access-table.ts';

/** The bits of an event mask (5.37). */
export const EVENT_MASK = {
  writeProtect: 0,
  cardLock: 1,
  ejectionRequest: 2,
  insertionRequest: 3,
  batteryDead: 4,
  batteryLow: 5,
  readyChange: 6,
  cardDetect: 7,
  powerManagement: 8,
  reset: 9,
  socketServicesUpdate: 10,
  requestAttention: 11,
} as const;

export interface EventDeclaration {
  readonly code: number;
  readonly section: string;
  /** The bit that gates it. An event with none is always delivered. */
  readonly mask?: keyof typeof EVENT_MASK;
  /** Finishes the sentence "The client hears that ...". */
  readonly news: string;
  /** Card Services reads the client's answer. */
  readonly answered?: true;
  /** The client may not call Card Services from it. */
  readonly busy?: true;
  /** It concerns no socket. */
  readonly global?: true;
}

/** Appendix B. */
export const EVENTS = {
  BATTERY_DEAD: { code: 0x01, section: '3.5.1', mask: 'batteryDead', news: "the card's battery is dead" },
  BATTERY_LOW: { code: 0x02, section: '3.5.2', mask: 'batteryLow', news: "the card's battery is low" },
  CARD_LOCK: { code: 0x03, section: '3.5.4', mask: 'cardLock', news: 'the card is locked in' },
  CARD_READY: { code: 0x04, section: '3.5.5', mask: 'readyChange', news: 'the card is ready' },
  CARD_REMOVAL: { code: 0x05, section: '3.5.6', mask: 'cardDetect', news: 'the card has gone' },
  CARD_UNLOCK: { code: 0x06, section: '3.5.8', mask: 'cardLock', news: 'the card is unlocked' },
  EJECTION_COMPLETE: {
    code: 0x07,
    section: '3.5.10',
    mask: 'ejectionRequest',
    news: 'the motor has ejected the card',
  },
  EJECTION_REQUEST: {
    code: 0x08,
    section: '3.5.11',
    mask: 'ejectionRequest',
    answered: true,
    news: 'the user wants the card ejected',
  },
  INSERTION_COMPLETE: {
    code: 0x09,
    section: '3.5.15',
    mask: 'insertionRequest',
    news: 'the motor has drawn the card in',
  },
  INSERTION_REQUEST: {
    code: 0x0a,
    section: '3.5.16',
    mask: 'insertionRequest',
    answered: true,
    news: 'the user wants a card drawn in',
  },
  PM_RESUME: {
    code: 0x0b,
    section: '3.5.17',
    mask: 'powerManagement',
    global: true,
    news: 'the system is waking',
  },
  PM_SUSPEND: {
    code: 0x0c,
    section: '3.5.18',
    mask: 'powerManagement',
    global: true,
    answered: true,
    news: 'the system means to sleep',
  },
  EXCLUSIVE_COMPLETE: { code: 0x0d, section: '3.5.13', news: 'its request for sole use is decided' },
  EXCLUSIVE_REQUEST: {
    code: 0x0e,
    section: '3.5.14',
    answered: true,
    news: 'a client wants sole use of the card',
  },
  RESET_PHYSICAL: { code: 0x0f, section: '3.5.22', mask: 'reset', news: 'the card is about to be reset' },
  RESET_REQUEST: {
    code: 0x10,
    section: '3.5.23',
    mask: 'reset',
    answered: true,
    news: 'a client wants the card reset',
  },
  CARD_RESET: { code: 0x11, section: '3.5.7', mask: 'reset', news: 'the card has been reset' },
  MTD_REQUEST: {
    code: 0x12,
    section: '3.6.2',
    answered: true,
    busy: true,
    news: 'it has memory to read, write, copy or erase',
  },
  CLIENT_INFO: {
    code: 0x14,
    section: '3.5.9',
    answered: true,
    busy: true,
    global: true,
    news: 'someone asks who it is',
  },
  TIMER_EXPIRED: { code: 0x15, section: '3.5.25', global: true, news: 'its timer has run out' },
  SS_UPDATED: {
    code: 0x16,
    section: '3.5.24',
    mask: 'socketServicesUpdate',
    news: 'the set of sockets has changed',
  },
  WRITE_PROTECT: {
    code: 0x17,
    section: '3.5.26',
    mask: 'writeProtect',
    news: 'the write-protect switch has moved',
  },
  REQUEST_ATTENTION: {
    code: 0x18,
    section: '3.5.20',
    mask: 'requestAttention',
    news: 'the card wants attention',
  },
  CARD_INSERTION: { code: 0x40, section: '3.5.3', mask: 'cardDetect', news: 'a card is ready for use' },
  RESET_COMPLETE: { code: 0x80, section: '3.5.21', news: 'the reset it asked for is over' },
  ERASE_COMPLETE: { code: 0x81, section: '3.5.12', news: 'an erase it queued is over' },
  REGISTRATION_COMPLETE: {
    code: 0x82,
    section: '3.5.19',
    global: true,
    news: 'it now knows of every card already present',
  },
} as const satisfies Record<string, EventDeclaration>;

export type EventName = keyof typeof EVENTS;

const NAMES = new Map<number, EventName>(
  Object.entries(EVENTS).map(([name, { code }]) => [code, name as EventName]),
);

export function eventName(code: number): EventName | undefined {
  return NAMES.get(code);
}

/** PM_SUSPEND's Info, by value (3.5.18). */
export const SUSPEND_TYPES = ['SNAPSHOT_REQUEST', 'QUERY_REQUEST', 'CONSERVE_POWER', 'NO_POWER'] as const;
/** PM_RESUME's Info and Misc (3.5.17). */
export const RESUME = { NORMAL_RESUME: 1, CRITICAL_RESUME: 2, BEGIN_RESUME: 1, END_RESUME: 2 } as const;

/** The high byte of SS_UPDATED's Info (3.4.11). */
export const SS_UPDATES = {
  PreviousReplaced: 0,
  SocketsAdded: 1,
  SocketsRemoved: 2,
  SocketRenumber: 3,
} as const;

/** The arguments that only some events carry. */
export interface EventExtras {
  buffer?: Uint8Array;
  /** Bytes 0-23 of the request packet. */
  mtdRequest?: Uint8Array;
  mat?: MediaAccessTable;
}

/** The specification's generic callback arguments (3.4). The function is the high byte of `socket`. */
export interface RawEvent extends EventExtras {
  code: number;
  socket: number;
  info: number;
  misc: number;
  clientData: Uint8Array;
}

/** Returning nothing means SUCCESS. */
// biome-ignore lint/suspicious/noConfusingVoidType: a callback may have no return statement
export type Callback = (event: RawEvent) => number | void;

/** An event as a typed client receives it: named, with socket and function apart. */
export interface ClientEvent extends RawEvent {
  name: EventName;
  function: number;
}

// biome-ignore lint/suspicious/noConfusingVoidType: a callback may have no return statement
export type ClientCallback = (event: ClientEvent) => StatusName | number | void;
