// What a page needs of the layers below, without the machine itself: types, and tables of plain data.
import type {
  CisSnapshot,
  ClientSnapshot,
  ResourceSnapshot,
  SocketSnapshot,
} from '../cardservices/snapshot.ts';
import type { AtaState } from '../drivers/ata.ts';
import type { EthernetState } from '../drivers/ethernet.ts';
import type { FtlState } from '../drivers/ftl/index.ts';
import type { MemoryToolState } from '../drivers/memory-tool/jobs.ts';
import type { SerialState } from '../drivers/serial.ts';
import type {
  BlocksState,
  CardState,
  IrqsState,
  MechanismState,
  PinsState,
  RegistersState,
} from '../trace/state.ts';

export { EVENT_MASK } from '../cardservices/core/events.ts';
export type { HandleKind } from '../cardservices/core/handles.ts';
export type { Service } from '../cardservices/core/service.ts';
export type { Field, FlagPart, Layout } from '../cardservices/packet/field.ts';
export type { SocketPhase, SocketSnapshot } from '../cardservices/snapshot.ts';
export { describeRegisters, type RegisterView } from '../emulator/adapters/index.ts';
export type { Input } from './inputs/index.ts';
export type { News, SessionCard } from './session.ts';

/** The trace's state keys, each with the type of its value. */
export interface TraceState {
  [key: `socket.${number}.pins`]: PinsState;
  [key: `socket.${number}.card`]: CardState;
  [key: `socket.${number}.registers`]: RegistersState;
  [key: `socket.${number}.mechanism`]: MechanismState;
  [key: `socket.${number}.blocks`]: BlocksState;
  [key: `cs.socket.${number}`]: SocketSnapshot;
  [key: `cs.cis.${number}`]: CisSnapshot | null;
  [key: `driver.${string}`]: unknown;
  'driver.serial': { devices: readonly SerialState[] } | null;
  'driver.ethernet': { devices: readonly EthernetState[] } | null;
  'driver.ata': { devices: readonly AtaState[] } | null;
  'driver.ftl': readonly FtlState[] | null;
  'driver.memory-tool': MemoryToolState | null;
  'host.irqs': IrqsState;
  'cs.clients': readonly ClientSnapshot[];
  'cs.resources': readonly ResourceSnapshot[];
  'dos.resident': readonly string[];
  drivers: readonly string[];
}
