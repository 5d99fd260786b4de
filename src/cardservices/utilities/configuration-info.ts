/** Looking at a function's configuration, and at its registers. */
import { Refusal } from '../../socketservices/status.ts';
import { hex } from '../../trace/format.ts';
import { withAperture } from '../core/aperture.ts';
import { defineService, SUPPORTED } from '../core/service.ts';
import { choice, code, flags, type Inputs, socketAndFunction, uint, volts } from '../packet/field.ts';
import { INTERFACE_TYPE } from '../resource/configuration-services.ts';
import {
  type Configuration,
  configurationOf,
  FunctionStates,
  type Window,
} from '../resource/function-state.ts';
import { IRQ_ATTRIBUTES } from '../resource/interrupts.ts';
import { IO_ATTRIBUTES } from '../resource/io-services.ts';
import { PRESENT } from '../resource/registers.ts';

const ABSENT = 0xff;
const ABSENT_WORD = 0xffff;

const INFO = {
  ...socketAndFunction(),
  attributes: flags(2, 2, 'out', { exclusive: 0, irqEnabled: 1, cardBus: 2, dmaEnabled: 6, validClient: 8 }),
  vcc: volts(4, 'out'),
  vpp1: volts(5, 'out'),
  vpp2: volts(6, 'out'),
  intType: flags(7, 1, 'out', INTERFACE_TYPE),
  configBase: code(8, 4, 'out'),
  statusRegister: code(12, 1, 'out'),
  pin: code(13, 1, 'out'),
  copy: code(14, 1, 'out'),
  option: code(15, 1, 'out'),
  present: flags(16, 1, 'out', PRESENT),
  firstDevType: code(17, 1, 'out'),
  funcCode: code(18, 1, 'out'),
  sysInitMask: code(19, 1, 'out'),
  manufCode: code(20, 2, 'out'),
  manufInfo: code(22, 2, 'out'),
  cardValues: flags(24, 1, 'out', { option: 0, status: 1, pin: 2, copy: 3, extendedStatus: 4 }),
  assignedIrq: uint(25, 1, 'out'),
  irqAttributes: flags(26, 2, 'out', IRQ_ATTRIBUTES),
  basePort1: code(28, 2, 'out'),
  numPorts1: uint(30, 1, 'out'),
  attributes1: flags(31, 1, 'out', IO_ATTRIBUTES),
  basePort2: code(32, 2, 'out'),
  numPorts2: uint(34, 1, 'out'),
  attributes2: flags(35, 1, 'out', IO_ATTRIBUTES),
  ioAddrLines: uint(36, 1, 'out'),
  extendedStatus: code(37, 1, 'out'),
  dmaAttributes: code(38, 1, 'out'),
  assignedChannel: uint(39, 1, 'out'),
  numIoWindows: uint(40, 1, 'out'),
  numMemoryWindows: uint(41, 1, 'out'),
  customInterfaceId: code(42, 4, 'out'),
};

function registerFields({
  configBase,
  statusRegister,
  pin,
  copy,
  option,
  extendedStatus,
  present,
}: Configuration): Inputs<typeof INFO> {
  const { ioBase0: _0, ioBase1: _1, ioBase2: _2, ...written } = present;
  return { configBase, statusRegister, pin, copy, option, extendedStatus, present, cardValues: written };
}

/** The old fields hold two small ranges. More, or larger ones, are found with GetFirstWindow. */
function portFields(windows: readonly Window[]): Inputs<typeof INFO> {
  if (windows.length > 2 || windows.some(({ grant }) => grant.size > 0xff)) return {};
  const [first, second] = windows.map(
    ({ grant, attributes: { shared, firstShared, wide }, speedOrLines }) => ({
      ...grant,
      attributes: { shared, firstShared, wide },
      speedOrLines,
    }),
  );
  return {
    basePort1: first?.base,
    numPorts1: first?.size,
    attributes1: first?.attributes,
    basePort2: second?.base,
    numPorts2: second?.size,
    attributes2: second?.attributes,
    ioAddrLines: first?.speedOrLines,
  };
}

export const GetConfigurationInfo = defineService({
  code: 0x04,
  name: 'GetConfigurationInfo',
  section: '5.12',
  summary: 'Tells what kind of card a function is on, and who has configured it and how.',
  lengths: [37, 42, 46],
  handle: { out: 'client' },
  packet: INFO,
  returns: ['BAD_ARG_LENGTH', 'BAD_SOCKET', 'NO_CARD'],
  rulings: [
    'An unconfigured function is SUCCESS with Valid Client clear, unless a client already holds its ports or IRQ.',
    'A one-byte field whose tuple is absent reads FFh. The port fields are filled at every length.',
  ],
  run(core, { args, packet, say }) {
    const { card, slot } = core.functionAt(args);
    const { description } = card.cis();
    const own = description.functions[slot.function];
    const states = core.part(FunctionStates);
    const configuration = configurationOf(core, card, slot);
    const { irq } = states.of(slot);
    const ports = states.ioWindowsOf(slot);
    const client = (configuration ?? ports[0] ?? irq)?.client;
    const { vcc, vpp1, vpp2 } = configuration ?? slot.socket.supplies;
    say(
      `${slot.label.replace('s', 'S')} ${configuration ? `is configured by ${configuration.client.name}` : 'is not configured'}.`,
    );
    packet.fill(0, 2);
    return {
      handle: client?.handle,
      attributes: {
        exclusive: card.exclusive !== undefined,
        irqEnabled: configuration?.steering,
        validClient: client !== undefined,
      },
      vcc,
      vpp1,
      vpp2,
      intType: { memory: !configuration?.io, memoryAndIo: configuration?.io },
      ...(configuration && registerFields(configuration)),
      firstDevType: description.firstDeviceType ?? ABSENT,
      funcCode: own?.funcid ?? ABSENT,
      sysInitMask: own?.sysinit ?? ABSENT,
      manufCode: description.manfid?.manufacturer ?? ABSENT_WORD,
      manufInfo: description.manfid?.card ?? ABSENT_WORD,
      assignedIrq: irq?.assigned ?? ABSENT,
      irqAttributes: irq?.attributes,
      ...portFields(ports),
      numIoWindows: Math.min(0xff, ports.length),
      numMemoryWindows: Math.min(0xff, states.windowsOf(slot).length - ports.length),
    };
  },
});

const CONFIGURATION_SPACE = 0xff;

export const AccessConfigurationRegister = defineService({
  code: 0x36,
  name: 'AccessConfigurationRegister',
  section: '5.1',
  summary: "Reads or writes one of a configured function's configuration registers.",
  lengths: [5, 9],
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
  ],
  run(core, { args, say }) {
    const { card, slot } = core.functionAt(args);
    const configuration = configurationOf(core, card, slot);
    if (!configuration)
      throw new Refusal('BAD_ARGS', `${slot.label} is not configured, so it has no ConfigBase`);
    const { action, offset } = args;
    if ((action !== 'read' && action !== 'write') || offset === CONFIGURATION_SPACE) {
      throw new Refusal(
        'BAD_ARGS',
        'a 16-bit card has no configuration space, and takes only READ and WRITE',
      );
    }
    if (offset % 2 !== 0) throw new Refusal('BAD_ARGS', `registers lie at even offsets, not ${hex(offset)}`);
    const address = configuration.configBase + offset;
    if (action === 'write') {
      withAperture(core, card, (aperture) => aperture.write8('attribute', address, args.value & 0xff));
      say(`Write ${hex(args.value & 0xff)} to the register at ${hex(address)}.`);
      return undefined;
    }
    const value = withAperture(core, card, (aperture) => aperture.read8('attribute', address));
    say(`The register at ${hex(address)} holds ${hex(value)}.`);
    return { value };
  },
});
