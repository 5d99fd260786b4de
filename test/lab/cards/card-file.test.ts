import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { buildCard, exportCard } from '../../../src/lab/cards/card-file.ts';
import { readCard } from '../../../src/lab/cards/read-card.ts';
import { STOCK_IDS, stockCard, stockCardFile } from '../../../src/lab/cards/stock.ts';
import { createHardware } from '../../../src/lab/hardware.ts';
import { mapWindow, WINDOW } from '../by-hand.ts';

const TEXT = readFileSync(new URL('../../fixtures/card-v1.json', import.meta.url), 'utf8');
const open = (changes) =>
  readCard(Buffer.from(JSON.stringify({ ...JSON.parse(TEXT), ...changes })), 'my.json');

describe('a card file', () => {
  it('of version 1 opens', () => {
    const card = readCard(Buffer.from(TEXT));
    expect(card.state).toEqual({ name: 'Version 1', kind: 'sram', writeProtect: true, battery: 'low' });
    expect(card.volts).toEqual([50, 33]);
    expect(card.image()).toHaveLength(65536);
    expect(Buffer.from(card.image().subarray(0, 6)).toString()).toBe('Hello\0');
    expect([...card.attributeImage().subarray(5, 15)]).toEqual([0x15, 7, 5, 0, 0x41, 0, 0x42, 0, 0xff, 0xff]);
  });

  it.each([
    ['a byte-order mark', Buffer.from(`\ufeff${TEXT}`)],
    ['UTF-16LE', Buffer.from(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
    ['UTF-16 and no mark', Buffer.from(TEXT, 'utf16le')],
  ])('opens when saved with %s', (_, bytes) => expect(readCard(bytes).name).toBe('Version 1'));

  it('may give its CIS as bytes', () => {
    expect([...open({ cis: '01 03 62 0B FF' }).attributeImage().subarray(0, 6)]).toEqual([
      1, 3, 0x62, 0x0b, 255, 255,
    ]);
  });

  it.each([
    [{ size: 65536 }, 'my.json: size: expected a size with its unit, such as "256 KB", found 65536'],
    [{ title: undefined }, 'my.json: title: expected text in quotes, found nothing'],
    [{ batery: 'low' }, 'my.json: unknown key "batery"'],
    [{ battery: 'flat' }, 'my.json: battery: expected "good", "low" or "dead", found "flat"'],
    [{ kind: 'tape' }, /^my.json: kind: expected "sram", .*, found "tape"$/],
    [{ cis: [{ tuple: 'MANFID', manufacturer: 1, card: true }] }, 'my.json: cis[0].card: '],
    [{ cis: '01 0' }, 'my.json: cis: expected bytes in hex'],
    [{ ready: 'soon' }, 'my.json: ready: expected "never" or a time'],
    [{ contents: '!!' }, 'my.json: contents: it is damaged or cut short'],
    [{ size: '2 bytes' }, 'my.json: An image of 5 bytes does not fit in 2 bytes.'],
    [{ size: '1000 GB' }, 'my.json: An SRAM card holds from 1 byte to 64 MB'],
    [{ version: 2, novelty: true }, 'my.json: this card file is version 2, from a newer PC Card Lab'],
    [{ format: 'pccard-scenario' }, 'my.json: this is a scenario, not a card file'],
  ])('with %j is refused', (changes, message) => expect(() => open(changes)).toThrow(message));

  it.each([
    [TEXT.replace('"sram",', '"sram"'), 'my.json: line 5, column 3: not valid JSON'],
    [TEXT.replace('true', 'yes'), 'my.json: line 12, column 19: not valid JSON'],
    [TEXT.replace('"ready"', '"size"'), 'my.json: line 9, column 3: the key "size" is given twice'],
    [TEXT.slice(0, 60), 'my.json: line 4, column 11: not valid JSON'],
    [TEXT.replace('Version', 'Versión'), 'my.json: line 5, column 18: not UTF-8 text'],
    [
      `{"a":${'['.repeat(100_000)}${']'.repeat(100_000)}}`,
      'my.json: line 1, column 37: lists and objects nest more than 32 deep',
    ],
  ])('that is not JSON is refused with the place (%#)', (text, message) => {
    expect(() => readCard(Buffer.from(text, 'latin1'), 'my.json')).toThrow(message);
  });
});

describe('an exported card', () => {
  it.each(STOCK_IDS.filter((id) => stockCard(id).common.size <= 2 ** 22))(
    '%s, untouched, is its own file',
    (id) => {
      const { $schema: _, ...file } = stockCardFile(id);
      expect(exportCard(stockCard(id))).toEqual(file);
    },
  );

  it('holds what was written to it and where its switch and battery stand', () => {
    const hardware = createHardware();
    const card = stockCard('sram-1m');
    hardware.insert(0, card);
    mapWindow(hardware, 'common');
    hardware.host.write8(WINDOW + 5, 0x5a);
    mapWindow(hardware, 'attribute');
    hardware.host.write8(WINDOW + 0x400, 0xa5);
    hardware.run(2e6);
    hardware.setWriteProtect(0, true);
    hardware.setBattery(0, 'low');

    const copy = buildCard(JSON.parse(JSON.stringify(exportCard(card))));
    expect([copy.peek('common', 5), copy.peek('attribute', 0x400)]).toEqual([0x5a, 0xa5]);
    expect(copy.attributeImage()).toEqual(card.attributeImage());
    expect(copy.state).toMatchObject({ writeProtect: true, battery: 'low' });
  });
});
