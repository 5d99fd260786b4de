import { z } from 'zod';
import { LabError } from '../../files/errors.ts';
import { CIS_PLACES, cardBusCard } from '../cardbus-layout.ts';
import { cisSchema, readCis } from '../cis-field.ts';
import { defineCardKind } from '../define.ts';

const MOST_FUNCTIONS = 8;

export const cardbus = defineCardKind('cardbus', {
  summary:
    'A CardBus card. Each memory space that its CIS declares is RAM, and each I/O space holds a timer.',
  fields: {
    otherFunctions: z
      .array(cisSchema.transform((cis) => (cis instanceof Uint8Array ? cis : readCis(cis))))
      .max(MOST_FUNCTIONS - 1)
      .optional()
      .describe('The CIS of each function after the first.'),
    cisIn: z
      .enum(CIS_PLACES)
      .optional()
      .describe('Where each function keeps its CIS; configuration space if left out.'),
  },
  build({ otherFunctions = [], cisIn = 'configuration' }, { cis, ...basics }) {
    if (!cis) throw new LabError('cis: this kind of card needs one');
    return cardBusCard(basics, [cis, ...otherFunctions], cisIn, 'cardbus');
  },
});
