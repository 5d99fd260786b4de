/** Looking at a function's configuration, and at its registers. */
import { IF } from '../../socketservices/handler.ts';
import { defineService } from '../core/service.ts';
import { code, flags, type Inputs, socketAndFunction, uint, volts } from '../packet/field.ts';
import { IF_TYPES, INTERFACE_TYPE, INTERFACES } from '../resource/configuration-services.ts';
import {
  type Configuration,
  configurationOf,
  DMA_ATTRIBUTES,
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
  attributes: flags(2, 2, 'out', {
    exclusive: 0,
    irqEnabled: 1,
    cardBus: 2,
    dmaEnabled: 6,
    validClient: 8,
    vsOverride: 9,
  }),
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
  dmaAttributes: flags(38, 1, 'out', DMA_ATTRIBUTES),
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
  if (windows.length > 2 || windows.some(({ grant }) => grant.size > 0xff || grant.base > 0xffff)) return {};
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
    const { irq, dma } = states.of(slot);
    const ifType = configuration?.ifType ?? (card.cardBus ? IF.CARDBUS : IF.MEMORY);
    const ports = states.ioWindowsOf(slot);
    const client = (configuration ?? states.heldFor(slot)[0])?.client;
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
        cardBus: card.cardBus !== undefined,
        dmaEnabled: configuration?.dma,
        validClient: client !== undefined,
        vsOverride: configuration?.vsOverride,
      },
      vcc,
      vpp1,
      vpp2,
      intType: Object.fromEntries(INTERFACES.map((name) => [name, IF_TYPES[name] === ifType])),
      customInterfaceId: ifType === IF.CUSTOM ? configuration?.customInterfaceId : 0,
      dmaAttributes: dma?.attributes,
      assignedChannel: dma?.grant.base,
      ...(configuration && registerFields(configuration)),
      firstDevType: description.firstDeviceType ?? ABSENT,
      funcCode: own?.funcid ?? ABSENT,
      sysInitMask: own?.sysinit ?? ABSENT,
      manufCode: own?.manfid?.manufacturer ?? ABSENT_WORD,
      manufInfo: own?.manfid?.card ?? ABSENT_WORD,
      assignedIrq: irq?.assigned ?? ABSENT,
      irqAttributes: irq?.attributes,
      ...portFields(ports),
      numIoWindows: Math.min(0xff, ports.length),
      numMemoryWindows: Math.min(0xff, states.windowsOf(slot).length - ports.length),
    };
  },
});
