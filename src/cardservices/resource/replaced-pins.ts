/** On the I/O interface READY, WP and the battery pins have other jobs, and the card reports them in registers. */
import { SBM } from '../../socketservices/handler.ts';
import { type Aperture, withAperture } from '../core/aperture.ts';
import type { InsertedCard } from '../core/card.ts';
import type { Core } from '../core/core.ts';
import type { Slot } from '../core/socket.ts';
import { type Configuration, configurationOf } from './function-state.ts';
import { ESR, PRR, REGISTER } from './registers.ts';

export const PIN_BITS = SBM.WP | SBM.BVD1 | SBM.BVD2 | SBM.RDYBSY;

/** What stands in for a signal that the card does not report (5.25). */
const HEALTHY = PRR.READY | PRR.BVD1 | PRR.BVD2;
const MAX_ROUNDS = 4;

function readRegisters(
  aperture: Aperture,
  { configBase, present, pin }: Configuration,
): { prr: number; levels: number; changed: number; esr: number } {
  const valid = pin & (pin >> 4);
  const prr = present.pin ? aperture.read8('attribute', configBase + REGISTER.pin) : HEALTHY;
  const esr = present.extendedStatus ? aperture.read8('attribute', configBase + REGISTER.extendedStatus) : 0;
  return { prr, levels: (prr & valid) | (HEALTHY & ~valid), changed: (prr >> 4) & valid, esr };
}

function cardStateOf(levels: number): number {
  const set = (on: number | boolean, bit: number): number => (on ? bit : 0);
  return (
    set(levels & PRR.WP, SBM.WP) |
    set(levels & PRR.READY, SBM.RDYBSY) |
    set(!(levels & PRR.BVD1), SBM.BVD1) |
    set(!(levels & PRR.BVD2), SBM.BVD2)
  );
}

const hasRegisters = (configuration: Configuration | undefined): configuration is Configuration =>
  configuration !== undefined && (configuration.present.pin || configuration.present.extendedStatus);

/** GetStatus's pin bits and Extended Status bits for one function. */
export function readReplacedPins(core: Core, card: InsertedCard, slot: Slot): number {
  const configuration = configurationOf(core, card, slot);
  let read = { levels: HEALTHY, esr: 0 };
  if (hasRegisters(configuration)) {
    core.attempt(card, 'read the status registers', () => {
      read = withAperture(core, card, (aperture) => readRegisters(aperture, configuration));
    });
  }
  return cardStateOf(read.levels) | ((read.esr & ESR.EVENTS) << 4);
}

/** Returns whether the function had anything to report. */
function collect(core: Core, aperture: Aperture, configuration: Configuration): boolean {
  const { card, slot, configBase } = configuration;
  const { prr, levels, changed, esr } = readRegisters(aperture, configuration);
  core.checkStillThere(card);
  // The low nibble picks the change flags to write, and the high nibble writes them as 0.
  if (prr >> 4) aperture.write8('attribute', configBase + REGISTER.pin, prr >> 4);
  if (esr & ESR.EVENTS) aperture.write8('attribute', configBase + REGISTER.extendedStatus, esr);
  const { changes } = core;
  slot.socket.unreported |= cardStateOf(changed ^ (PRR.BVD1 | PRR.BVD2));
  if (changed & ~levels & PRR.BVD1) changes.announce(card, 'BATTERY_DEAD', [slot]);
  else if (changed & ~levels & PRR.BVD2 && levels & PRR.BVD1) changes.announce(card, 'BATTERY_LOW', [slot]);
  if (changed & levels & PRR.READY) changes.announce(card, 'CARD_READY', [slot]);
  if (changed & PRR.WP) changes.announce(card, 'WRITE_PROTECT', [slot], levels & PRR.WP);
  if (esr & ESR.ATTENTION && esr & ESR.ATTENTION_ENABLE) changes.announce(card, 'REQUEST_ATTENTION', [slot]);
  return ((prr >> 4) | (esr & ESR.EVENTS)) !== 0;
}

/** Finds out why a card asserted STSCHG#. The pin rises again only when every function is quiet. */
export function collectStatusChanges(core: Core, card: InsertedCard): void {
  const reporting = card.slots.map((slot) => configurationOf(core, card, slot)).filter(hasRegisters);
  if (card.gone || reporting.length === 0) return;
  core.attempt(card, 'read why the card asserted STSCHG#', () =>
    withAperture(core, card, (aperture) => {
      for (let round = 0; round < MAX_ROUNDS; round++) {
        if (!reporting.map((configuration) => collect(core, aperture, configuration)).includes(true)) break;
      }
    }),
  );
}
