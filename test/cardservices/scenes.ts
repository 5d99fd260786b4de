// Steps that many tests take with the stock modem, whose registers are at 200h.
import { createHandler } from '../../src/socketservices/create-handler.ts';
import { NO_EXTRAS } from '../../src/socketservices/handler.ts';
import { ok } from './support.ts';

export const COM2 = { basePort1: 0x2f8, numPorts1: 8, ioAddrLines: 10 };
/** Level mode, with a mask that allows every IRQ. */
export const ANY_IRQ = { irqInfo1: 0x30, irqInfo2: 0xffff };
export const MODEM = {
  vcc: 50,
  vpp1: 50,
  vpp2: 50,
  intType: { memoryAndIo: true },
  configBase: 0x200,
  configIndex: 0x21,
  present: 0x17,
};
/** 4 KB of common memory at 250 ns. */
export const WINDOW = { attributes: { enabled: true }, size: 0x1000, speedOrLines: 1 };

/** Configures the modem as COM2 with the older calls. Returns its IRQ. */
export function configureModem({ cs, handle }, settings = {}, irq = {}) {
  ok(cs.RequestIO({ handle, ...COM2 }));
  const { assignedIrq } = ok(cs.RequestIRQ({ handle, ...ANY_IRQ, ...irq }));
  ok(cs.RequestConfiguration({ handle, ...MODEM, attributes: { enableIrq: true }, ...settings }));
  return assignedIrq;
}

export const firstEntry = (cs, where = {}) =>
  ok(cs.InquireConfiguration({ ...where, requestType: 'first' })).configuration;

/** Configures a function by its first entry. Returns what it was given. */
export const enable = ({ cs, handle }, where = {}, routine = undefined) =>
  ok(cs.ConfigureFunction({ handle, ...where, configuration: firstEntry(cs, where), routine })).configuration
    .selected;

export function removeHostMemory(cs) {
  ok(cs.AdjustResourceInfo({ action: 'remove', resource: 'memory', memory: { base: 0, size: 0x1000000 } }));
}

/** Any 8-bit channel, asked for on INPACK#. */
export const DMA = { desiredChannels: 0xffff, attributes: { signal: 3 } };

/** A handler for an imaginary adapter with one socket that is always empty. */
export function oneSocketHandler(activeHigh) {
  const settings = {
    scIntMask: 0,
    vcc: 0,
    vpp1: 0,
    vpp2: 0,
    state: 0,
    ctlInd: 0,
    ireqRouting: 0,
    ifType: 1,
    ...NO_EXTRAS,
  };
  const socket = {
    info: {
      scIntCaps: 0x80,
      scRptCaps: 0x80,
      ctlIndCaps: 0,
      sktCaps: 1,
      activeHigh,
      activeLow: 0,
      dmaChannels: 0,
      customInterfaces: [],
    },
    settings,
    set: (to) => Object.assign(settings, to),
    status: () => ({ cardState: 0, socketState: 0, ctlInd: 0, ireqRouting: 0, ifType: 1, sensedVcc: 50 }),
  };
  const info = { adpCaps: 0, activeHigh, activeLow: 0, power: [{ level: 0, validSignals: 0xe0 }] };
  return createHandler('test', [{ info, sockets: [socket], windows: [], settings: {}, set() {} }], undefined);
}
