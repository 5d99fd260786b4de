/** The handler for the Intel 82365SL on ISA. */
import type { Family } from './adapter.ts';
import { ExcaAdapter } from './exca/adapter.ts';
import { type Dialect, vppCode } from './exca/dialect.ts';
import { isaChips } from './exca/isa-probe.ts';
import { GLOBAL_CONTROL, POWER } from './exca/registers.ts';
import { ExcaSocket, POWER_TABLE } from './exca/socket.ts';
import { INTEL_WINDOWS } from './exca/windows.ts';

const INTEL: Dialect = {
  ...INTEL_WINDOWS,
  power: POWER_TABLE,
  program: ({ vcc, vpp1, vpp2 }) =>
    vcc && POWER.AUTO | POWER.VCC | vppCode(vpp1, vcc) | (vppCode(vpp2, vcc) << POWER.VPP2_SHIFT),
};

export const I82365: Family = {
  vendor: 'PC Card Lab 82365SL',
  *find(host) {
    for (const { blocks, cirrus } of isaChips(host)) {
      if (cirrus) continue;
      const powerDown = (down: boolean): void =>
        blocks[0].set(GLOBAL_CONTROL.index, down ? GLOBAL_CONTROL.POWER_DOWN : 0);
      // This also chooses edge interrupts, and flags that clear when they are read.
      powerDown(false);
      const socket = (n: 0 | 1): ExcaSocket => new ExcaSocket(host, blocks[n], n, INTEL);
      yield new ExcaAdapter(host, [socket(0), socket(1)], powerDown);
    }
  },
};
