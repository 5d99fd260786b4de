import type { Result } from '../../socketservices/status.ts';
import type { Inputs, Values } from '../packet/field.ts';
import { readPacket, writePacket } from '../packet/layout.ts';
import type { Dispatch } from './dispatch.ts';
import type { Service } from './service.ts';

type TypedCall<S> =
  S extends Service<string, infer L, infer In, infer Out>
    ? (args: Inputs<L> & In & { handle?: number }) => Result<Values<L> & { handle: number; pointer: Out }>
    : never;

/** A method for each service, named as the specification names it. */
export type TypedApi<Services extends readonly Service[]> = {
  readonly [S in Services[number] as S['name']]: TypedCall<S>;
};

function lengthOf(service: Service, args: Inputs<Service['packet']>): number {
  const { lengths } = service;
  return service.length?.(args) ?? ('atLeast' in lengths ? lengths.atLeast : Math.max(...lengths));
}

/** Builds packets from named fields and sends them through the same dispatch as raw calls. */
export function createTypedApi<Services extends readonly Service[]>(
  services: Services,
  dispatch: Dispatch,
  caller: string,
): TypedApi<Services> {
  const call = (
    service: Service,
    given: { handle?: number },
  ): Result<{ handle: number; pointer: unknown }> => {
    const args = { ...service.defaults?.(given), ...given };
    const packet = new Uint8Array(lengthOf(service, args));
    try {
      writePacket(service.packet, packet, args);
    } catch (error) {
      throw error instanceof RangeError ? new RangeError(`${service.name}: ${error.message}`) : error;
    }
    const request = {
      code: service.code,
      handle: args.handle ?? 0,
      pointer: service.pointer?.(args),
      packet,
      caller,
    };
    const { refusal, handle, pointer } = dispatch(request);
    if (refusal) return { ok: false, status: refusal.status, reason: refusal.message };
    return { ok: true, status: 'SUCCESS', handle, pointer, ...readPacket(service.packet, packet) };
  };
  const methods = services.map((service) => [service.name, (args = {}) => call(service, args)]);
  return Object.fromEntries(methods) as TypedApi<Services>;
}
