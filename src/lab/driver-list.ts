// Apart from views.ts, since a page that imported this would carry every driver's code. The worker passes it on.
import { STANDARD_DRIVERS } from '../drivers/index.ts';

/** The drivers that a `load` input can name. */
export const DRIVER_LIST = STANDARD_DRIVERS.map(({ id, summary }) => ({ id, summary }));
