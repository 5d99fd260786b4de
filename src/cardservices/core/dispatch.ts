import { Refusal, Status } from '../../socketservices/status.ts';
import { hex } from '../../trace/format.ts';
import type { Draft, TraceField } from '../../trace/record.ts';
import { describePacket, readPacket, writePacket } from '../packet/layout.ts';
import { reportBreach } from './breaches.ts';
import type { Core } from './core.ts';
import { describeLengths, type Service } from './service.ts';

export interface Request {
  readonly code: number;
  readonly handle: number;
  readonly pointer: unknown;
  readonly packet: Uint8Array;
  readonly caller?: string;
}

export interface Reply {
  status: number;
  handle: number;
  pointer: unknown;
  refusal?: Refusal;
}

export type Dispatch = (request: Request) => Reply;

const PACKET_BYTES_KEPT = 320;

/** The one way into Card Services, for raw and typed calls alike (3.2.1). */
export function createDispatch(core: Core, services: readonly Service[]): Dispatch {
  const byCode = new Map(services.map((service) => [service.code, service]));

  function perform(service: Service | undefined, request: Request, record: Draft): Reply {
    const { handle, pointer, packet, caller } = request;
    // A binding that cannot translate a request passes its reason as the Pointer, to have it recorded.
    if (pointer instanceof Refusal) throw pointer;
    if (!service) throw new Refusal('UNSUPPORTED_SERVICE', `no service has the code ${hex(request.code)}`);
    const { busy } = core;
    if (busy && !service.neverBusy) throw new Refusal('BUSY', busy);
    const { lengths } = service;
    if ('atLeast' in lengths ? packet.length < lengths.atLeast : !lengths.includes(packet.length)) {
      throw new Refusal(
        'BAD_ARG_LENGTH',
        `the packet must be ${describeLengths(lengths)} bytes long, not ${packet.length}`,
      );
    }
    const say = (text: string): void => {
      record.text = text;
    };
    const outputs = core.withBusy(busy ?? `Card Services is in the middle of ${service.name}`, () => {
      if (!busy) core.changes.poll();
      return service.run(core, {
        args: readPacket(service.packet, packet),
        handle,
        pointer,
        packet,
        caller,
        say,
      });
    });
    if (outputs) writePacket(service.packet, packet, outputs);
    return {
      status: Status.SUCCESS,
      handle: outputs?.handle ?? handle,
      pointer: outputs?.pointer ?? pointer,
    };
  }

  function answer(service: Service | undefined, request: Request, record: Draft): Reply {
    try {
      return perform(service, request, record);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      core.lastRefusal = { service: record.name, refusal: error };
      return {
        status: Status[error.status],
        handle: request.handle,
        pointer: request.pointer,
        refusal: error,
      };
    }
  }

  function describe(
    service: Service | undefined,
    packet: Uint8Array,
    handle: number,
    direction: 'in' | 'out',
  ): TraceField[] {
    const kind = service?.handle?.[direction];
    const fields = describePacket(service?.packet ?? {}, packet, direction);
    return kind ? [{ name: `${kind} handle`, value: hex(handle, 4), direction }, ...fields] : fields;
  }

  return (request) => {
    const service = byCode.get(request.code);
    const { packet } = request;
    const name = service?.name ?? `Service ${hex(request.code)}`;
    const draft: Draft = { layer: 'cardservices', kind: 'call', name, text: service?.summary ?? '' };
    if (!core.trace.on) return answer(service, request, draft);

    draft.section = service?.section ?? '3.2.4';
    draft.client = request.caller ?? core.notifier.running?.name ?? core.clients.find(request.handle)?.name;
    const socketField = service?.packet.socket;
    if (socketField?.offset === 0 && core.sockets[packet[0] ?? -1]) draft.socket = packet[0];
    const inputs = describe(service, packet, request.handle, 'in');
    return core.trace.span(draft, (record) => {
      const reply = answer(service, request, record);
      const { refusal } = reply;
      record.status = refusal?.status ?? 'SUCCESS';
      if (refusal) record.text = `${refusal.status}: ${refusal.message}.`;
      record.fields = refusal ? inputs : [...inputs, ...describe(service, packet, reply.handle, 'out')];
      if (packet.length > 0) record.packet = Array.from(packet.subarray(0, PACKET_BYTES_KEPT));
      if (refusal) reportBreach(core.trace, record, refusal);
      return reply;
    });
  };
}
