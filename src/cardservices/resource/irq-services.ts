import { Refusal } from '../../socketservices/status.ts';
import { defineService } from '../core/service.ts';
import { code, encodeFlags, flags, socketAndFunction, uint } from '../packet/field.ts';
import { FunctionStates } from './function-state.ts';
import { Interrupts, IRQ_ATTRIBUTES } from './interrupts.ts';

/** The attribute bits that the client chose; the rest are Card Services' answer. */
const REQUEST_BITS = 0x1f;

export const RequestIRQ = defineService({
  code: 0x20,
  name: 'RequestIRQ',
  section: '5.53',
  summary:
    "Reserves an IRQ for a function, with or without a routine for Card Services' first-level handler to call.",
  lengths: [8],
  handle: { in: 'client' },
  pointer: (args: { routine?: () => boolean }) => args.routine,
  packet: {
    ...socketAndFunction(),
    attributes: flags(2, 2, 'inout', IRQ_ATTRIBUTES),
    assignedIrq: uint(4, 1, 'out'),
    irqInfo1: code(5, 1, 'in'),
    irqInfo2: code(6, 2, 'in'),
  },
  returns: [
    'BAD_ARG_LENGTH',
    'BAD_ARGS',
    'BAD_ATTRIBUTE',
    'BAD_HANDLE',
    'BAD_IRQ',
    'BAD_SOCKET',
    'CONFIGURATION_LOCKED',
    'IN_USE',
    'NO_CARD',
  ],
  rulings: [
    'IN_USE is for a second request, or for one named IRQ that is taken. Otherwise no free IRQ is BAD_IRQ.',
    'A shared request joins an IRQ that is shared the same way, if there is one. Level mode is used unless the card has only pulses, or Force Pulse is set.',
    "A card's functions all get one level. The one client without a routine hooks that level itself.",
  ],
  run(core, { args, handle, pointer, say }) {
    const client = core.clients.get(handle);
    const { card, slot } = core.functionAt(args);
    core.part(FunctionStates).checkAvailable(client, card, slot);
    const irq = core.part(Interrupts).open(client, card, slot, args, pointer);
    say(`${client.name} gets ${irq.holding.what} for ${slot.label}.`);
    return { attributes: irq.attributes, assignedIrq: irq.assigned };
  },
});

export const ReleaseIRQ = defineService({
  code: 0x1c,
  name: 'ReleaseIRQ',
  section: '5.45',
  summary: "Gives back a function's IRQ.",
  lengths: [5],
  handle: { in: 'client' },
  packet: {
    ...socketAndFunction(),
    attributes: flags(2, 2, 'in', IRQ_ATTRIBUTES),
    assignedIrq: uint(4, 1, 'in'),
  },
  returns: ['BAD_ARG_LENGTH', 'BAD_ATTRIBUTE', 'BAD_IRQ', 'BAD_HANDLE', 'BAD_SOCKET', 'CONFIGURATION_LOCKED'],
  rulings: ['Only attribute bits 0-4 must match.'],
  run(core, { args, handle, say }) {
    const client = core.clients.get(handle);
    const states = core.part(FunctionStates);
    const slot = states.slotAt(args);
    const { irq } = states.of(slot);
    if (irq?.client !== client)
      throw new Refusal('BAD_HANDLE', `${client.name} has no IRQ for ${slot.label}`);
    states.checkUnlocked(slot);
    if ((encodeFlags(IRQ_ATTRIBUTES, args.attributes) ^ irq.attributes) & REQUEST_BITS) {
      throw new Refusal('BAD_ATTRIBUTE', 'the attributes differ from those given to RequestIRQ');
    }
    if (args.assignedIrq !== irq.assigned)
      throw new Refusal('BAD_IRQ', `AssignedIRQ was ${irq.assigned}, not ${args.assignedIrq}`);
    core.part(Interrupts).close(irq);
    say(`${client.name} gives back ${irq.holding.what}.`);
  },
});
