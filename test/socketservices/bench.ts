import { expect } from 'vitest';
import { ms } from '../../src/emulator/host.ts';
import { stockCard } from '../../src/lab/cards/stock.ts';
import { createHardware } from '../../src/lab/hardware.ts';
import { createHandler } from '../../src/socketservices/create-handler.ts';
import { installSocketServices, socketServicesEntry } from '../../src/socketservices/dispatch.ts';
import { CTL, IRQ, PS, SBM, WS } from '../../src/socketservices/handler.ts';
import { I82365 } from '../../src/socketservices/i82365.ts';
import { nsToSpeed } from '../../src/socketservices/speed.ts';

export const BASE = 0xd0000;
export const STATUS_IRQ = 11;

/** A handler for every 82365 on the bus. */
export const createI82365Handler = (host, prior) =>
  createHandler(I82365.vendor, [...I82365.find(host)], prior);

/** Hardware and Socket Services, with the test in the place of Card Services. Helpers act on adapter 0. */
export function bench(adapters, trace = 'calls') {
  const hardware = createHardware({ adapters, trace });
  const ss = installSocketServices(hardware.host, hardware.trace, adapters);
  const { power, numWindows } = ss.InquireAdapter({ adapter: 0 });
  const volts = (tenths) => power.findIndex(({ level }) => level === tenths);
  const at = (socket) => ({ adapter: 0, socket });
  const setSocket = (socket, changes) =>
    ss.SetSocket({ ...at(socket), ...ss.GetSocket(at(socket)), state: 0, ...changes });
  const status = (socket) => ss.GetStatus(at(socket));

  // A motor that is left on draws in each card that is offered.
  for (const socket of [0, 1]) {
    if (ss.InquireSocket(at(socket)).ctlIndCaps & CTL.INSERT) setSocket(socket, { ctlInd: CTL.INSERT });
  }

  function insert(socket, card = stockCard('sram-1m')) {
    hardware.insert(socket, card);
    hardware.run(ms(1000));
  }

  function eject(socket) {
    hardware.eject(socket);
    hardware.run(ms(1000));
  }

  function powerUp(socket) {
    setSocket(socket, { vcc: volts(50), vpp1: volts(50), vpp2: volts(50) });
    hardware.run(ms(400));
    ss.ResetSocket(at(socket));
    hardware.run(ms(20));
  }

  /** A card that is ready, with nothing latched. */
  function start(socket, card) {
    insert(socket, card);
    powerUp(socket);
    setSocket(socket, { state: status(socket).socketState });
    expect(status(socket)).toMatchObject({ cardState: SBM.CD | SBM.RDYBSY, socketState: 0 });
  }

  const windows = (socket, kind) =>
    Array.from({ length: numWindows }, (_, window) => window).filter((window) => {
      const info = ss.InquireWindow({ adapter: 0, window });
      return info[kind] && info.sockets & (1 << socket);
    });

  /** Opens one of a socket's memory windows and returns its reference. */
  function map(socket, { slot = 0, page = PS.ENABLED, offset = 0, ...changes } = {}) {
    const ref = { adapter: 0, window: windows(socket, 'memory')[slot], page: 0 };
    const settings = { socket, base: BASE, size: 0x1000, state: WS.ENABLED, speed: nsToSpeed(300) };
    ss.SetWindow({ ...ref, ...settings, ...changes });
    ss.SetPage({ ...ref, state: page, offset });
    return ref;
  }

  /** Points at the first byte of the CIS, through a window or through registers. Returns what reads it. */
  function openCis(socket) {
    if (windows(socket, 'memory').length > 0) {
      map(socket, { page: PS.ENABLED | PS.ATTRIBUTE });
      return () => hardware.host.read8(BASE);
    }
    const { routines } = ss.GetAccessOffsets({ adapter: 0, mode: 0, numDesired: 18 });
    routines.SetAddress(socket, 0, true, nsToSpeed(300));
    return routines.ReadByte;
  }

  /** Hooks the status-change interrupt. The array gains what each AcknowledgeInterrupt returns. */
  function listen() {
    const heard = [];
    ss.SetAdapter({ adapter: 0, state: 0, scRouting: STATUS_IRQ | IRQ.HIGH | IRQ.ENABLE });
    hardware.host.onInterrupt(STATUS_IRQ, () => heard.push(ss.AcknowledgeInterrupt({ adapter: 0 }).sockets));
    return heard;
  }

  const entry = socketServicesEntry(ss);
  const { host } = hardware;
  return {
    hardware,
    host,
    ss,
    entry,
    at,
    volts,
    setSocket,
    status,
    insert,
    eject,
    powerUp,
    start,
    windows,
    map,
    openCis,
    listen,
  };
}
