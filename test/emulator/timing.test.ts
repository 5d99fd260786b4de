import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { CARD_TIMING } from '../../src/emulator/cards/timing.ts';
import { ISA_TIMING } from '../../src/emulator/isa/cycle.ts';
import { PCI_TIMING } from '../../src/emulator/pci/cycle.ts';
import { SOCKET_TIMING } from '../../src/emulator/socket/timing.ts';
import { formatDuration } from '../../src/trace/format.ts';

it('lists each timing in the manual, with its value and its basis', () => {
  const page = readFileSync(new URL('../../docs/timing.md', import.meta.url), 'utf8').replace(/ +/g, ' ');
  for (const [name, { ns, basis }] of Object.entries({
    ...ISA_TIMING,
    ...CARD_TIMING,
    ...SOCKET_TIMING,
    ...PCI_TIMING,
  })) {
    expect(page).toContain(`| \`${name}\` | ${formatDuration(ns)} | ${basis} |`);
  }
});
