import { CheckEraseQueue, DeregisterEraseQueue, RegisterEraseQueue } from './erase-services.ts';
import { CloseMemory, CopyMemory, OpenMemory, ReadMemory, WriteMemory } from './memory-services.ts';
import { GetFirstPartition, GetNextPartition } from './partitions.ts';
import { GetFirstRegion, GetNextRegion, RegisterMTD, SetRegion } from './region-services.ts';

/** The Bulk Memory group (3.3.3), with the services that describe memory and register its MTDs. */
export const BULK_SERVICES = [
  OpenMemory,
  CloseMemory,
  ReadMemory,
  WriteMemory,
  CopyMemory,
  RegisterEraseQueue,
  CheckEraseQueue,
  DeregisterEraseQueue,
  GetFirstRegion,
  GetNextRegion,
  GetFirstPartition,
  GetNextPartition,
  RegisterMTD,
  SetRegion,
] as const;
