import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { decodeCis } from '../../../src/cis/fields.ts';
import { AmbiguousCardError, readCard, readCardFile } from '../../../src/lab/cards/read-card.ts';
import { stockCard } from '../../../src/lab/cards/stock.ts';
import { createHardware } from '../../../src/lab/hardware.ts';
import { corpusBytes, corpusCards, corpusPath, describeCorpus } from '../../support/shared.ts';
import { mapWindow, WINDOW } from '../by-hand.ts';

const KB = 1024;
const pattern = (length) => Uint8Array.from({ length }, (_, index) => index * 7 + 0x83);
const cisOf = (id) => stockCard(id).attributeImage();
const same = (one, other) => Buffer.compare(one, other) === 0;

function withBytes(length, at, bytes) {
  const image = new Uint8Array(length);
  image.set(bytes, at);
  return image;
}

/** One FAT16 partition from sector 63. */
function partitioned(length) {
  const image = withBytes(length, 0x1be, [0x80, 1, 1, 0, 0x06, 0, 0, 0, 63, 0, 0, 0, 0, 1]);
  image.set([0x55, 0xaa], 0x1fe);
  return image;
}

describe('an image', () => {
  it.each([
    ['sram', 'its name', pattern(256 * KB), 'C:\\dumps\\OLD.SRM'],
    ['sram', 'a volume at its first byte', stockCard('sram-fat').image(), 'card.img'],
    ['ata', 'a partition table', partitioned(1024 * KB), 'disk.img'],
    ['flash', 'an FTL header', withBytes(2048 * KB, 128 * KB + 8, Buffer.from('FTL100')), undefined],
  ])('opens as %s by %s', (kind, _, image, name) => {
    const card = readCard(image, name);
    expect(card.kind).toBe(kind);
    expect(same(card.image(), image)).toBe(true);
  });

  it.each([
    ['sram-1m', 'sram'],
    ['flash-intel-4m', 'flash'],
    ['ata', 'ata'],
  ])('with the CIS of %s opens as %s', (id, kind) => {
    const image = pattern(64 * KB);
    const card = readCard(image, 'common.bin', {
      cis: Buffer.from(Buffer.from(cisOf(id).subarray(0, 256)).toString('hex')),
    });
    expect(card.kind).toBe(kind);
    expect(same(card.image().subarray(0, image.length), image)).toBe(true);
    expect(card.attributeImage().subarray(0, 32)).toEqual(cisOf(id).subarray(0, 32));
  });

  it.each([
    ['says nothing of itself', pattern(256 * KB)],
    ['is blank', new Uint8Array(128 * KB).fill(0xff)],
    ['begins with a CIS', withBytes(64 * KB, 0, cisOf('sram-1m'))],
    ['holds a volume too large for SRAM', withBytes(16384 * KB, 0, stockCard('sram-fat').image())],
  ])('that %s is not guessed at', (_, image) => {
    const refusal = { choices: expect.arrayContaining(['sram', 'flash', 'ata', 'dump']) };
    expect(() => readCard(image, 'card.bin')).toThrow(AmbiguousCardError);
    expect(() => readCard(image, 'card.bin')).toThrow(expect.objectContaining(refusal));
  });

  it.each(['sram', 'flash', 'ata'])('opens as %s when told to', (kind) => {
    const image = pattern(100 * KB);
    const card = readCard(image, 'card.bin', { kind });
    expect(card.kind).toBe(kind);
    expect(same(card.image().subarray(0, image.length), image)).toBe(true);
  });

  it.each(
    [
      [new Uint8Array(), {}, 'card.bin: it is empty'],
      [pattern(KB), { kind: 'modem' }, /^card.bin: expected the kind .*, found "modem"$/],
      [new Uint8Array(257 * KB * KB), {}, 'card.bin: the image is 257 MB, and the limit is 256 MB'],
      [new Uint8Array(385 * KB * KB), {}, 'card.bin: the file is 385 MB, and the limit is 384 MB'],
      [Buffer.from('Dear owner,\nthank you for buying this card.\n'), {}, 'card.bin: it is not a CIS dump'],
      [pattern(KB), { cis: Buffer.from('No dump here.') }, 'card.bin: its CIS: it is not a CIS dump'],
    ].map(([bytes, options, message]) => [message, () => readCard(bytes, 'card.bin', options)]),
  )('is refused: %s', (message, read) => expect(read).toThrow(message));
});

describe('a dump', () => {
  it.each([
    ['all zeros', new Uint8Array(4 * KB)],
    ['noise', pattern(300)],
  ])('of %s is still a dump card if it is named or said to be one', (_, bytes) => {
    for (const card of [readCard(bytes, 'dead.CIS'), readCard(bytes, 'dead.bin', { kind: 'dump' })]) {
      expect(card.kind).toBe('dump');
      expect(card.attributeImage()).toEqual(bytes);
    }
  });

  it('is named after its product, and may be a list of tuples', () => {
    const file = readCardFile(Buffer.from(JSON.stringify(decodeCis(cisOf('sram-1m')))), 'cis.json');
    expect(file).toMatchObject({ kind: 'dump', title: 'Larkfield SRAM 1 MB' });
  });

  it('has the memory that its CIS declares', () => {
    const hardware = createHardware();
    const card = readCard(cisOf('sram-1m'));
    hardware.insert(0, card);
    mapWindow(hardware, 'common');
    hardware.host.write8(WINDOW + 3, 0x42);
    expect([card.image().length, card.image()[3], card.battery]).toEqual([1024 * KB, 0x42, 'good']);
  });

  it('has the configuration registers that its CIS declares', () => {
    const hardware = createHardware();
    // CISTPL_CONFIG: the COR alone, at 200h.
    hardware.insert(0, readCard(Uint8Array.of(0x1a, 5, 0x01, 0x01, 0x00, 0x02, 0x01, 0xff), 'io.cis'));
    mapWindow(hardware, 'attribute');
    hardware.host.write8(WINDOW + 0x200, 0x41);
    hardware.host.write8(WINDOW + 0x202, 0x08);
    expect([hardware.host.read8(WINDOW + 0x200), hardware.host.read8(WINDOW + 0x202)]).toEqual([0x41, 0xff]);
  });
});

describeCorpus('real cards', () => {
  it('each open as a dump card that holds their bytes, with or without their file name', () => {
    for (const { name, bytes } of corpusCards()) {
      for (const card of [readCard(bytes, `${name}.cis`), readCard(bytes)]) {
        expect([name, card.kind, card.attributeImage()]).toEqual([name, 'dump', bytes]);
      }
    }
  });

  it('give the same card in every form', () => {
    const { strings } = corpusCards().find(({ name }) => name === 'ratoc-rex-5572').expected;
    for (const form of readdirSync(corpusPath('forms'))) {
      const card = readCard(corpusBytes(`forms/${form}`), form);
      expect([form, card.name, card.io.functions.length]).toEqual([
        form,
        `${strings[0]} ${strings[1]}`.trim(),
        1,
      ]);
    }
  });

  it('take their common memory from a second file', () => {
    const common = corpusBytes('motorola-newscard.common.bin');
    const card = readCard(common, 'common.bin', { kind: 'dump', cis: corpusBytes('motorola-newscard.cis') });
    expect(Uint8Array.from(common, (_, offset) => card.peek('common', offset))).toEqual(common);
  });
});
