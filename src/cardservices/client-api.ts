/** All that a driver needs of Card Services, and all that it may import. */
import type { TypedApi } from './core/typed.ts';
import type { SERVICES } from './table.ts';

export { CARD_SPACE } from '../socketservices/handler.ts';
export { nsToSpeed, speedToNs } from '../socketservices/speed.ts';
export { type Result, Status, type StatusName } from '../socketservices/status.ts';
export {
  formatDuration,
  formatMac,
  formatSize,
  formatVolts,
  hex,
  hexRange,
  plural,
} from '../trace/format.ts';
export type { Json } from '../trace/record.ts';
export { answerClientInfo } from './advanced/client-list.ts';
export { type EntryState, EraseQueue } from './bulk/erase-queue.ts';
export { type MediaAccess, type MediaAccessTable, transferBytes } from './bulk/media-access-table.ts';
export {
  finishMtdRequest,
  type MtdRequest,
  type MtdWait,
  readMtdRequest,
  retryMtdRequest,
} from './bulk/mtd-request.ts';
export { PART_TYPE } from './bulk/partitions.ts';
export { CS_LEVEL } from './client/registration.ts';
export {
  type ClientCallback,
  type ClientEvent,
  type EventName,
  RESUME,
  SUSPEND_TYPES,
} from './core/events.ts';
export { ANY_TUPLE } from './utilities/tuples.ts';

/**
 * A method for each service. It takes the packet's fields by name, with `handle` and any pointer beside
 * them; a field left out is zero. It returns `ok` with the fields as they came back, or a status and a reason.
 */
export type CardServices = TypedApi<typeof SERVICES>;
