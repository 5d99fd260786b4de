/** The six x86 bindings (9.7). Each gives an operating system what it must offer to clients. */
import { CS_LEVEL } from '../cardservices/client/registration.ts';
import { hex } from '../cardservices/client-api.ts';
import { readUint, writeUint } from '../cardservices/packet/field.ts';
import type { SocketServicesEntry } from '../socketservices/dispatch.ts';
import { Status } from '../socketservices/status.ts';
import { DI_SI, ES_BX, type Guest, getPointer, type Handler, MODE, type Mode, setPointer } from './guest.ts';
import { type Registers, registers } from './registers.ts';
import { NO_FORM, SS_CODES, SS_NAMES, serveSocketServices } from './socket-services.ts';
import { type Caller, type CardServicesCall, type Convention, Translator } from './translator.ts';

const CS_ID = 0xaf;
const CALLBACK_PACKET_LENGTH = 36;
const HELPER_PACKET_LENGTH = 42;
const NT_HEADER_LENGTH = 16;

function checkMode(guest: Guest, mode: Mode): void {
  if (guest.mode !== mode)
    throw new RangeError(`This binding needs processor mode ${mode}, not ${guest.mode}.`);
}

/** Callbacks in registers, which the first four bindings pass alike. */
function inRegisters(guest: Guest, mode: Mode, cardServices: CardServicesCall): Translator {
  checkMode(guest, mode);
  return new Translator(guest, cardServices, {
    notify(callback, regs) {
      const { carry, ax } = guest.call(callback, regs);
      // The carry decides, whatever is left in AX.
      return carry ? ax || Status.GENERAL_FAILURE : Status.SUCCESS;
    },
  });
}

function serve(guest: Guest, translator: Translator, regs: Registers, caller?: Caller): void {
  const request = { service: regs.al, handle: regs.dx, pointer: getPointer(guest, regs, DI_SI) };
  const { status, handle, pointer } =
    regs.ah === CS_ID
      ? translator.requestAt(request, getPointer(guest, regs, ES_BX), regs.cx, caller)
      : translator.refuse(request, 'UNSUPPORTED_SERVICE', `AH must be AFh, not ${hex(regs.ah)}`, caller);
  setPointer(guest, regs, DI_SI, pointer);
  regs.dx = handle;
  regs.ax = status;
  regs.carry = Number(status !== Status.SUCCESS);
}

/** An entry point that takes requests in registers. */
function entryPoint(guest: Guest, mode: Mode, cardServices: CardServicesCall): number {
  const translator = inRegisters(guest, mode, cardServices);
  return guest.entry((regs) => serve(guest, translator, regs));
}

/** Serves INT 1Ah, and returns false for a request that belongs to the interrupt's previous owner. */
export type Int1A = (regs: Registers, caller?: Caller) => boolean;

function int1A(guest: Guest, mode: Mode, cardServices: CardServicesCall): Int1A {
  const translator = inRegisters(guest, mode, cardServices);
  return (regs, caller) => {
    if (regs.ah < SS_CODES.first || regs.ah > CS_ID) return false;
    if (regs.ah === CS_ID) serve(guest, translator, regs, caller);
    else {
      const request = { service: regs.ah, handle: 0, pointer: 0 };
      const reason = `${SS_NAMES.get(regs.ah) ?? 'the function'} belongs to Socket Services, which Card Services keeps to itself (3.2.3)`;
      regs.ah = translator.refuse(request, 'UNSUPPORTED_SERVICE', reason, caller).status;
      regs.carry = 1;
    }
    return true;
  };
}

/** INT 1Ah on a machine that has Socket Services and no Card Services. `note` takes a clause about the caller. */
export function socketServicesInt1A(
  guest: Guest,
  entry: SocketServicesEntry,
  note: (clause: string) => void,
): Int1A {
  return (regs) => {
    const { ah } = regs;
    if (ah < SS_CODES.first || ah > SS_CODES.last) return false;
    if (!serveSocketServices(guest, entry, regs)) note(`calls INT 1Ah function ${hex(ah)}, but ${NO_FORM}`);
    return true;
  };
}

/** Callbacks in a structure, whose address is the one argument of a C call. */
function inStructures(
  guest: Guest,
  cardServices: CardServicesCall,
  limits: Omit<Convention, 'notify'>,
): Translator {
  checkMode(guest, MODE.flat);
  return new Translator(guest, cardServices, {
    ...limits,
    notify(callback, { image }) {
      const packet = image.slice(0, CALLBACK_PACKET_LENGTH);
      guest.onStack(packet, (pointer) => {
        const argument = new Uint8Array(4);
        writeUint(argument, 0, 4, pointer);
        guest.onStack(argument, () => guest.call(callback, registers()));
      });
      return registers({}, packet).ax;
    },
  });
}

function help(translator: Translator, packet: Uint8Array): number {
  if (packet.length !== HELPER_PACKET_LENGTH) return Status.BAD_ARG_LENGTH;
  const regs = registers({}, packet);
  translator.mtd.helper(regs);
  regs.ax = regs.ah;
  return regs.ax;
}

/** A `_cdecl` function of 32-bit arguments. */
function cdecl(guest: Guest, body: (argument: (index: number) => number) => number): Handler {
  return (regs) => {
    regs.eax = body((index) => readUint(guest.memory(regs.esp + 4 + 4 * index, 4), 0, 4));
  };
}

/** The two IOCTLs of the NT device. Each works on its buffer in place, and returns a Card Services status. */
interface NtDevice {
  request(buffer: Uint8Array): number;
  mtdHelper(buffer: Uint8Array): number;
}

export const bindings = {
  /** 9.7.1 */
  dos: (guest: Guest, cardServices: CardServicesCall): Int1A => int1A(guest, MODE.real, cardServices),

  /** 9.7.2: AttachDD, which gives the entry point for inter-device communication. */
  os2(guest: Guest, cardServices: CardServicesCall): (driver: string) => number | undefined {
    const entry = entryPoint(guest, MODE.protected16, cardServices);
    return (driver) => (driver === 'PCMCIA$ ' ? entry : undefined);
  },

  /** 9.7.3 */
  windows16: (guest: Guest, cardServices: CardServicesCall): Int1A =>
    int1A(guest, MODE.protected16, cardServices),

  /** 9.7.4: the service table, by ordinal: PCCARD_Get_Version, then PCCARD_DoRequest. */
  vxd(guest: Guest, cardServices: CardServicesCall): readonly number[] {
    const doRequest = entryPoint(guest, MODE.flat, cardServices);
    return [guest.entry((regs) => Object.assign(regs, { ax: CS_LEVEL, carry: 0 })), doRequest];
  },

  /** 9.7.5: the DLL's exports, by name. */
  win32(guest: Guest, cardServices: CardServicesCall): Readonly<Record<string, number>> {
    const translator = inStructures(guest, cardServices, { noHandlers: true });
    const nothingToDo = guest.entry(cdecl(guest, () => Status.SUCCESS));
    const doCardServices = cdecl(guest, (argument) => {
      // A null reference stands for an argument that the service ignores.
      const reference = (index: number, size: number): Uint8Array =>
        argument(index) ? guest.memory(argument(index), size) : new Uint8Array(size);
      const [handle, pointer] = [reference(1, 2), reference(2, 4)];
      const request = {
        service: argument(0),
        handle: readUint(handle, 0, 2),
        pointer: readUint(pointer, 0, 4),
      };
      const reply = translator.requestAt(request, argument(4), argument(3));
      writeUint(handle, 0, 2, reply.handle);
      writeUint(pointer, 0, 4, reply.pointer);
      return reply.status;
    });
    return {
      OpenCardServices: nothingToDo,
      CloseCardServices: nothingToDo,
      DoCardServices: guest.entry(doCardServices),
      DoMTD: guest.entry(
        cdecl(guest, (argument) => help(translator, guest.memory(argument(0), HELPER_PACKET_LENGTH))),
      ),
    };
  },

  /** 9.7.6: IoGetDeviceObjectPointer. */
  nt(guest: Guest, cardServices: CardServicesCall): (name: string) => NtDevice | undefined {
    const translator = inStructures(guest, cardServices, { noHelperEntry: true });
    const device: NtDevice = {
      request(buffer) {
        const end = NT_HEADER_LENGTH + readUint(buffer, 12, 4);
        const given = {
          service: readUint(buffer, 0, 4),
          handle: readUint(buffer, 4, 2),
          pointer: readUint(buffer, 8, 4),
        };
        const packet = buffer.subarray(NT_HEADER_LENGTH, end);
        const { status, handle, pointer } =
          buffer.length < end
            ? translator.refuse(given, 'BAD_ARG_LENGTH', `the buffer has ${buffer.length} bytes, not ${end}`)
            : translator.request({ ...given, packet });
        writeUint(buffer, 0, 4, status);
        writeUint(buffer, 4, 2, handle);
        writeUint(buffer, 8, 4, pointer);
        return status;
      },
      mtdHelper: (buffer) => help(translator, buffer),
    };
    return (name) => (name === '\\Device\\PCMCIA$' ? device : undefined);
  },
} as const;
