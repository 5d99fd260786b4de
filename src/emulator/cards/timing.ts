import { ms, us } from '../host.ts';
import { assumed, sourced } from '../timing.ts';

/** What every 16-bit card shares. */
export const CARD_TIMING = {
  resetPulse: sourced(us(10)),
  resetToAccess: sourced(ms(20)),
  resetToReady: assumed(ms(2)),
  attributeAccess: sourced(300),
  attributeWrite: sourced(250),
  commonAccess: sourced(250),
  ioStrobe: sourced(165),
  ioReadAccess: assumed(100),
  strobeToWait: assumed(35),
  longestWait: assumed(us(12)),
  ireqPulse: assumed(500),
  powerDownChange: assumed(us(100)),
  eepromWrite: sourced(ms(1)),
} as const;
