import { us } from '../host.ts';
import { assumed } from '../timing.ts';

/** From the start of an insertion. Each contact closes, opens again for `bounce`, and closes for good. */
export const SOCKET_TIMING = {
  cd1Mates: assumed(us(400)),
  cd2Mates: assumed(us(1900)),
  firstTouch: assumed(us(250)),
  bounce: assumed(us(350)),
} as const;
