import { ata } from './ata.ts';
import type { Driver } from './driver.ts';
import { enabler } from './enabler.ts';
import { ethernet } from './ethernet.ts';
import { ftl } from './ftl/index.ts';
import { memoryTool } from './memory-tool/memory-tool.ts';
import { monitor } from './monitor.ts';
import { amdMtd } from './mtd/amd.ts';
import { intelMtd } from './mtd/intel.ts';
import { serial } from './serial.ts';

/** In the order of loading. The newest I/O client hears of a card first (3.3.1.1), so the generic enabler comes before the rest. */
export const STANDARD_DRIVERS: readonly Driver[] = [
  enabler,
  serial,
  ethernet,
  ata,
  intelMtd,
  amdMtd,
  monitor,
  ftl,
  memoryTool,
];
