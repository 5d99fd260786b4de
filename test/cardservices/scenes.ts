// Steps that many tests take with the stock modem, whose registers are at 200h.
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
