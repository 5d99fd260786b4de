// The cards that have working chips. Each has its configuration registers where its CIS says they are.
import { z } from 'zod';
import stockAta from '../../../../cards/ata.json';
import { describeCis } from '../../../cis/describe.ts';
import { parseHexBytes } from '../../../cis/text.ts';
import { packedSource, walkCis } from '../../../cis/walk.ts';
import { Card } from '../../../emulator/cards/card.ts';
import { DREQ_PINS, type FunctionLayout } from '../../../emulator/cards/device.ts';
import { AtaCard } from '../../../emulator/cards/io/ata.ts';
import { EthernetFunction } from '../../../emulator/cards/io/ethernet.ts';
import { IoCard } from '../../../emulator/cards/io/io-card.ts';
import { ModemFunction } from '../../../emulator/cards/io/modem.ts';
import type { Peripheral } from '../../../emulator/cards/io/peripheral.ts';
import { SoundFunction } from '../../../emulator/cards/io/sound.ts';
import { Disk, SECTOR_BYTES } from '../../../emulator/chips/ata/disk.ts';
import { formatSize } from '../../../trace/format.ts';
import { LabError } from '../../files/errors.ts';
import { LIMITS } from '../../files/limits.ts';
import { size, writeSize } from '../../files/values.ts';
import { readCis } from '../cis-field.ts';
import { type Basics, defineCardKind } from '../define.ts';

function registersOf(cis: Uint8Array, fn: number): FunctionLayout {
  const config = describeCis(walkCis(packedSource(cis))).functions[fn]?.config;
  if (!config) throw new LabError(`cis: function ${fn} needs a CONFIG tuple, to say where its registers are`);
  return { configBase: config.base, registerMask: config.mask };
}

/** The name that a chip gives for itself: its CIS's maker and product, in plain ASCII. */
function productOf(cis: Uint8Array = new Uint8Array()): string {
  const { strings } = describeCis(walkCis(packedSource(cis)));
  return strings
    .slice(0, 2)
    .join(' ')
    .replace(/[^ -~]/g, '?');
}

function checkParts(cis: Uint8Array | undefined, image: Uint8Array | undefined): asserts cis {
  if (!cis) throw new LabError('cis: this kind of card needs one');
  if (image) throw new LabError('contents: this kind of card has no memory to hold them');
}

function ioCard(kind: string, { cis, image, ...basics }: Basics, ...devices: Peripheral[]): IoCard {
  checkParts(cis, image);
  const functions = devices.map((device, fn) => ({ ...registersOf(cis, fn), device }));
  return new IoCard({ ...basics, kind, cis, functions });
}

const address = z
  .string()
  .regex(
    /^[0-9A-Fa-f][02468ACEace](:[0-9A-Fa-f]{2}){5}$/,
    'expected an Ethernet address with an even first byte, such as "02:00:00:00:00:01"',
  )
  .transform((text) => Uint8Array.from(parseHexBytes(text.replaceAll(':', ' '))))
  .optional()
  .describe('Its Ethernet address. Left out, it takes one that no other such card in the machine has.');

export const modem = defineCardKind('modem', {
  summary: 'A 16550 with a modem behind it.',
  fields: {},
  build: (_file, basics) => ioCard('modem', basics, new ModemFunction(productOf(basics.cis))),
});

export const ethernet = defineCardKind('ethernet', {
  summary: 'An NE2000.',
  fields: { address },
  build: (file, basics) => ioCard('ethernet', basics, new EthernetFunction(file.address)),
});

export const combo = defineCardKind('combo', {
  summary: 'Two functions: an NE2000, then a modem.',
  fields: { address },
  build: (file, basics) =>
    ioCard('combo', basics, new EthernetFunction(file.address), new ModemFunction(productOf(basics.cis))),
});

export const soundDma = defineCardKind('sound-dma', {
  summary: 'A converter that plays or records by DMA, asking on the pin that its CIS names.',
  fields: {},
  build(_file, { cis, image, ...basics }) {
    checkParts(cis, image);
    const entries = describeCis(walkCis(packedSource(cis))).functions[0]?.entries ?? [];
    const request = entries.map(({ resolved }) => resolved.misc?.dma?.request).find(Boolean) ?? 0;
    const pin = Object.values(DREQ_PINS)[request - 1];
    if (!pin)
      throw new LabError('cis: a configuration entry must name the pin on which the card asks for DMA');
    const functions = [{ ...registersOf(cis, 0), device: new SoundFunction(pin) }];
    return new Card({ ...basics, kind: 'sound-dma', cis, functions });
  },
});

export const ata = defineCardKind('ata', {
  summary: "A PC Card ATA disk. With no CIS of its own it has the stock card's.",
  fields: {
    size: size.refine(
      (bytes) => bytes > 0 && bytes % SECTOR_BYTES === 0 && bytes <= LIMITS.contentsBytes,
      `expected whole ${SECTOR_BYTES}-byte sectors, up to ${formatSize(LIMITS.contentsBytes)}`,
    ),
  },
  build(file, { cis = readCis(stockAta.cis), image, ...basics }) {
    if (image && image.length > file.size) {
      throw new LabError(
        `contents: ${formatSize(image.length)} do not fit on a disk of ${formatSize(file.size)}`,
      );
    }
    const disk = new Disk(file.size / SECTOR_BYTES);
    if (image) disk.write(0, image);
    const identity = { model: productOf(cis), serial: '1', firmware: '1.0' };
    return new AtaCard({ ...basics, cis, registers: registersOf(cis, 0), disk, identity });
  },
  fromImage: (image) => ({ size: writeSize(Math.ceil(image.length / SECTOR_BYTES) * SECTOR_BYTES) }),
});
