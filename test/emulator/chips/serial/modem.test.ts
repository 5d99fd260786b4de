import { describe, expect, it } from 'vitest';
import { Modem } from '../../../../src/emulator/chips/serial/modem.ts';
import { seconds } from '../../../../src/emulator/host.ts';
import { wire } from '../wiring.ts';

const [MCR, MSR, RI, DCD] = [4, 6, 0x40, 0x80];

function bench() {
  const wiring = wire();
  const { clock } = wiring;
  const modem = new Modem(wiring, 'Test Modem');
  modem.write(3, 0x03);
  modem.write(MCR, 0x03);
  /** Types `text` and returns all that comes back before the modem falls idle. */
  const type = (text = '') => {
    const keys = [...text];
    let heard = '';
    do {
      if (keys.length > 0 && modem.read(5) & 0x20) modem.write(0, keys.shift().charCodeAt(0));
      clock.step();
      if (modem.read(5) & 1) heard += String.fromCharCode(modem.read(0));
    } while (keys.length > 0 || clock.nextAt !== Infinity);
    return heard;
  };
  return { modem, clock, type };
}

describe('the modem', () => {
  it.each([
    ['AT', '\r\nOK\r\n'],
    ['at z', '\r\nOK\r\n'],
    ['ATH0', '\r\nOK\r\n'],
    ['ATX\bH', '\r\nOK\r\n'],
    ['ATI', '\r\nTest Modem\r\n\r\nOK\r\n'],
    ['ATV0', '0\r'],
    ['ATV0Y', '4\r'],
    ['ATE2', '\r\nERROR\r\n'],
    ['AT+FCLASS=1', '\r\nERROR\r\n'],
    ['ATD', '\r\nERROR\r\n'],
    [`AT${'H'.repeat(60)}`, '\r\nERROR\r\n'],
    ['ATA', '\r\nNO CARRIER\r\n'],
    ['hello', ''],
  ])('echoes and answers %j', (line, answer) => {
    expect(bench().type(`${line}\r`)).toBe(`${line}\r${answer}`);
  });

  it('keeps its settings until ATZ', () => {
    const { type } = bench();
    type('ATE0V0\r');
    expect(type('AT\r')).toBe('0\r');
    expect(type('ATZ\r')).toBe('\r\nOK\r\n');
    expect(type('AT\r')).toBe('AT\r\r\nOK\r\n');
  });

  it('dials, carries data, escapes with +++ between pauses and hangs up', () => {
    const { type, modem, clock } = bench();
    expect(type('ATE0DT555\r\n')).toBe('ATE0DT555\r\r\nCONNECT\r\n');
    expect(modem.read(MSR) & DCD).toBe(DCD);
    expect(type('a+++')).toBe('a+++');
    clock.advance(seconds(1));
    expect(type('+++')).toBe('+++\r\nOK\r\n');
    expect(type('ATO\r')).toBe('\r\nCONNECT\r\n');
    clock.advance(seconds(1));
    type('+++');
    expect(type('ATH\r')).toBe('\r\nOK\r\n');
    expect(modem.read(MSR) & DCD).toBe(0);
  });

  it('gives up dialling at a key press', () => {
    expect(bench().type('ATD1\rx')).toBe('ATD1\r\r\nNO CARRIER\r\n');
  });

  it('rings, answers, is then busy, and hangs up when DTR falls', () => {
    const { modem, type } = bench();
    modem.read(MSR);
    modem.ring();
    expect(modem.read(MSR)).toBe(0x30 | RI);
    expect(type()).toBe('\r\nRING\r\n');
    expect(modem.read(MSR)).toBe(0x34);
    expect(type('ATA\r')).toBe('ATA\r\r\nCONNECT\r\n');
    expect(modem.offHook).toBe(true);
    modem.write(MCR, 0);
    expect(type()).toBe('\r\nNO CARRIER\r\n');
  });

  it('leaves no timer armed when it is stopped', () => {
    const { modem, clock } = bench();
    modem.ring();
    modem.write(0, 0x41);
    modem.stop();
    expect(clock.nextAt).toBe(Infinity);
  });
});
