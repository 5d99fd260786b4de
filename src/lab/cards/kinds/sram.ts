import { SramCard } from '../../../emulator/cards/sram-card.ts';
import { duration, size, writeSize } from '../../files/values.ts';
import { battery, defineCardKind, writeProtect } from '../define.ts';

export const sram = defineCardKind('sram', {
  summary:
    'Battery-backed static RAM. With a CIS it has an attribute EEPROM; with none, no attribute memory.',
  fields: {
    size,
    speed: duration.optional().describe('The access time that the chips really need; 250 ns if left out.'),
    wait: duration.optional().describe('How long it holds WAIT# low in each cycle.'),
    writeProtect,
    battery,
  },
  build: ({ size, speed, wait, writeProtect, battery }, basics) =>
    new SramCard({ ...basics, size, speedNs: speed, waitNs: wait, writeProtect, battery }),
  fromImage: (image) => ({ size: writeSize(image.length) }),
});
