/**
 * Socket Services in registers, as release 2.1 passes it: AH is the function and AL the adapter. One
 * table serves both a guest that calls our handlers and Card Services calling a guest's.
 */
import { readUint, writeUint } from '../cardservices/packet/field.ts';
import type { SocketServicesEntry } from '../socketservices/dispatch.ts';
import { eachFunction, FUNCTIONS, type FunctionName } from '../socketservices/functions.ts';
import { IF, type SocketServices, WS } from '../socketservices/handler.ts';
import { Refusal, type Result, Status, statusName } from '../socketservices/status.ts';
import { ES_DI, type Guest, getPointer, setPointer } from './guest.ts';
import { type RegisterName, type Registers, registers } from './registers.ts';
import {
  ADAPTER_INFO,
  type BufferForm,
  rescale,
  SOCKET_INFO,
  UNIT,
  type Values,
  VENDOR_INFO,
  WINDOW_INFO,
} from './socket-services-buffers.ts';

export const SS_CODES = { first: 0x80, last: 0xae } as const;

/** A whole register, or the bits of one under a mask, moved down by `shift`. */
type Place = RegisterName | readonly [register: RegisterName, mask: number, shift: number];
type Places = Readonly<Record<string, Place>>;

interface Form {
  readonly in?: Places;
  readonly out?: Places;
  readonly buffer?: BufferForm;
  /** What must be done to values on their way into registers, and to undo it. */
  readonly recode?: (values: Values, toRegisters: boolean) => Values;
}

const inUnits = (values: Values, names: readonly string[], toRegisters: boolean): Values =>
  rescale(
    values,
    names.filter((name) => name in values),
    toRegisters ? 1 / UNIT : UNIT,
  );

const SOCKET = { socket: 'bl' } as const;
const WINDOW = { window: 'bh' } as const;
const PAGE = { ...WINDOW, page: 'bl' } as const;
const EDC = { edc: 'bh' } as const;
const ADAPTER_SETTINGS: Places = { state: 'dh', scRouting: 'di' };
const WINDOW_SETTINGS: Places = { ...SOCKET, size: 'cx', state: 'dh', speed: 'dl', base: 'di' };
const PAGE_SETTINGS: Places = { state: 'dl', offset: 'di' };
const EDC_SETTINGS: Places = { ...SOCKET, state: 'dh', type: 'dl' };
const INTERFACE: Places = { ctlInd: 'dl', ireqRouting: ['di', 0xff, 0], ifType: ['di', 0x300, 8] };
const SOCKET_SETTINGS: Places = {
  ...INTERFACE,
  scIntMask: 'bh',
  vcontrol: ['ch', 0x30, 0],
  vcc: ['ch', 0x0f, 0],
  vpp1: ['cl', 0xf0, 4],
  vpp2: ['cl', 0x0f, 0],
  state: 'dh',
  dreq: ['di', 0x0c00, 10],
  dmaChannel: ['di', 0xf000, 12],
  customIndex: 'bp',
};

const recodeWindow: Form['recode'] = (values, toRegisters) =>
  Number(values.state) & WS.IO ? values : inUnits(values, ['base', 'size'], toRegisters);
const recodePage: Form['recode'] = (values, toRegisters) => inUnits(values, ['offset'], toRegisters);
/** Release 2.1 knows nothing of BP, so it is left alone unless the interface is a custom one. */
const recodeSocket: Form['recode'] = ({ customIndex, ...values }) =>
  values.ifType === IF.CUSTOM ? { ...values, customIndex } : values;

/** The functions that are left out pass addresses of code, or have no registers that any source gives. */
const FORMS: { readonly [Name in FunctionName]?: Form } = {
  GetAdapterCount: {
    out: { totalAdapters: 'al', signature: 'cx' },
    recode: (values, toRegisters) => ({ ...values, signature: toRegisters ? 0x5353 : 'SS' }),
  },
  GetSSInfo: {
    out: { zero: 'al', compliance: 'bx', numAdapters: 'ch', firstAdapter: 'cl' },
    recode: (values) => ({ ...values, zero: 0 }),
  },
  InquireAdapter: {
    out: { numSockets: 'bl', numWindows: 'bh', numEdcs: 'cx', numBridgeWindows: 'dx' },
    buffer: ADAPTER_INFO,
  },
  GetAdapter: { out: ADAPTER_SETTINGS },
  SetAdapter: { in: ADAPTER_SETTINGS },
  InquireWindow: { in: WINDOW, out: { wndCaps: 'bl', sockets: 'cx' }, buffer: WINDOW_INFO },
  GetWindow: { in: WINDOW, out: WINDOW_SETTINGS, recode: recodeWindow },
  SetWindow: { in: { ...WINDOW, ...WINDOW_SETTINGS }, recode: recodeWindow },
  GetPage: { in: PAGE, out: PAGE_SETTINGS, recode: recodePage },
  SetPage: { in: { ...PAGE, ...PAGE_SETTINGS }, recode: recodePage },
  InquireSocket: {
    in: SOCKET,
    out: { scIntCaps: 'bh', scRptCaps: 'dh', ctlIndCaps: 'dl' },
    buffer: SOCKET_INFO,
  },
  GetSocket: { in: SOCKET, out: SOCKET_SETTINGS, recode: recodeSocket },
  SetSocket: { in: { ...SOCKET, ...SOCKET_SETTINGS }, recode: recodeSocket },
  GetStatus: {
    in: SOCKET,
    out: { ...INTERFACE, cardState: 'bh', socketState: 'dh' },
    // No register carries the sensed voltage.
    recode: (values) => ({ sensedVcc: 50, ...values }),
  },
  ResetSocket: { in: SOCKET },
  InquireEDC: { in: EDC, out: { sockets: 'cx', caps: 'dh', types: 'dl' } },
  GetEDC: { in: EDC, out: EDC_SETTINGS },
  SetEDC: { in: { ...EDC, ...EDC_SETTINGS } },
  StartEDC: { in: EDC },
  PauseEDC: { in: EDC },
  ResumeEDC: { in: EDC },
  StopEDC: { in: EDC },
  ReadEDC: { in: EDC, out: { value: 'dx' } },
  GetVendorInfo: { out: { release: 'dx' }, buffer: VENDOR_INFO },
  AcknowledgeInterrupt: { out: { sockets: 'cx' } },
  AccessConfigurationSpace: {
    in: { ...SOCKET, function: 'bh', action: 'ch', location: 'cl', data: 'edx' },
    out: { data: 'edx' },
  },
  VendorSpecific: { in: { request: 'bx' }, out: { data: 'dx' } },
};

export const SS_NAMES = new Map(
  Object.entries(FUNCTIONS).map(([name, { code }]) => [code, name as FunctionName]),
);
/** BufferLength and DataLength, neither of which counts these bytes. */
const LENGTHS = 4;
const BUFFER_ROOM = 124;

const spread = (place: Place): Exclude<Place, string> => (typeof place === 'string' ? [place, -1, 0] : place);

function take(regs: Registers, { recode }: Form, places: Places = {}): Values {
  const values = Object.fromEntries(
    Object.entries(places).map(([name, place]) => {
      const [register, mask, shift] = spread(place);
      return [name, (regs[register] & mask) >>> shift];
    }),
  );
  return recode?.(values, false) ?? values;
}

function put(regs: Registers, { recode }: Form, given: Values, places: Places = {}): void {
  const values = recode?.(given, true) ?? given;
  const fields = Object.entries(places).filter(([name]) => name in values);
  for (const [, place] of fields) regs[spread(place)[0]] = 0;
  for (const [name, place] of fields) {
    const [register, mask, shift] = spread(place);
    regs[register] |= (Number(values[name]) << shift) & mask;
  }
}

function fill(buffer: Uint8Array, data: readonly number[]): void {
  const room = Math.min(readUint(buffer, 0, 2), buffer.length - LENGTHS);
  writeUint(buffer, 2, 2, data.length);
  if (room > 0) buffer.set(data.slice(0, room), LENGTHS);
}

export const NO_FORM = 'Socket Services has no such function in registers';

/** Serves a guest's call. Returns false if it was refused before it reached a handler, for `NO_FORM`. */
export function serveSocketServices(guest: Guest, entry: SocketServicesEntry, regs: Registers): boolean {
  const name = SS_NAMES.get(regs.ah);
  const form = name && FORMS[name];
  const call = form && (entry[name] as (args: Values) => Result<Values>);
  const result = form && call?.({ adapter: regs.al, ...take(regs, form, form.in) });
  if (form && result?.ok) {
    const { buffer } = form;
    if (buffer) fill(guest.memory(getPointer(guest, regs, ES_DI), 0x10000), buffer.write(result));
    put(regs, form, result, form.out);
  }
  regs.ah = Status[result?.status ?? 'UNSUPPORTED_SERVICE'];
  regs.carry = Number(!result?.ok);
  return form !== undefined;
}

/** A guest's handler, as Card Services calls one. `call` gives nothing if the handler could not be run. */
export function guestHandler(guest: Guest, call: (regs: Registers) => Registers | undefined): SocketServices {
  return eachFunction<SocketServices>((name) => (args) => {
    const form = FORMS[name];
    if (!form) throw new Refusal('UNSUPPORTED_SERVICE', `${name} has no form in registers`);
    const regs = registers({ ah: FUNCTIONS[name].code, al: args?.adapter ?? 0 });
    put(regs, form, { ...args }, form.in);
    const buffer = new Uint8Array(LENGTHS + BUFFER_ROOM);
    writeUint(buffer, 0, 2, BUFFER_ROOM);
    const answer = guest.onStack(buffer, (pointer) => {
      if (form.buffer) setPointer(guest, regs, ES_DI, pointer);
      return call(regs);
    });
    if (!answer || answer.carry) {
      const status = statusName(answer?.ah ?? Status.GENERAL_FAILURE) ?? 'GENERAL_FAILURE';
      throw new Refusal(status === 'SUCCESS' ? 'GENERAL_FAILURE' : status, `the x86 handler refuses ${name}`);
    }
    const values = take(answer, form, form.out);
    return { ...values, ...form.buffer?.read(buffer.subarray(LENGTHS), values) };
  });
}
