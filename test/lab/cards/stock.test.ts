import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { STOCK_IDS, stockCard, stockCardFile } from '../../../src/lab/cards/stock.ts';
import { describeNeeding } from '../../support/shared.ts';

it.each(STOCK_IDS)('builds %s, with a title and a description for the tray', (id) => {
  expect(stockCard(id).name).toBe(stockCardFile(id).title);
  expect(stockCardFile(id).description).toMatch(/^[^\n]{10,}\.$/);
});

it('gives a fresh copy each time', () => {
  stockCard('sram-1m').setWriteProtect(true);
  expect(stockCard('sram-1m').writeProtect).toBe(false);
});

it('lists the ids when asked for one that it lacks', () => {
  expect(() => stockCard('constructor')).toThrow(/no stock card "constructor"; expected .*"sram-1m"/);
});

it('declares in the CIS of sram-1m the memory that it has', () => {
  const card = stockCard('sram-1m');
  // CISTPL_DEVICE: SRAM at 150 ns, two units of 512 KB.
  expect([...card.attributeImage().subarray(0, 5)]).toEqual([0x01, 0x03, 0x63, 0x0d, 0xff]);
  expect(card.image()).toHaveLength(2 ** 20);
});

describeNeeding('mtools', !spawnSync('mtype', ['--version']).error, 'sram-fat', () => {
  it('has no CIS, and a volume whose README opens in mtools', () => {
    const folder = mkdtempSync(join(tmpdir(), 'pccard-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const card = stockCard('sram-fat');
    const image = join(folder, 'fat.img');
    writeFileSync(image, card.image());
    expect(card.attributeImage()).toHaveLength(0);
    expect(execFileSync('mtype', ['-i', image, '::README.TXT'], { encoding: 'latin1' })).toMatch(
      /^This SRAM card has no CIS\./,
    );
  });
});
