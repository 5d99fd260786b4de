/** What the trace says about a socket's pins. */
import type { Level, Pin, PinsState } from '../../trace/state.ts';

/** For each pin, the meaning of low and of high. */
const MEMORY_MEANINGS: Record<Pin, readonly [string, string]> = {
  cd1: ['the first card-detect contact closes', 'the first card-detect contact opens'],
  cd2: ['the second card-detect contact closes', 'the second card-detect contact opens'],
  vs1: ['the card can start at 3.3 V', 'no card asks for 3.3 V'],
  vs2: ['the card can start below 3.3 V', 'no card asks for less than 3.3 V'],
  reset: ['the card is released from reset and starts up', 'the card is held in reset'],
  ready: ['the card is busy', 'the card is ready'],
  wp: ['the card can be written', 'the card is write-protected'],
  bvd1: ['the battery is dead', 'the battery is no longer dead'],
  bvd2: ['the battery is running down', 'the battery is good'],
};

const IO_MEANINGS: typeof MEMORY_MEANINGS = {
  ...MEMORY_MEANINGS,
  ready: ['the card asks for an interrupt', 'the card stops asking for an interrupt'],
  wp: ['the card is still driving this pin as WP', 'no 16-bit port is being addressed'],
  bvd1: ['the card reports a change of status', 'the card has no change of status to report'],
  bvd2: ['the card drives the speaker', 'the card lets go of the speaker'],
};

const CARDBUS_MEANINGS: typeof MEMORY_MEANINGS = {
  ...IO_MEANINGS,
  reset: [MEMORY_MEANINGS.reset[1], MEMORY_MEANINGS.reset[0]],
  wp: ['the clock runs', 'the clock may stop'],
  bvd1: [IO_MEANINGS.bvd1[1], IO_MEANINGS.bvd1[0]],
};

const MEANINGS = { memory: MEMORY_MEANINGS, io: IO_MEANINGS, cardbus: CARDBUS_MEANINGS };

export function pinMeaning(pin: Pin, level: Level, mode: PinsState['interface']): string {
  return MEANINGS[mode][pin][level];
}
