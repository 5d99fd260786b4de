import { describe, expect, it } from 'vitest';
import { ModemFunction } from '../../../../src/emulator/cards/io/modem.ts';
import { ms, seconds } from '../../../../src/emulator/host.ts';
import { stockCard } from '../../../../src/lab/cards/stock.ts';
import { createHardware } from '../../../../src/lab/hardware.ts';
import { powerUp } from './socket.ts';

function bench(card, hardware = createHardware(), socket = 0) {
  return { hardware, host: hardware.host, card, ...powerUp(hardware, socket, card) };
}

const faults = ({ trace }) => trace.records.filter(({ kind }) => kind === 'fault').map(({ text }) => text);

/** Sends a line at the power-up baud rate and collects the answer in an interrupt routine. */
function converse({ hardware, host }, base, irq, line) {
  let heard = '';
  const unhook = host.onInterrupt(irq, () => {
    while (host.in8(base + 5) & 1) heard += String.fromCharCode(host.in8(base));
  });
  host.out8(base + 3, 0x03);
  host.out8(base + 2, 0x81);
  host.out8(base + 1, 0x01);
  for (const character of line) host.out8(base, character.charCodeAt(0));
  expect(hardware.settle(seconds(1))).toBe(true);
  unhook();
  return heard;
}

function readAddress(host, base) {
  for (const [offset, value] of [
    [0, 0x21],
    [14, 0x49],
    [10, 12],
    [11, 0],
    [8, 0],
    [9, 0],
    [0, 0x0a],
  ])
    host.out8(base + offset, value);
  return Array.from({ length: 6 }, () => host.in16(base + 0x10) & 0xff);
}

describe('the modem card', () => {
  it.each([
    [0x20, 0x3f8],
    [0x21, 0x2f8],
    [0x22, 0x3e8],
    [0x23, 0x2e8],
    [0x24, 0x148],
  ])('answers under index %i at port %i', (index, base) => {
    const modem = bench(stockCard('modem'));
    modem.openIo(5, [base, 8]);
    expect(modem.host.in8(base + 5)).toBe(0xff);
    modem.writeAttribute(0x200, 0x40 | index);
    expect(converse(modem, base, 5, 'ATI\r')).toBe('ATI\r\r\nTern Telecom Pocket Modem\r\n\r\nOK\r\n');
    expect(faults(modem.hardware)).toEqual([]);
  });

  it('does not answer at COM2 when it is configured as COM1', () => {
    const { openIo, writeAttribute, host } = bench(stockCard('modem'));
    openIo(3, [0x2f8, 8]);
    writeAttribute(0x200, 0x60);
    expect(host.in8(0x2fd)).toBe(0xff);
  });

  it('shows a ring on RI, in the Extended Status Register and on STSCHG#', () => {
    const { openIo, writeAttribute, readAttribute, host, card, get } = bench(stockCard('modem'));
    openIo(3, [0x2f8, 8]);
    writeAttribute(0x200, 0x61);
    writeAttribute(0x202, 0x40);
    writeAttribute(0x208, 0x01);
    expect(get(0x01) & 1).toBe(1);
    card.part(ModemFunction).ring();
    expect([host.in8(0x2fe) & 0x40, readAttribute(0x208), get(0x01) & 1]).toEqual([0x40, 0x11, 0]);
  });

  it('forgets everything when pulled mid-answer, and works in another machine', () => {
    const card = stockCard('modem');
    const first = bench(card);
    first.openIo(3, [0x2f8, 8]);
    first.writeAttribute(0x200, 0x61);
    converse(first, 0x2f8, 3, 'ATE0\r');
    card.part(ModemFunction).ring();
    first.hardware.eject(0);
    expect(first.hardware.settle(ms(100))).toBe(true);
    const second = bench(card);
    second.openIo(3, [0x2f8, 8]);
    second.writeAttribute(0x200, 0x61);
    expect(converse(second, 0x2f8, 3, 'AT\r')).toBe('AT\r\r\nOK\r\n');
  });
});

describe('the Ethernet card', () => {
  function addressIn(hardware, socket, card) {
    const base = 0x300 + socket * 0x20;
    const { openIo, writeAttribute } = bench(card, hardware, socket);
    openIo(10 + socket, [base, 32]);
    writeAttribute(0x3f8, 0x41);
    return readAddress(hardware.host, base);
  }
  const address = (serial) => [0x02, 0x50, 0x43, 0, 0, serial];

  it('takes an address of its own, the same in every run, and keeps it when moved', () => {
    const hardware = createHardware();
    const [a, b] = [stockCard('ethernet'), stockCard('ethernet')];
    expect([addressIn(hardware, 0, a), addressIn(hardware, 1, b)]).toEqual([address(1), address(2)]);
    hardware.eject(0);
    hardware.eject(1);
    expect(addressIn(hardware, 0, b)).toEqual(address(2));

    const other = createHardware();
    expect([addressIn(other, 0, stockCard('ethernet')), addressIn(other, 1, a)]).toEqual([
      address(1),
      address(2),
    ]);
  });
});

describe('the combo card', () => {
  it('decodes each function at its own base and shows which one interrupts', () => {
    const combo = bench(stockCard('combo'));
    const { host, writeAttribute, readAttribute } = combo;
    combo.openIo(9, [0x320, 32], [0x2e8, 8]);
    for (const [registers, base, limit] of [
      [0x400, 0x320, 31],
      [0x420, 0x2e8, 7],
    ]) {
      for (const [offset, value] of [
        [0, 0x4f],
        [0x0a, base & 0xff],
        [0x0c, base >> 8],
        [0x12, limit],
      ])
        writeAttribute(registers + offset, value);
    }
    expect(readAddress(host, 0x320)).toEqual([0x02, 0x50, 0x43, 0, 0, 1]);
    expect(converse(combo, 0x2e8, 9, 'AT\r')).toBe('AT\r\r\nOK\r\n');
    host.out8(0x32f, 0x40);
    expect([readAttribute(0x402) & 2, readAttribute(0x422) & 2]).toEqual([2, 0]);
    expect(faults(combo.hardware)).toEqual([]);
  });
});

describe('the ATA card', () => {
  const sector = Uint16Array.from({ length: 256 }, (_, index) => index * 251);

  function mapped(index, taskFile, control) {
    const ata = bench(stockCard('ata'));
    const { host, common } = ata;
    if (index > 0) ata.openIo(14, [taskFile, 8], [control, 2]);
    ata.writeAttribute(0x200, 0x40 | index);
    const access =
      index === 0
        ? {
            put: (at, value) => host.write8(common + at, value),
            status: () => host.read8(common + 14),
            give: (word, n) => host.write16(common + 0x400 + 2 * n, word),
            take: () => host.read16(common),
          }
        : {
            put: (at, value) => host.out8(taskFile + at, value),
            status: () => host.in8(control),
            give: (word) => host.out16(taskFile, word),
            take: () => host.in16(taskFile),
          };
    const issue = (command, lba) => {
      for (const [step, value] of [1, lba & 0xff, lba >> 8, 0, 0xe0, command].entries())
        access.put(2 + step, value);
    };
    return { ...ata, ...access, issue };
  }

  it.each([[0], [1, 0x240, 0x24e], [2, 0x1f0, 0x3f6], [3, 0x170, 0x376]])(
    'round-trips a sector under index %i',
    (...mapping) => {
      const { hardware, card, issue, status, give, take } = mapped(...mapping);
      issue(0x30, 1000);
      hardware.settle(ms(10));
      expect(status()).toBe(0x58);
      sector.forEach(give);
      expect(status()).toBe(0x80);
      hardware.settle(ms(10));
      issue(0x20, 1000);
      hardware.settle(ms(10));
      expect(Uint16Array.from(sector, take)).toEqual(sector);
      expect([status(), faults(hardware)]).toEqual([0x50, []]);
      hardware.eject(0);
      expect(new Uint16Array(card.image().buffer, 1000 * 512, 256)).toEqual(sector);
    },
  );

  it('answers only in the mapping that its index chooses', () => {
    const { status, host, common } = mapped(2, 0x170, 0x376);
    expect([status(), host.read8(common + 7)]).toEqual([0xff, 0xff]);
  });

  it('drops READY while it is busy in the memory mapping, and gives data a byte at a time', () => {
    const { issue, get, hardware, host, common, card } = mapped(0);
    issue(0x20, 32);
    expect(get(0x01) & 0x20).toBe(0);
    hardware.settle(ms(10));
    expect([get(0x01) & 0x20, card.peek('common', 0)]).toEqual([0x20, 0xeb]);
    expect([0, 0, 8, 9].map((offset) => host.read8(common + offset))).toEqual([0xeb, 0x3c, 0x90, 0x50]);
  });

  it('keeps the old sector when it is pulled in the middle of a write', () => {
    const { issue, give, hardware, card } = mapped(2, 0x1f0, 0x3f6);
    const before = card.image().slice(0, 512);
    issue(0x30, 0);
    hardware.settle(ms(10));
    sector.forEach(give);
    hardware.eject(0);
    hardware.run(ms(10));
    expect(card.image().slice(0, 512)).toEqual(before);
  });
});
