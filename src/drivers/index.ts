import type { Driver } from './driver.ts';
import { enabler } from './enabler.ts';
import { monitor } from './monitor.ts';

/** In the order of loading. The newest I/O client hears of a card first (3.3.1.1), so the generic enabler comes before the rest. */
export const STANDARD_DRIVERS: readonly Driver[] = [enabler, monitor];
