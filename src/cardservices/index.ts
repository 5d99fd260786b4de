/** Card Services as the rest of the machine meets it. */

import type { Host } from '../emulator/host.ts';
import type { SocketServices } from '../socketservices/handler.ts';
import type { Trace } from '../trace/trace.ts';
import { CS_LEVEL } from './client/registration.ts';
import type { CardServices } from './client-api.ts';
import { Core } from './core/core.ts';
import { createDispatch } from './core/dispatch.ts';
import type { ClientError } from './core/notifier.ts';
import { PowerManagement, type SuspendKind } from './core/power.ts';
import type { Service } from './core/service.ts';
import { createTypedApi } from './core/typed.ts';
import { RemovedCards } from './resource/removed-cards.ts';
import { SERVICES } from './table.ts';

export interface RawReply {
  status: number;
  handle: number;
  pointer: unknown;
}

export interface RunningCardServices {
  call(service: number, handle: number, pointer: unknown, packet: Uint8Array, caller?: string): RawReply;
  client(name: string): CardServices;
  /** The CPU for the client of this name, which is watched for accesses to a removed card. */
  hostFor(name: string): Host;
  suspend(kind: SuspendKind): boolean;
  resume(): void;
  readonly asleep: boolean;
  readonly clientErrors: readonly ClientError[];
}

export function startCardServices(
  host: Host,
  ss: SocketServices,
  trace: Trace,
  level: number = CS_LEVEL,
): RunningCardServices {
  const core = new Core(host, trace, level);
  const power = new PowerManagement(core);
  const dispatch = createDispatch(core, SERVICES as readonly Service[]);
  core.start(ss);
  return {
    call(code, handle, pointer, packet, caller) {
      // The specification writes null for an argument that a service ignores.
      const request = { code, handle: handle ?? 0, pointer, packet: packet ?? new Uint8Array(), caller };
      if (typeof code !== 'number' || typeof request.handle !== 'number')
        throw new TypeError('The service and the handle must be numbers.');
      if (!(request.packet instanceof Uint8Array))
        throw new TypeError('The argument packet must be a Uint8Array.');
      const reply = dispatch(request);
      return { status: reply.status, handle: reply.handle, pointer: reply.pointer };
    },
    client: (name) => createTypedApi(SERVICES, dispatch, name),
    hostFor: (name) => core.part(RemovedCards).watch(name),
    suspend: (kind) => power.suspend(kind),
    resume: () => power.resume(),
    get asleep() {
      return core.asleep;
    },
    clientErrors: core.notifier.errors,
  };
}
