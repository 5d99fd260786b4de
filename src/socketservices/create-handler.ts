/** The part of a handler that every adapter family shares: numbering, validation and chaining. */
import { plural } from '../trace/format.ts';
import type { Adapter, AdapterSocket, AdapterWindow } from './adapter.ts';
import { type Call, eachFunction, type FunctionName } from './functions.ts';
import {
  type AdapterRef,
  type EdcRef,
  PROCESSOR_MODES,
  type SocketRef,
  type SocketServices,
  type WindowRef,
} from './handler.ts';
import { type FailureName, Refusal } from './status.ts';
import { checkAdapter, checkPage, checkPageNumber, checkSocket, checkWindow } from './validate.ts';

/** Binary-coded decimal, both. */
const COMPLIANCE = 0x0700;
const RELEASE = 0x0100;

function pick<T>(parts: readonly T[], index: number, noun: string, status: FailureName): T {
  const part = parts[index];
  if (part) return part;
  throw new Refusal(status, `there is no ${noun} ${index}: the adapter has ${plural(parts.length, noun)}`);
}

function checkMode(mode: number): void {
  if (!PROCESSOR_MODES[mode]) throw new Refusal('UNSUPPORTED_MODE', `there is no processor mode ${mode}`);
}

/** Its adapters are numbered after those of `prior`, which is passed the calls for the lower numbers. */
export function createHandler(
  vendor: string,
  adapters: readonly Adapter[],
  prior: SocketServices | undefined,
): SocketServices {
  const firstAdapter = prior?.GetAdapterCount().totalAdapters ?? 0;

  const adapterAt = (at: AdapterRef): Adapter => {
    const adapter = adapters[at.adapter - firstAdapter];
    if (adapter) return adapter;
    throw new Refusal('BAD_ADAPTER', `there is no adapter ${at.adapter}`);
  };
  const socketAt = (at: SocketRef): AdapterSocket =>
    pick(adapterAt(at).sockets, at.socket, 'socket', 'BAD_SOCKET');
  const windowAt = (at: WindowRef): AdapterWindow =>
    pick(adapterAt(at).windows, at.window, 'window', 'BAD_WINDOW');
  const refuse = (at: AdapterRef, status: FailureName, reason: string): never => {
    adapterAt(at);
    throw new Refusal(status, reason);
  };
  const noEdc = (at: EdcRef): never => refuse(at, 'BAD_EDC', 'the adapter has no checksum generator');
  const noCardBus = (at: AdapterRef): never =>
    refuse(at, 'UNSUPPORTED_SERVICE', 'the adapter is not a CardBus bridge');

  const own: SocketServices = {
    GetAdapterCount: () => ({ totalAdapters: firstAdapter + adapters.length, signature: 'SS' }),
    GetSSInfo(at) {
      adapterAt(at);
      return { compliance: COMPLIANCE, numAdapters: adapters.length, firstAdapter };
    },
    GetVendorInfo(at) {
      adapterAt(at);
      return { release: RELEASE, vendor };
    },
    InquireAdapter(at) {
      const { info, sockets, windows } = adapterAt(at);
      return { numSockets: sockets.length, numWindows: windows.length, numEdcs: 0, ...info };
    },
    GetAdapter: (at) => adapterAt(at).settings,
    SetAdapter(to) {
      const adapter = adapterAt(to);
      checkAdapter(to, adapter.info);
      adapter.set({ state: to.state, scRouting: to.scRouting });
    },
    InquireWindow: (at) => windowAt(at).info,
    GetWindow: (at) => windowAt(at).settings,
    SetWindow(to) {
      const window = windowAt(to);
      socketAt(to);
      checkWindow(to, window.info);
      const { socket, size, state, speed, base } = to;
      window.set({ socket, size, state, speed, base }, window.page);
    },
    GetPage(at) {
      const window = windowAt(at);
      checkPageNumber(at.page, window.info);
      return window.page;
    },
    SetPage(to) {
      const window = windowAt(to);
      checkPage(to, checkPageNumber(to.page, window.info));
      window.set(window.settings, { state: to.state, offset: to.offset });
    },
    InquireSocket: (at) => socketAt(at).info,
    GetSocket: (at) => socketAt(at).settings,
    SetSocket(to) {
      const socket = socketAt(to);
      checkSocket(to, socket.info, adapterAt(to).info.power);
      socket.set(to);
    },
    GetStatus: (at) => socketAt(at).status(),
    ResetSocket: (at) => socketAt(at).reset(),
    AcknowledgeInterrupt: (at) => ({ sockets: adapterAt(at).acknowledge() }),
    InquireEDC: noEdc,
    GetEDC: noEdc,
    SetEDC: noEdc,
    StartEDC: noEdc,
    PauseEDC: noEdc,
    ResumeEDC: noEdc,
    StopEDC: noEdc,
    ReadEDC: noEdc,
    GetSetPriorHandler(at) {
      adapterAt(at);
      const previous = prior;
      if (at.mode === 0) return { handler: previous };
      if (at.mode !== 1) throw new Refusal('UNSUPPORTED_MODE', `mode ${at.mode} is neither get nor set`);
      if (at.handler === handler) throw new Refusal('BAD_ATTRIBUTE', 'a handler cannot come before itself');
      prior = at.handler;
      return { handler: previous };
    },
    GetSetSSAddr(at) {
      adapterAt(at);
      checkMode(at.mode);
      if (at.subfunction === 0) return { numAddData: 0, entry: handler };
      if (at.subfunction === 1 || at.subfunction === 2) return { numAddData: 0 };
      throw new Refusal('BAD_ATTRIBUTE', `there is no subfunction ${at.subfunction}`);
    },
    GetAccessOffsets: (at) =>
      refuse(at, 'UNSUPPORTED_SERVICE', 'the adapter reaches card memory through windows, not registers'),
    AccessConfigurationSpace: noCardBus,
    InquireBridgeWindow: noCardBus,
    GetBridgeWindow: noCardBus,
    SetBridgeWindow: noCardBus,
    VendorSpecific(at) {
      if (at.request === 0) return { data: adapterAt(at).identify() };
      return refuse(at, 'UNSUPPORTED_SERVICE', `the handler has no vendor request ${at.request}`);
    },
  };

  const passOn =
    (name: FunctionName): Call =>
    (args) =>
      ((prior && args && args.adapter < firstAdapter ? prior : own)[name] as Call)(args);
  const handler = eachFunction<SocketServices>(passOn);
  return handler;
}
