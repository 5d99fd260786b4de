import { describe, expect, it } from 'vitest';
import { Uart } from '../../../../src/emulator/chips/serial/uart.ts';
import { settle, wire } from '../wiring.ts';

const [DATA, IER, IIR, LCR, MCR, LSR, MSR, SCRATCH] = [0, 1, 2, 3, 4, 5, 6, 7];
const FCR = IIR;
/** Ten bits at 9600 baud. */
const CHARACTER = 1_041_667;

function bench(divisor = 12, lcr = 0x03) {
  const wiring = wire();
  const sent = [];
  const uart = new Uart(wiring, { receive: (byte) => sent.push(byte), dtrDropped: () => sent.push('DTR') });
  uart.write(LCR, 0x80);
  uart.write(DATA, divisor & 0xff);
  uart.write(IER, divisor >> 8);
  uart.write(LCR, lcr);
  return { wiring, clock: wiring.clock, uart, sent };
}

function drain(uart) {
  const bytes = [];
  while (uart.read(LSR) & 1) bytes.push(uart.read(DATA));
  return bytes;
}

describe('the 16550', () => {
  it('starts with its reset values', () => {
    const uart = new Uart(wire(), { receive() {}, dtrDropped() {} });
    expect([IER, IIR, LCR, MCR, LSR].map((offset) => uart.read(offset))).toEqual([0, 1, 0, 0, 0x60]);
  });

  it('passes the probes by which Linux knows a 16550A', () => {
    const { uart } = bench();
    for (const [written, read] of [
      [0, 0],
      [0x0f, 0x0f],
      [0x40, 0],
      [0, 0],
    ]) {
      uart.write(IER, written);
      expect(uart.read(IER)).toBe(read);
    }
    uart.write(LCR, 0xbf);
    uart.write(FCR, 0);
    uart.write(LCR, 0);
    uart.write(FCR, 1);
    expect(uart.read(IIR) >> 6).toBe(3);
    for (const lcr of [0x80, 0xbf]) {
      uart.write(LCR, lcr);
      expect(uart.read(IIR)).toBe(0xc1);
    }
    uart.write(FCR, 0x21);
    expect(uart.read(IIR) & 0x20).toBe(0);
    uart.write(SCRATCH, 0xa5);
    expect(uart.read(SCRATCH)).toBe(0xa5);
  });

  it.each([
    ['9600 8N1', 12, 0x03, CHARACTER],
    ['115200 8N1', 1, 0x03, 86_806],
    ['300 7E2', 384, 0x1e, 36_666_667],
    ['1200 5N1.5', 96, 0x04, 6_250_000],
  ])('takes one character time to send at %s', (_name, divisor, lcr, ns) => {
    const { uart, clock, sent } = bench(divisor, lcr);
    uart.write(DATA, 0x15);
    clock.advance(ns - 1);
    expect([sent, uart.read(LSR)]).toEqual([[], 0x20]);
    clock.advance(1);
    expect([sent, uart.read(LSR)]).toEqual([[0x15], 0x60]);
  });

  it('keeps 16 bytes in loopback, then overruns, and sends nothing out', () => {
    const { uart, clock, sent } = bench();
    uart.write(FCR, 1);
    uart.write(MCR, 0x10);
    uart.write(IER, 0x05);
    for (let byte = 0; byte < 256; byte++) uart.write(DATA, byte);
    settle(clock);
    expect(uart.read(IIR)).toBe(0xc6);
    expect(uart.read(LSR)).toBe(0x63);
    expect(drain(uart)).toEqual([...Array(16).keys()]);
    expect(sent).toEqual([]);
  });

  it('overwrites its one holding register when the FIFOs are off', () => {
    const { uart } = bench();
    uart.receive(1);
    uart.receive(2);
    expect(uart.read(LSR)).toBe(0x63);
    expect(drain(uart)).toEqual([2]);
  });

  it.each([
    [0x01, 1],
    [0x41, 4],
    [0x81, 8],
    [0xc1, 14],
  ])('with FCR %i interrupts at %i bytes', (fcr, level) => {
    const { uart, wiring } = bench();
    uart.write(FCR, fcr);
    uart.write(IER, 1);
    for (let count = 1; count < level; count++) uart.receive(count);
    expect(wiring.irq).toBe(false);
    uart.receive(0);
    expect([wiring.irq, uart.read(IIR)]).toEqual([true, 0xc4]);
    uart.read(DATA);
    expect(wiring.irq).toBe(false);
  });

  it('times out four characters after the last one, and is idle once emptied', () => {
    const { uart, wiring, clock } = bench();
    uart.write(FCR, 0xc1);
    uart.write(IER, 1);
    uart.receive(7);
    clock.advance(4 * CHARACTER - 1);
    expect(wiring.irq).toBe(false);
    clock.advance(1);
    expect(uart.read(IIR)).toBe(0xcc);
    expect(drain(uart)).toEqual([7]);
    expect([wiring.irq, clock.nextAt]).toEqual([false, Infinity]);
  });

  it('asks for data each time that interrupt is enabled, until IIR is read', () => {
    const { uart, wiring } = bench();
    for (let round = 0; round < 2; round++) {
      uart.write(IER, 2);
      expect([wiring.irq, uart.read(IIR), uart.read(IIR), wiring.irq]).toEqual([true, 2, 1, false]);
      uart.write(IER, 0);
    }
  });

  it('loops the modem control lines back, and notes only the end of RI', () => {
    const { uart } = bench();
    uart.write(MCR, 0x1a);
    expect([uart.read(MSR), uart.read(MSR)]).toEqual([0x99, 0x90]);
    uart.write(MCR, 0x1e);
    expect(uart.read(MSR)).toBe(0xd0);
    uart.write(MCR, 0x1a);
    expect(uart.read(MSR)).toBe(0x94);
  });
});
