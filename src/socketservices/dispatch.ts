/** The one way into Socket Services: finds the handler for an adapter number and records each call. */
import type { Host } from '../emulator/host.ts';
import { hex, plural } from '../trace/format.ts';
import type { Draft, TraceField } from '../trace/record.ts';
import type { Trace } from '../trace/trace.ts';
import type { Adapter, Family } from './adapter.ts';
import { createHandler } from './create-handler.ts';
import { DOCK } from './dock/dock.ts';
import {
  type Arguments,
  type Call,
  type Declaration,
  eachFunction,
  type Fields,
  FUNCTIONS,
  type FunctionName,
} from './functions.ts';
import type { SocketServices } from './handler.ts';
import { I82365 } from './i82365.ts';
import { PD6722 } from './pd6722.ts';
import { Refusal, type Result } from './status.ts';
import { type Scene, setBits } from './wording.ts';
import { YENTA } from './yenta/index.ts';

/** By the id of the adapter that each serves. */
const FAMILIES: Readonly<Record<string, Family>> = {
  i82365: I82365,
  pd6722: PD6722,
  yenta: YENTA,
  dock: DOCK,
};

/** Card Services' number for a physical socket. */
export type LogicalSocket = (adapter: number, socket: number) => number | undefined;

/** Socket Services for clients: each function returns its status instead of throwing a refusal. */
export type SocketServicesEntry = {
  readonly [N in FunctionName]: (
    ...args: Parameters<SocketServices[N]>
  ) => Result<ReturnType<SocketServices[N]> extends object ? ReturnType<SocketServices[N]> : unknown>;
};

type Values = Readonly<Record<string, unknown>>;

const declarationOf = (name: FunctionName): Declaration<unknown, unknown> =>
  FUNCTIONS[name] as Declaration<unknown, unknown>;

function unlessRefused<T>(ask: () => T): T | undefined {
  try {
    return ask();
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

/** Numbers the sockets in the order of their adapters, as Card Services does when it starts. */
function inAdapterOrder(ss: SocketServices): LogicalSocket {
  return (adapter, socket) => {
    let logical = socket;
    for (let n = 0; n < adapter; n++) logical += ss.InquireAdapter({ adapter: n }).numSockets;
    return logical;
  };
}

function decode(
  fields: Fields<Values> | undefined,
  values: object | undefined,
  direction: 'in' | 'out',
  scene: Scene,
): TraceField[] {
  return Object.entries(fields ?? {}).flatMap(([name, show]) => {
    const value = (values as Values | undefined)?.[name];
    return show && value !== undefined && value !== null
      ? [{ name, value: show(value, scene), direction }]
      : [];
  });
}

/** Asks only the functions that a handler answers from memory, so tracing adds no bus cycle. */
function survey(
  ss: SocketServices,
  args: Arguments | undefined,
  logicalSocket: LogicalSocket,
): Scene & { logical(socket?: number): number | undefined } {
  const { adapter = 0, window: windowNumber } = args ?? {};
  const settingsOf = (socket: number): Scene['socket'] =>
    unlessRefused(() => ss.GetSocket({ adapter, socket }));
  const window =
    windowNumber === undefined
      ? undefined
      : unlessRefused(() => ss.GetWindow({ adapter, window: windowNumber }));
  const subject = args?.socket ?? window?.socket;
  const logical = (socket = subject): number | undefined =>
    socket !== undefined && settingsOf(socket) ? logicalSocket(adapter, socket) : undefined;
  const look: Scene['look'] = (socket) => {
    const number = logical(socket);
    const name = number === undefined ? `socket ${socket} of adapter ${adapter}` : `socket ${number}`;
    return { name, settings: settingsOf(socket) };
  };
  const seen = subject === undefined ? undefined : look(subject);
  const power = unlessRefused(() => ss.InquireAdapter({ adapter }).power) ?? [];
  const scIntCaps = unlessRefused(() => ss.InquireSocket({ adapter, socket: subject ?? 0 }).scIntCaps) ?? 0;
  return {
    power,
    scIntCaps,
    socketName: seen?.name ?? 'the socket',
    socket: seen?.settings,
    window,
    look,
    logical,
  };
}

function traced(ss: SocketServices, name: FunctionName, trace: Trace, logicalSocket: LogicalSocket): Call {
  const declared = declarationOf(name);
  return (args) => {
    const scene = survey(ss, args, logicalSocket);
    const ask = declared.ask(args, scene);
    const inputs: TraceField[] = [
      { name: 'code', value: hex(declared.code), direction: 'in' },
      ...decode(declared.in as Fields<Values>, args, 'in', scene),
    ];
    const draft: Draft = { layer: 'socketservices', kind: 'call', name, text: `${ask}.`, fields: inputs };
    return trace.span(draft, (record) => {
      const about = (socket: number | undefined): void => {
        if (socket !== undefined) record.socket = socket;
      };
      about(scene.logical());
      try {
        const result = (ss[name] as Call)(args);
        const answer = declared.answer?.(result, scene, args);
        if (answer) record.text = `${ask}: ${answer}.`;
        if (declared.story?.(args, result, scene)) record.detail = 'story';
        record.status = 'SUCCESS';
        record.fields = [...inputs, ...decode(declared.out as Fields<Values>, result, 'out', scene)];
        const [only, ...others] = setBits(declared.sockets?.(result) ?? 0);
        if (only !== undefined && others.length === 0) about(scene.logical(only));
        return result;
      } catch (error) {
        if (error instanceof Refusal) {
          record.status = error.status;
          record.text = `${ask}. ${error.status}: ${error.message}.`;
        }
        throw error;
      }
    });
  };
}

/** Joins handlers, given in the order of their adapter numbers. The list is read at each call. */
export function chainHandlers(
  handlers: readonly SocketServices[],
  trace: Trace,
  logicalSocket?: LogicalSocket,
): SocketServices {
  const ss = eachFunction<SocketServices>((name) => (args) => {
    if (!args) return handlers.at(-1)?.GetAdapterCount() ?? { totalAdapters: 0, signature: 'SS' };
    const handler = handlers.find((each) => args.adapter < each.GetAdapterCount().totalAdapters);
    if (!handler) throw new Refusal('BAD_ADAPTER', `there is no adapter ${args.adapter}`);
    return (handler[name] as Call)(args);
  });
  if (!trace.on) return ss;
  return eachFunction((name) => traced(ss, name, trace, logicalSocket ?? inAdapterOrder(ss)));
}

/** A client may be untyped, so each argument is checked to be a whole number first. */
export function socketServicesEntry(ss: SocketServices): SocketServicesEntry {
  return eachFunction((name) => (args) => {
    try {
      const declared = declarationOf(name);
      const fields = Object.keys(declared.in ?? {});
      const given = { ...declared.optional, ...args } as Arguments & Values;
      for (const field of fields) {
        const value = given[field];
        if (typeof value !== 'number' || value !== value >>> 0) {
          throw new Refusal('BAD_ATTRIBUTE', `${name} needs ${field} as a whole number from 0 to FFFFFFFFh`);
        }
      }
      return { ok: true, status: 'SUCCESS', ...(ss[name] as Call)(fields.length > 0 ? given : undefined) };
    } catch (error) {
      if (error instanceof Refusal) return { ok: false, status: error.status, reason: error.message };
      throw error;
    }
  });
}

/** The adapters that answer, with neighbours of one family together, since one handler serves them. */
function probe(host: Host, ids: readonly string[]): { family: Family; adapters: Adapter[] }[] {
  const searches = new Map(
    Object.entries(FAMILIES).map(([id, family]) => [id, { family, found: family.find(host) }]),
  );
  const groups: { family: Family; adapters: Adapter[] }[] = [];
  for (const { family, found } of ids.flatMap((id) => searches.get(id) ?? [])) {
    const { done, value: adapter } = found.next();
    if (done) continue;
    const last = groups.at(-1);
    if (last?.family === family) last.adapters.push(adapter);
    else groups.push({ family, adapters: [adapter] });
  }
  return groups;
}

/** Loads a handler for each id in turn, as lines of CONFIG.SYS would, so adapters are numbered in that order. */
export function installSocketServices(
  host: Host,
  trace: Trace,
  ids: readonly string[] = ['i82365'],
): SocketServices {
  const handlers: SocketServices[] = [];
  const draft: Draft = { layer: 'socketservices', kind: 'step', name: 'Probe', text: '', detail: 'calls' };
  trace.span(draft, (record) => {
    for (const { family, adapters } of probe(host, ids))
      handlers.push(createHandler(family.vendor, adapters, handlers.at(-1)));
    const found = handlers.at(-1)?.GetAdapterCount().totalAdapters ?? 0;
    record.text = `Socket Services probes the bus and finds ${plural(found, 'adapter')}.`;
  });
  return chainHandlers(handlers, trace);
}
