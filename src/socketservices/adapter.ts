/**
 * What an adapter family supplies to `createHandler`: the parts that touch its registers.
 * Arguments have been checked against each part's `info` before they arrive here.
 */
import type {
  AdapterInfo,
  AdapterSettings,
  PageSettings,
  SocketInfo,
  SocketSettings,
  SocketStatus,
  WindowInfo,
  WindowSettings,
} from './handler.ts';

export interface Adapter {
  readonly info: Omit<AdapterInfo, 'numSockets' | 'numWindows' | 'numEdcs'>;
  readonly sockets: readonly AdapterSocket[];
  readonly windows: readonly AdapterWindow[];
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
}

export interface AdapterWindow {
  readonly info: WindowInfo;
  readonly settings: WindowSettings;
  /** The one page of a memory window. */
  readonly page: PageSettings;
  set(settings: WindowSettings, page: PageSettings): void;
}
