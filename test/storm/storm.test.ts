// The quick set. `npm run storm` is the long one.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SERVICES } from '../../src/cardservices/table.ts';
import { MACHINES, stormProperty } from './steps.ts';

const tally = {};

function storm(seed, choices) {
  fc.assert(stormProperty(tally, { most: 400, ...choices }), { seed, numRuns: 1, endOnFailure: true });
}

const KINDS = MACHINES.flatMap((adapters) => [false, true].map((drivers) => ({ adapters, drivers })));

it.for(KINDS)('keeps every invariant on $adapters, with drivers $drivers', (kind) => {
  const seed = KINDS.indexOf(kind);
  storm(seed, { machines: [kind.adapters], drivers: [kind.drivers], traces: [seed % 5 ? 'off' : 'calls'] });
});

it('sees every service succeed, and reaches the awkward moments', { timeout: 300_000 }, () => {
  const wanted = [
    ...SERVICES.map(({ name }) => name),
    ...['insert', 'pull', 'undock'].map((move) => `${move} inside a call`),
    ...['call from a callback', 'MTD_REQUEST', 'sram written', 'flash written', 'cardbus', 'sound-dma'],
  ];
  const missing = () => wanted.filter((what) => !tally[what]);
  // Any change of timing makes other storms of the same seeds, which may then need a few more.
  for (let seed = 100; seed < 160 && missing().length > 0; seed++) {
    // Only the standard MTDs program flash, and only without the other drivers are I/O cards often free.
    storm(seed, { traces: ['off'], machines: [['pd6722', 'dock']], drivers: [!tally['flash written']] });
  }
  expect(missing()).toEqual([]);
});
