import { expect } from 'vitest';
import { ms } from '../../src/emulator/host.ts';
import { stockCard } from '../../src/lab/cards/stock.ts';
import { createHardware } from '../../src/lab/hardware.ts';
import { installSocketServices, socketServicesEntry } from '../../src/socketservices/dispatch.ts';
import { IRQ, PS, SBM, WS } from '../../src/socketservices/handler.ts';
import { nsToSpeed } from '../../src/socketservices/speed.ts';

export const BASE = 0xd0000;
export const STATUS_IRQ = 11;

/** Hardware and Socket Services, with the test in the place of Card Services. Helpers act on adapter 0. */
export function bench(adapters, trace = 'calls') {
  const hardware = createHardware({ adapters, trace });
  const ss = installSocketServices(hardware.host, hardware.trace);
  const { power, numWindows } = ss.InquireAdapter({ adapter: 0 });
  const volts = (tenths) => power.findIndex(({ level }) => level === tenths);
  const at = (socket) => ({ adapter: 0, socket });
  const setSocket = (socket, changes) =>
    ss.SetSocket({ ...at(socket), ...ss.GetSocket(at(socket)), state: 0, ...changes });
  const status = (socket) => ss.GetStatus(at(socket));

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
    listen,
  };
}
