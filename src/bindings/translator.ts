/** What all six bindings share: a guest's pointers become Card Services' arguments, and its events become calls (9.4-9.6). */
import type { RawEvent } from '../cardservices/core/events.ts';
import type { RawReply } from '../cardservices/index.ts';
import { readUint } from '../cardservices/packet/field.ts';
import { SERVICES } from '../cardservices/table.ts';
import type { SocketServicesEntry } from '../socketservices/dispatch.ts';
import { type FailureName, Refusal, Status } from '../socketservices/status.ts';
import { DS_SI, ES_BX, type Guest, MODE, type PointerRegisters, setPointer } from './guest.ts';
import { MtdEntries } from './mtd.ts';
import { type Registers, registers } from './registers.ts';
import { guestHandler, NO_FORM, serveSocketServices } from './socket-services.ts';

/** The generic call, with the name by which the trace is to know the caller. */
export type CardServicesCall = (
  service: number,
  handle: number,
  pointer: unknown,
  packet: Uint8Array,
  caller?: string,
) => RawReply;

/** The program that makes a request. */
export interface Caller {
  readonly name?: string;
  /** Runs a routine that it gave to Card Services. Returns nothing if that could not be done. */
  enter<T>(body: () => T): T | undefined;
}

export interface Request {
  readonly service: number;
  readonly handle: number;
  readonly pointer: number;
  readonly packet: Uint8Array;
}

export interface Reply {
  readonly status: number;
  readonly handle: number;
  readonly pointer: number;
}

export interface Convention {
  /** Hands an event's registers to a client's callback, and returns its status. */
  notify(callback: number, regs: Registers): number;
  /** The Media Access Table has a null in place of MTDHelperEntry. */
  readonly noHelperEntry?: boolean;
  /** AddSocketServices and ReplaceSocketServices are not offered. */
  readonly noHandlers?: boolean;
}

const ANYONE: Caller = { enter: (body) => body() };
const NAMES = new Map(SERVICES.map(({ code, name }) => [code, name]));
const SS_BP: PointerRegisters = ['ss', 'bp', 'ebp'];

/** Where Attributes, the processor mode, lies in each packet that has one. DataPointer follows it. */
const MODE_AT: Readonly<Record<string, number>> = {
  AddSocketServices: 0,
  ReplaceSocketServices: 4,
  ReturnSSEntry: 0,
};

export class Translator {
  readonly mtd: MtdEntries;
  private ssEntry: number | undefined;

  constructor(
    private readonly guest: Guest,
    private readonly cardServices: CardServicesCall,
    private readonly convention: Convention,
  ) {
    this.mtd = new MtdEntries(guest, !convention.noHelperEntry);
  }

  request(request: Request, caller: Caller = ANYONE): Reply {
    const { service, handle, pointer, packet } = request;
    const name = NAMES.get(service) ?? '';
    const modeAt = MODE_AT[name];
    if (modeAt !== undefined) {
      if (this.convention.noHandlers && name !== 'ReturnSSEntry')
        return this.refuse(request, 'UNSUPPORTED_SERVICE', 'this binding does not offer the service', caller);
      const [asked, own] = [readUint(packet, modeAt, 2), this.guest.mode];
      if (packet.length >= modeAt + 2 && asked !== own) {
        const reason = `Attributes asks for processor mode ${asked}, and this binding has only mode ${own}`;
        return this.refuse(request, 'UNSUPPORTED_MODE', reason, caller);
      }
    }
    const reply = this.cardServices(service, handle, this.resolve(request, caller), packet, caller.name);
    const givesEntry = name === 'ReturnSSEntry' && reply.status === Status.SUCCESS;
    return { ...reply, pointer: givesEntry ? this.entryTo(reply.pointer as SocketServicesEntry) : pointer };
  }

  /** Turns a request down by way of Card Services, which records it like any other refusal. */
  refuse(
    { service, handle, pointer, packet = new Uint8Array() }: Omit<Request, 'packet'> & Partial<Request>,
    status: FailureName,
    reason: string,
    caller?: Caller,
  ): Reply {
    this.cardServices(service, handle, new Refusal(status, reason), packet, caller?.name);
    return { status: Status[status], handle, pointer };
  }

  /** A request whose packet is in the guest's memory. */
  requestAt(request: Omit<Request, 'packet'>, at: number, length: number, caller?: Caller): Reply {
    const packet = this.guest.memory(at, length);
    if (packet.length === length) return this.request({ ...request, packet }, caller);
    return this.refuse(request, 'BAD_ARGS', `the packet of ${length} bytes is not all in RAM`, caller);
  }

  /** What the Pointer argument stands for (appendix G). */
  private resolve({ service, pointer, packet }: Request, caller: Caller): unknown {
    const { guest } = this;
    const name = NAMES.get(service);
    if (pointer === 0) return undefined;
    switch (name) {
      case 'RegisterClient':
        return (event: RawEvent) => {
          const unheard = event.buffer || event.mtdRequest ? Status.GENERAL_FAILURE : Status.SUCCESS;
          return caller.enter(() => this.deliver(pointer, event)) ?? unheard;
        };
      case 'RequestIRQ':
      case 'ConfigureFunction':
        return () => caller.enter(() => guest.call(pointer, registers()).carry) === 1;
      case 'ReadMemory':
      case 'WriteMemory':
      case 'RegisterEraseQueue':
        return guest.memory(pointer, Number.POSITIVE_INFINITY);
      case 'AddSocketServices':
      case 'ReplaceSocketServices': {
        const data = readUint(packet, (MODE_AT[name] ?? 0) + 2, 4);
        return guestHandler(guest, (regs) => {
          setPointer(guest, regs, DS_SI, data);
          return caller.enter(() => guest.call(pointer, regs));
        });
      }
      default:
        return undefined;
    }
  }

  private deliver(callback: number, event: RawEvent): number {
    const { guest } = this;
    const { code, socket, info, misc, clientData, buffer, mtdRequest, mat } = event;
    const regs = registers({ ax: code, bx: misc, cx: socket, dx: info, di: readUint(clientData, 0, 2) });
    if (guest.mode === MODE.flat) regs.esi = readUint(clientData, 4, 4);
    else {
      regs.ds = readUint(clientData, 2, 2);
      regs.si = readUint(clientData, 4, 2);
    }
    const notify = (): number => this.convention.notify(callback, regs);
    const withRequest = (): number =>
      mtdRequest && mat
        ? this.mtd.serving(mtdRequest, mat, (pointer) => {
            setPointer(guest, regs, SS_BP, pointer);
            return notify();
          })
        : notify();
    if (!buffer) return withRequest();
    return guest.lend(buffer, (pointer) => {
      setPointer(guest, regs, ES_BX, pointer);
      return withRequest();
    });
  }

  private entryTo(entry: SocketServicesEntry): number {
    const { guest } = this;
    this.ssEntry ??= guest.entry((regs) => {
      const request = { service: regs.ah, handle: 0, pointer: 0 };
      if (!serveSocketServices(guest, entry, regs)) this.refuse(request, 'UNSUPPORTED_SERVICE', NO_FORM);
    });
    return this.ssEntry;
  }
}
