import { Refusal } from '../../socketservices/status.ts';
import { hex } from '../../trace/format.ts';
import { enableBarWindow } from '../cardbus/windows.ts';
import type { Core } from '../core/core.ts';
import { defineService, SUPPORTED } from '../core/service.ts';
import type { Slot } from '../core/socket.ts';
import {
  code,
  type Direction,
  type Field,
  type Flags,
  flags,
  socketAndFunction,
  speed,
  uint,
} from '../packet/field.ts';
import { FunctionStates, WINDOW_ATTRIBUTES, type Window } from './function-state.ts';
import { MemoryWindows } from './memory-windows.ts';
import { closeWindow, openWindow } from './windows.ts';

type Attributes = Flags<typeof WINDOW_ATTRIBUTES>;

function windowPacket(direction: Direction): {
  socket: Field<number>;
  function: Field<number>;
  attributes: Field<Attributes, Partial<Attributes> | number>;
  base: Field<number>;
  size: Field<number>;
  speedOrLines: Field<number>;
} {
  return {
    ...socketAndFunction(),
    attributes: flags(2, 2, direction, WINDOW_ATTRIBUTES),
    base: code(4, 4, direction),
    size: code(8, 4, direction),
    speedOrLines: code(12, 1, direction === 'out' ? 'out' : 'in'),
  };
}

const report = ({
  handle,
  attributes,
  grant,
  speedOrLines,
}: Window): { handle: number; attributes: Attributes; base: number; size: number; speedOrLines: number } => ({
  handle,
  attributes,
  base: grant.base,
  size: grant.size,
  speedOrLines,
});

export const RequestWindow = defineService({
  code: 0x21,
  name: 'RequestWindow',
  section: '5.55',
  summary: 'Gives a client a range of host memory or ports that leads to the card.',
  lengths: [13],
  handle: { in: 'client', out: 'window' },
  packet: windowPacket('inout'),
  returns: [
    'BAD_ARG_LENGTH',
    'BAD_ATTRIBUTE',
    'BAD_BASE',
    'BAD_HANDLE',
    'BAD_SIZE',
    'BAD_SOCKET',
    'BAD_SPEED',
    'NO_CARD',
    'OUT_OF_RESOURCE',
    'IN_USE',
  ],
  rulings: [
    'A new memory window shows card offset 0. Attribute bit 7 asks for a base below 1 MB.',
    'Card Services keeps one memory window of each socket for itself. Each 16 KB page of a paged window takes one of the rest.',
    'A range that the pool does not hold is IN_USE. Enabling a second window on shared addresses is BAD_ATTRIBUTE.',
    'On a CardBus card a window is one base address register, whole, and Size returns how large that is. MapMemPage, GetMemPage and MapLogWindow take its handle as BAD_HANDLE.',
    'An I/O window opens at RequestConfiguration, whatever Enabled says; asking for one after that is CONFIGURATION_LOCKED.',
  ],
  run(core, { args, handle, say }) {
    const client = core.clients.get(handle);
    const { card, slot } = core.functionAt(args);
    const { io } = args.attributes;
    if (io) core.part(FunctionStates).checkAvailable(client, card, slot);
    else card.checkOpenTo(client);
    const window = openWindow(core, client, card, slot, args);
    say(`${client.name} gets ${window.holding.what} for ${slot.label}.`);
    return report(window);
  },
});

export const ReleaseWindow = defineService({
  code: 0x1d,
  name: 'ReleaseWindow',
  section: '5.47',
  summary: 'Closes a window and returns its addresses to the pool.',
  lengths: [0],
  handle: { in: 'window' },
  packet: {},
  returns: ['BAD_ARG_LENGTH', 'BAD_HANDLE'],
  rulings: [
    'A range from RequestIO is BAD_HANDLE. An I/O window of a configured function is CONFIGURATION_LOCKED.',
  ],
  run(core, { handle, say }) {
    const states = core.part(FunctionStates);
    const window = states.windows.get(handle);
    if (states.of(window.slot).io?.windows.includes(window)) {
      throw new Refusal(
        'BAD_HANDLE',
        `${window.holding.what} came from RequestIO, so ReleaseIO gives them back`,
      );
    }
    if (window.attributes.io) states.checkUnlocked(window.slot);
    closeWindow(core, window);
    say(`${window.client.name} gives back ${window.holding.what}.`);
  },
});

export const ModifyWindow = defineService({
  code: 0x17,
  name: 'ModifyWindow',
  section: '5.34',
  summary: "Changes a memory window's space or speed, or turns it on or off.",
  lengths: [3],
  handle: { in: 'window' },
  packet: {
    attributes: flags(0, 2, 'in', { attributeMemory: 1, enabled: 2, speedValid: 3 }),
    accessSpeed: speed(2, 'in'),
  },
  returns: ['BAD_ARG_LENGTH', 'NO_CARD', 'BAD_ATTRIBUTE', 'BAD_HANDLE', 'BAD_SPEED'],
  rulings: [
    'The space and enable bits are always applied. A window of an earlier card stays NO_CARD when a new card comes.',
  ],
  run(core, { args, handle, say }) {
    const { attributeMemory, enabled, speedValid } = args.attributes;
    const windows = core.part(MemoryWindows);
    const found = core.part(FunctionStates).windows.get(handle);
    const window = found.card.cardBus && !found.attributes.io ? found : windows.get(handle);
    core.checkStillThere(window.card);
    if (window.card.cardBus) {
      if (attributeMemory || speedValid)
        throw new Refusal('BAD_ATTRIBUTE', 'a CardBus window has no attribute memory and no speed');
      enableBarWindow(window, enabled);
      say(`The window at ${hex(window.grant.base)} is ${enabled ? 'on' : 'off'}.`);
      return;
    }
    if (enabled) windows.checkAlone(window.grant, window);
    if (speedValid) {
      windows.checkSpeed(window.slot.socket, args.accessSpeed);
      window.speedOrLines = args.accessSpeed;
    }
    window.attributes = { ...window.attributes, attributeMemory, enabled };
    windows.program(window);
    say(
      `The window at ${hex(window.grant.base)} ${enabled ? `shows ${attributeMemory ? 'attribute' : 'common'} memory` : 'is off'}.`,
    );
  },
});

function pageOf(window: Window, page: number): Window['pages'][number] {
  const found = window.pages[page];
  if (!found)
    throw new Refusal(
      'BAD_PAGE',
      `there is no page ${page}; the window has ${window.pages.length}, counted from 0`,
    );
  return found;
}

export const MapMemPage = defineService({
  code: 0x14,
  name: 'MapMemPage',
  section: '5.30',
  summary: 'Chooses which part of the card a page of a memory window shows.',
  lengths: [5],
  handle: { in: 'window' },
  packet: { cardOffset: code(0, 4, 'in'), page: uint(4, 1, 'in') },
  returns: ['BAD_ARG_LENGTH', 'BAD_HANDLE', 'BAD_OFFSET', 'BAD_PAGE', 'NO_CARD'],
  run(core, { args, handle, say }) {
    const windows = core.part(MemoryWindows);
    const window = windows.get(handle);
    core.checkStillThere(window.card);
    const page = pageOf(window, args.page);
    windows.checkOffset(window.slot.socket, args.cardOffset);
    page.offset = args.cardOffset;
    windows.program(window);
    say(
      `Page ${args.page} of the window at ${hex(window.grant.base)} shows the card from ${hex(args.cardOffset)}.`,
    );
  },
});

export const GetMemPage = defineService({
  code: 0x39,
  name: 'GetMemPage',
  section: '5.19',
  summary: 'Tells which part of the card a page of a memory window shows.',
  lengths: [5],
  handle: { in: 'window' },
  packet: { cardOffset: code(0, 4, 'out'), page: uint(4, 1, 'in') },
  returns: ['BAD_ARG_LENGTH', 'BAD_HANDLE', 'UNSUPPORTED_SERVICE'],
  unreachable: SUPPORTED,
  rulings: ['A page that the window lacks is BAD_PAGE, and a window whose card has gone NO_CARD.'],
  run(core, { args, handle }) {
    const window = core.part(MemoryWindows).get(handle);
    core.checkStillThere(window.card);
    return { cardOffset: pageOf(window, args.page).offset };
  },
});

function windowAfter(core: Core, slot: Slot, previous?: Window): ReturnType<typeof report> {
  const windows = core.part(FunctionStates).windowsOf(slot);
  if (previous && !windows.includes(previous))
    throw new Refusal('BAD_HANDLE', `that window does not belong to ${slot.label}`);
  const next = windows[previous ? windows.indexOf(previous) + 1 : 0];
  if (!next) throw new Refusal('NO_MORE_ITEMS', `${slot.label} has no ${previous ? 'more ' : ''}windows`);
  return report(next);
}

export const GetFirstWindow = defineService({
  code: 0x37,
  name: 'GetFirstWindow',
  section: '5.18',
  summary: "Describes the first of a function's memory and I/O windows.",
  lengths: [13],
  handle: { out: 'window' },
  packet: windowPacket('out'),
  returns: ['BAD_ARG_LENGTH', 'BAD_SOCKET', 'NO_CARD', 'NO_MORE_ITEMS', 'UNSUPPORTED_SERVICE'],
  unreachable: SUPPORTED,
  run: (core, { args }) => windowAfter(core, core.functionAt(args).slot),
});

export const GetNextWindow = defineService({
  code: 0x38,
  name: 'GetNextWindow',
  section: '5.24',
  summary: "Describes the next of a function's windows, oldest first.",
  lengths: [13],
  handle: { in: 'window', out: 'window' },
  packet: windowPacket('out'),
  returns: ['BAD_ARG_LENGTH', 'BAD_HANDLE', 'BAD_SOCKET', 'NO_CARD', 'NO_MORE_ITEMS', 'UNSUPPORTED_SERVICE'],
  unreachable: SUPPORTED,
  run(core, { args, handle }) {
    const previous = core.part(FunctionStates).windows.get(handle);
    return windowAfter(core, core.functionAt(args).slot, previous);
  },
});
