import { us } from '../../emulator/host.ts';
import { Refusal, Status } from '../../socketservices/status.ts';
import { withAperture } from '../core/aperture.ts';
import type { InsertedCard } from '../core/card.ts';
import type { Core } from '../core/core.ts';
import type { EventName } from '../core/events.ts';
import { SOCKET_TIMING } from '../core/lifecycle.ts';
import { describeStatus } from '../core/notifier.ts';
import { defineService } from '../core/service.ts';
import type { Slot } from '../core/socket.ts';
import { code, socketAndFunction } from '../packet/field.ts';
import { COR } from '../resource/registers.ts';

const RESET_PULSE = us(10);

class PendingResets {
  readonly slots = new Set<Slot>();
}

/** The RESET pin would take every function with it, so one of several is reset through its Option register. */
function resetOneFunction(core: Core, card: InsertedCard, slot: Slot): void {
  const base = card.cis().description.functions[slot.function]?.config?.base;
  if (base === undefined)
    throw new Refusal('GENERAL_FAILURE', `${slot.label} has no configuration registers to reset it by`);
  withAperture(core, card, (aperture) => {
    aperture.write8('attribute', base, COR.SRESET);
    core.wait(RESET_PULSE);
    aperture.write8('attribute', base, 0);
    core.wait(SOCKET_TIMING.afterReset, () => card.gone);
  });
  core.eachPart((part) => part.restore?.(card, slot));
}

function resetCard(core: Core, card: InsertedCard): void {
  core.lifecycle.wake(card);
  if (!core.trace.within(core.trace.cause, () => core.background.finish(core.lifecycle.reset(card)))) {
    throw new Refusal('NO_CARD', card.socket.problem ?? 'the card has gone');
  }
  core.lifecycle.restore(card);
}

/** The sequence of 5.56. Returns the Info for RESET_COMPLETE. */
function performReset(core: Core, card: InsertedCard, slot: Slot): number {
  const { notifier, trace } = core;
  if (card.gone) return Status.NO_CARD;
  // A CardBus function has no reset of its own, so its neighbours are reset, and told, with it.
  const whole = card.slots.length === 1 || card.cardBus !== undefined;
  const slots = whole ? card.slots : [slot];
  const tell = (name: EventName, info = 0): void => {
    for (const each of slots) notifier.tellAll({ name, slot: each, info });
  };
  let objection: number = Status.SUCCESS;
  for (const each of slots) objection ||= notifier.ask({ name: 'RESET_REQUEST', slot: each });
  if (objection !== Status.SUCCESS) return objection;
  tell('RESET_PHYSICAL');
  const { socket } = slot;
  const edges = socket.readyEdges;
  let info: number = Status.SUCCESS;
  try {
    if (whole) resetCard(core, card);
    else resetOneFunction(core, card, slot);
    if (whole && socket.readyEdges !== edges) tell('CARD_READY');
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    info = Status[error.status];
    trace.add({
      layer: 'cardservices',
      kind: 'fault',
      name: 'Reset failed',
      text: `The reset of ${slot.label} failed: ${error.message}.`,
      socket: socket.number,
      section: '5.56',
    });
  }
  tell('CARD_RESET', info);
  return info;
}

export const ResetFunction = defineService({
  code: 0x11,
  name: 'ResetFunction',
  section: '5.56',
  summary: 'Asks for a function to be reset; the answer comes as RESET_COMPLETE.',
  lengths: [4],
  handle: { in: 'client' },
  packet: { ...socketAndFunction(), attributes: code(2, 2, 'in') },
  returns: ['BAD_ARG_LENGTH', 'BAD_HANDLE', 'BAD_SOCKET', 'IN_USE', 'NO_CARD'],
  rulings: [
    'Any client may ask. A configuration is put back before CARD_RESET. A second request while one waits is IN_USE.',
    "If a client objects, only RESET_COMPLETE is sent, with the objector's code.",
    'One function of several is reset through its Option register, which leaves the others alone. A CardBus card is reset whole, with events for each function.',
  ],
  run(core, { args, handle, say }) {
    const client = core.clients.get(handle);
    const { card, slot } = core.functionAt(args);
    card.checkOpenTo(client);
    const pending = core.part(PendingResets).slots;
    if (pending.has(slot)) throw new Refusal('IN_USE', `a reset of ${slot.label} is already under way`);
    pending.add(slot);
    core.background.later(() => {
      const info = performReset(core, card, slot);
      pending.delete(slot);
      core.notifier.tell(client, {
        name: 'RESET_COMPLETE',
        slot,
        info,
        news: `the reset it asked for ended with ${describeStatus(info)}`,
      });
    });
    say(`${client.name} asks for ${slot.label} to be reset; the other clients will be asked first.`);
  },
});
