import { ata } from './ata.ts';
import type { Driver } from './driver.ts';
import { enabler } from './enabler.ts';
import { ethernet } from './ethernet.ts';
import { monitor } from './monitor.ts';
import { serial } from './serial.ts';

/** In the order of loading. The newest I/O client hears of a card first (3.3.1.1), so the generic enabler comes before the rest. */
export const STANDARD_DRIVERS: readonly Driver[] = [enabler, serial, ethernet, ata, monitor];
