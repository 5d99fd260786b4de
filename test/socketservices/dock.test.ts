/** What the dock's handler does beyond the suite that every handler passes. */
import { describe, expect, it } from 'vitest';
import { SramCard } from '../../src/emulator/cards/sram-card.ts';
import { ms } from '../../src/emulator/host.ts';
import { stockCard } from '../../src/lab/cards/stock.ts';
import { CTL, ES, ET, IF, SBM, WS } from '../../src/socketservices/handler.ts';
import { nsToSpeed } from '../../src/socketservices/speed.ts';
import { bench } from './bench.ts';

const SPEED = nsToSpeed(300);
const MODEM_COR = 0x200;

function started(socket = 0, card = undefined) {
  const b = bench(['dock']);
  b.start(socket, card);
  b.setSocket(socket, { ctlInd: 0 });
  return { ...b, access: b.ss.GetAccessOffsets({ adapter: 0, mode: 0, numDesired: 18 }).routines };
}

it('comes after the other adapters, with I/O windows only', () => {
  const { ss } = bench(['i82365', 'dock']);
  expect(ss.InquireAdapter({ adapter: 1 })).toMatchObject({ numSockets: 2, numWindows: 4, numEdcs: 1 });
  const windows = [0, 1, 2, 3].map((window) => ss.InquireWindow({ adapter: 1, window }));
  expect(windows.map(({ sockets, memory }) => memory ?? sockets)).toEqual([1, 1, 2, 2]);
});

describe('the mechanism', () => {
  it('reports a request, and its end once the motor has run', () => {
    const b = started();
    const heard = b.listen();
    b.setSocket(0, { scIntMask: SBM.EJECT });
    b.hardware.pressEject(0);
    b.hardware.run(ms(1));
    expect(heard).toEqual([0b01]);
    expect(b.status(0)).toMatchObject({ socketState: SBM.EJECT, cardState: SBM.CD | SBM.RDYBSY | SBM.EJECT });
    b.setSocket(0, { state: SBM.EJECT, ctlInd: CTL.EJECT });
    b.hardware.run(ms(400));
    expect(b.status(0)).toMatchObject({ socketState: SBM.EJECT | SBM.CD, cardState: 0, ctlInd: CTL.EJECT });
  });

  it('does not undo a latch that the user has closed', () => {
    const b = started();
    b.hardware.setLock(0, true);
    b.setSocket(0, { ctlInd: CTL.INSERT });
    expect(b.status(0).ctlInd).toBe(CTL.LOCK | CTL.INSERT);
    b.setSocket(0, { ctlInd: 0 });
    expect(b.status(0).cardState & SBM.LOCKED).toBe(0);
  });

  it('locks only a card that is there', () => {
    const b = started();
    for (const socket of [0, 1]) b.setSocket(socket, { ctlInd: CTL.LOCK });
    expect([0, 1].map((socket) => b.ss.GetSocket(b.at(socket)).ctlInd)).toEqual([CTL.LOCK, 0]);
  });
});

describe('card access', () => {
  it('reads the CIS, and writes bytes and words at any address', () => {
    const { access, hardware } = started(1);
    access.SetAddress(1, 0, true, SPEED);
    expect(access.ReadByte()).toBe(0x01);
    access.SetAddress(1, 0xfffe, false, SPEED);
    access.WriteByte(0x11);
    access.WriteWord(0x3322);
    access.SetAutoInc(false);
    access.WriteByte(0x99);
    access.WriteByte(0x44);
    expect([...hardware.card(1).image().subarray(0xfffe, 0x10002)]).toEqual([0x11, 0x22, 0x33, 0x44]);
    access.SetAddress(1, 0xfffe, false, SPEED);
    expect([access.ReadWord(), access.ReadWord()]).toEqual([0x2211, 0x4433]);
  });

  it.each([100, 150, 200, 250, 300, 350, 450, 600])('is slow enough for a %i ns card', (speedNs) => {
    const { access } = started(0, new SramCard({ size: 0x1000, speedNs }));
    access.SetAddress(0, 2, false, nsToSpeed(speedNs));
    access.SetAutoInc(false);
    access.WriteWord(0x1234);
    expect(access.ReadWord()).toBe(0x1234);
  });
});

describe('the checksum generator', () => {
  const EDC = { adapter: 0, edc: 0 };
  const DIGITS = [...'123456789'].map((digit) => digit.charCodeAt(0));

  function summing(settings) {
    const b = started();
    b.ss.SetEDC({ ...EDC, socket: 0, state: 0, type: ET.SDLC16, ...settings });
    b.ss.StartEDC(EDC);
    b.access.SetAddress(0, 0, false, SPEED);
    const write = (bytes) => bytes.forEach(b.access.WriteByte);
    return { ...b, write, sum: () => b.ss.ReadEDC(EDC).value };
  }

  // The published check values of CRC-16/IBM-SDLC and of the 8-bit sum.
  it.each([
    [ET.SDLC16, 0x906e],
    [ET.CHECK8, 0xdd],
  ])('gives the check value of type %i, written as bytes or read as words', (type, check) => {
    const { ss, access, write, sum } = summing({ type });
    write(DIGITS);
    expect(sum()).toBe(check);
    ss.StartEDC(EDC);
    access.SetAddress(0, 0, false, SPEED);
    for (let n = 0; n < 4; n++) access.ReadWord();
    access.ReadByte();
    expect(sum()).toBe(check);
  });

  it('leaves out what passes while it is paused or stopped', () => {
    const { ss, write, sum } = summing();
    write(DIGITS.slice(0, 4));
    ss.PauseEDC(EDC);
    write([1, 2]);
    ss.ResumeEDC(EDC);
    write(DIGITS.slice(4));
    ss.StopEDC(EDC);
    ss.ResumeEDC(EDC);
    write([3]);
    expect(sum()).toBe(0x906e);
  });

  it.each([
    [{ state: ES.UNI | ES.WRITE }, 0x906e],
    [{ socket: 1 }, 0],
  ])('counts only its direction and its socket: %j', (settings, value) => {
    const { access, write, sum } = summing(settings);
    write(DIGITS);
    access.ReadWord();
    expect(sum()).toBe(value);
  });

  it('refuses a generator or a sum that it lacks', () => {
    const { entry } = started();
    expect(entry.StartEDC({ adapter: 0, edc: 1 }).status).toBe('BAD_EDC');
    expect(entry.SetEDC({ ...EDC, socket: 0, state: 0, type: 4 }).status).toBe('BAD_ATTRIBUTE');
  });
});

it.each([IF.IO, IF.CUSTOM])('passes ports to a card on interface %i', (ifType) => {
  const b = started(0, stockCard('modem'));
  b.access.SetAddress(0, MODEM_COR, true, SPEED);
  b.access.WriteByte(0x21);
  b.setSocket(0, { ifType });
  b.ss.SetWindow({
    adapter: 0,
    window: 0,
    socket: 0,
    base: 0x2f8,
    size: 8,
    state: WS.IO | WS.ENABLED,
    speed: 0,
  });
  b.host.out8(0x2ff, 0x5a);
  expect(b.host.in8(0x2ff)).toBe(0x5a);
  expect(b.ss.InquireSocket(b.at(0)).customInterfaces).toEqual([0x0141]);
  expect(() => b.setSocket(0, { ifType: IF.CUSTOM, customIndex: 1 })).toThrow('no custom interface 1');
});

it('shows its sockets as empty once the dock has gone', () => {
  const b = started();
  b.hardware.undock();
  expect(b.status(0)).toMatchObject({ cardState: 0, socketState: SBM.CD });
  expect(b.ss.GetSocket(b.at(0)).vcc).toBe(0);
});
