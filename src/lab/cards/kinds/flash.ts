import { z } from 'zod';
import { type CisFields, encodeCis } from '../../../cis/fields.ts';
import { hexBytes } from '../../../cis/text.ts';
import { FlashCard } from '../../../emulator/cards/flash-card.ts';
import { CARD_SPACE } from '../../../emulator/cards/spaces.ts';
import { FLASH_CHIPS, FLASH_SPEED_NS, type FlashChipName } from '../../../emulator/chips/flash/bank.ts';
import { LabError } from '../../files/errors.ts';
import { duration, integer, size, writeSize } from '../../files/values.ts';
import { defineCardKind, writeProtect } from '../define.ts';

const offset = integer(0xffffffff).describe('A card address in the block, byte or chip.');

const flashFault = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('worn-block'), offset }),
  z.strictObject({
    kind: z.literal('stuck-bit'),
    offset,
    bit: z.int().min(0).max(7),
    level: z.literal([0, 1]),
  }),
  z.strictObject({ kind: z.literal('hung-chip'), offset }),
]);

const fields = {
  chip: z.enum(Object.keys(FLASH_CHIPS) as FlashChipName[]).describe('The flash chips, which come in pairs.'),
  size: size.describe('Of the flash memory.'),
  speed: duration.optional().describe('The access time that the chips really need; 150 ns if left out.'),
  writeProtect,
  faults: z.array(flashFault).max(1000).optional(),
  seed: z.int().optional().describe('Decides what an interrupted erase or write leaves.'),
};

/** The least that an MTD needs to know of a card. */
function cisFor(chip: FlashChipName, size: number): CisFields {
  const { maker, device, blockSize } = FLASH_CHIPS[chip].part;
  return [
    { tuple: 'DEVICE', devices: [{ type: 'flash', speedNs: FLASH_SPEED_NS, size }] },
    { tuple: 'JEDEC_C', ids: [{ maker, device }] },
    { tuple: 'DEVICEGEO', devices: [{ busBytes: 2, eraseWords: blockSize }] },
    { tuple: 'VERS_1', major: 5, minor: 0, strings: ['Larkfield', `Flash ${writeSize(size)}`] },
    { tuple: 'FUNCID', function: 'memory' },
  ];
}

export const flash = defineCardKind('flash', {
  summary: 'Linear flash memory. Above 64 MB it is paged, by a register of our own design.',
  fields,
  build: ({ chip, size, speed, writeProtect, faults, seed }, basics) =>
    new FlashCard({ ...basics, chip, size, speedNs: speed, writeProtect, faults, seed }),
  fromImage({ length }) {
    if (length > CARD_SPACE)
      throw new LabError('an image of more than 64 MB needs a card file that pages it');
    const chip: FlashChipName = length <= FLASH_CHIPS['28F008SA'].largest ? '28F008SA' : 'Am29F016';
    const { blocks, blockSize } = FLASH_CHIPS[chip].part;
    const pairSize = 2 * blocks * blockSize;
    const size = Math.max(1, Math.ceil(length / pairSize)) * pairSize;
    return { chip, size: writeSize(size), cis: hexBytes(encodeCis(cisFor(chip, size))) } as const;
  },
});

export const mixed = defineCardKind('mixed', {
  summary: 'ROM, then SRAM, then flash memory, on one card.',
  fields: { rom: size, sram: size, ...fields },
  build: ({ rom, sram, chip, size, speed, writeProtect, faults, seed }, basics) =>
    new FlashCard({
      ...basics,
      romSize: rom,
      sramSize: sram,
      chip,
      size,
      speedNs: speed,
      writeProtect,
      faults,
      seed,
    }),
});
