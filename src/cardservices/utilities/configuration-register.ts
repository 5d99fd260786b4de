import { Refusal } from '../../socketservices/status.ts';
import { hex } from '../../trace/format.ts';
import {
  configurationTarget,
  readTarget,
  STATUS_REGISTER,
  withStatusRegisters,
  writeTarget,
} from '../cardbus/registers.ts';
import { withAperture } from '../core/aperture.ts';
import type { InsertedCard } from '../core/card.ts';
import type { Core } from '../core/core.ts';
import { defineService, SUPPORTED } from '../core/service.ts';
import type { Slot } from '../core/socket.ts';
import { choice, code, socketAndFunction } from '../packet/field.ts';
import { configurationOf } from '../resource/function-state.ts';

const CONFIGURATION_SPACE = 0xff;

const LONG_LENGTH = 9;

interface Register {
  readonly name: string;
  read(): number;
  write(value: number): void;
}

function inConfigurationSpace(core: Core, card: InsertedCard, slot: Slot, packet: Uint8Array): Register {
  const { cardBus } = card;
  if (!cardBus) throw new Refusal('BAD_ARGS', 'a 16-bit card has no configuration space');
  const target = configurationTarget(packet[2] ?? 0, packet[8] ?? 0);
  core.lifecycle.wake(card);
  return {
    name: `${hex(target.location)} of configuration space`,
    read: () => readTarget(cardBus, slot.function, target),
    write: (value) => writeTarget(cardBus, slot.function, target, value),
  };
}

function atConfigBase(core: Core, card: InsertedCard, slot: Slot, offset: number): Register {
  const configuration = configurationOf(core, card, slot);
  if (!configuration || (card.cardBus && !configuration.configBase))
    throw new Refusal('BAD_ARGS', `${slot.label} is not configured with a ConfigBase`);
  if (card.cardBus) {
    if (offset % 4 !== 0 || offset > STATUS_REGISTER.force)
      throw new Refusal('BAD_ARGS', `the status registers lie at 0, 4, 8 and 12, not ${offset}`);
    return {
      name: `offset ${offset} of the status registers`,
      read: () => withStatusRegisters(core, configuration, (registers) => registers.read32(offset)) ?? 0,
      write: (value) =>
        withStatusRegisters(core, configuration, (registers) => registers.write32(offset, value)),
    };
  }
  if (offset % 2 !== 0) throw new Refusal('BAD_ARGS', `registers lie at even offsets, not ${hex(offset)}`);
  const address = configuration.configBase + offset;
  return {
    name: `${hex(address)} of attribute memory`,
    read: () => withAperture(core, card, (aperture) => aperture.read8('attribute', address)),
    write: (value) =>
      withAperture(core, card, (aperture) => aperture.write8('attribute', address, value & 0xff)),
  };
}

export const AccessConfigurationRegister = defineService({
  code: 0x36,
  name: 'AccessConfigurationRegister',
  section: '5.1',
  summary: "Reads or writes a configuration register, or a CardBus function's configuration space.",
  lengths: [5, LONG_LENGTH],
  packet: {
    ...socketAndFunction(),
    action: choice(2, 'in', [
      'read',
      'write',
      'readByte',
      'writeByte',
      'readWord',
      'writeWord',
      'readDword',
      'writeDword',
    ]),
    offset: code(3, 1, 'in'),
    // The short packet has only its first byte.
    value: { ...code(4, 4, 'inout'), size: 1 },
    register: code(8, 1, 'in'),
  },
  returns: ['BAD_ARG_LENGTH', 'BAD_ARGS', 'BAD_SOCKET', 'UNSUPPORTED_SERVICE'],
  unreachable: SUPPORTED,
  rulings: [
    'Offset counts bus addresses from ConfigBase: 0, 2, 4. An empty socket is NO_CARD, and an unconfigured function BAD_ARGS.',
    'A CardBus card needs the long packet. Its configuration space needs no configuration, and a bit of the Command register keeps its position in Value.',
  ],
  run(core, { args, packet, say }) {
    const { card, slot } = core.functionAt(args);
    if (card.cardBus && packet.length < LONG_LENGTH)
      throw new Refusal('BAD_ARG_LENGTH', `a CardBus card needs the ${LONG_LENGTH}-byte packet`);
    const { action, offset } = args;
    if (offset !== CONFIGURATION_SPACE && action !== 'read' && action !== 'write') {
      throw new Refusal(
        'BAD_ARGS',
        'only configuration space, at Offset FFh, takes actions other than READ and WRITE',
      );
    }
    const register =
      offset === CONFIGURATION_SPACE
        ? inConfigurationSpace(core, card, slot, packet)
        : atConfigBase(core, card, slot, offset);
    const writes = String(action).startsWith('write');
    if (writes) register.write(args.value);
    const value = writes ? args.value : register.read();
    core.checkStillThere(card);
    say(writes ? `Write ${hex(value)} to ${register.name}.` : `Read ${hex(value)} from ${register.name}.`);
    return { value };
  },
});
