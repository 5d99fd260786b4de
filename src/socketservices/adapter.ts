/**
 * What an adapter family supplies to `createHandler`: the parts that touch its registers.
 * Arguments have been checked against each part's `info` before they arrive here.
 */
import type { Host } from '../emulator/host.ts';
import type {
  AdapterInfo,
  AdapterSettings,
  BridgeWindowSettings,
  CardAccess,
  EdcInfo,
  EdcSettings,
  PageSettings,
  SocketInfo,
  SocketSettings,
  SocketStatus,
  WindowInfo,
  WindowSettings,
} from './handler.ts';

export interface Family {
  /** The handler's name. */
  readonly vendor: string;
  /** Probes the bus as far as it is asked, and leaves the sockets of each adapter that it finds unpowered. */
  find(host: Host): Generator<Adapter>;
}

export interface Adapter {
  readonly info: Omit<AdapterInfo, 'numSockets' | 'numWindows' | 'numEdcs' | 'numBridgeWindows'>;
  readonly sockets: readonly AdapterSocket[];
  readonly windows: readonly AdapterWindow[];
  /** Only a CardBus bridge has these. */
  readonly bridgeWindows?: readonly BridgeWindow[];
  readonly edcs?: readonly AdapterEdc[];
  /** Only where card memory is reached through registers. */
  readonly cardAccess?: CardAccess;
  readonly settings: AdapterSettings;
  set(settings: AdapterSettings): void;
  /** Re-arms the status-change interrupt and returns a bit for each socket with a new change. */
  acknowledge(): number;
  identify(): number;
}

export interface AdapterSocket {
  readonly info: SocketInfo;
  readonly settings: SocketSettings;
  set(settings: SocketSettings): void;
  status(): SocketStatus;
  reset(): void;
  /** Only in a CardBus socket. Writes `data` if there is any, and else reads. Returns the doubleword. */
  configurationSpace?(fn: number, location: number, data?: number): number;
}

export interface BridgeWindow {
  readonly info: WindowInfo;
  readonly settings: BridgeWindowSettings;
  set(settings: BridgeWindowSettings): void;
}

export interface AdapterEdc {
  readonly info: EdcInfo;
  readonly settings: EdcSettings;
  set(settings: EdcSettings): void;
  start(): void;
  pause(): void;
  resume(): void;
  stop(): void;
  read(): number;
}

export interface AdapterWindow {
  readonly info: WindowInfo;
  readonly settings: WindowSettings;
  /** The one page of a memory window. */
  readonly page: PageSettings;
  set(settings: WindowSettings, page: PageSettings): void;
}
