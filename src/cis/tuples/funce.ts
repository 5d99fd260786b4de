/** The bodies of CISTPL_FUNCE, after the subtype byte. */
import { inUnits, parseHexBytes, sizeText } from '../text.ts';
import { control, field, flag, list, reserved, terminator, trailing, until } from './record.ts';
import { bigEndian16, bitSet, choice, countedBytes, hexUint, scaled, uint } from './values.ts';

const rateText = (bits: number): string => inUnits(bits, 1000, ['bit/s', 'kbit/s', 'Mbit/s', 'Gbit/s']);

export const SERIAL_PORT = {
  uart: field('UART', choice(8, { i8250: 0, ns16450: 1, ns16550: 2, i8251: 3, z8530: 4, z85230: 5 })),
  parity: field('Parity', bitSet(8, ['space', 'mark', 'odd', 'even'])),
  framing: field(
    'Framing',
    bitSet(8, ['5 bits', '6 bits', '7 bits', '8 bits', '1 stop bit', '1.5 stop bits', '2 stop bits']),
  ),
};

export const MODEM = {
  flowControl: field(
    'Flow control',
    bitSet(8, ['transmit XON', 'receive XON', 'transmit hardware', 'receive hardware', 'transparent']),
  ),
  commandBuffer: field('Command buffer', scaled(uint(8, sizeText), 4, 1)),
  receiveBuffer: field('Receive buffer', uint(24, sizeText)),
  transmitBuffer: field('Transmit buffer', uint(24, sizeText)),
};

const topRate = field('Top rate', scaled(bigEndian16(uint(16, rateText)), 75));
const encryption = field('Encryption', hexUint(8), 0);

const countries = {
  countries: field('Countries', list('Country', hexUint(8), until(0xff)), []),
  unterminated: terminator(0xff),
};

export const DATA_MODEM = {
  topRate,
  modulations: field(
    'Modulations',
    bitSet(16, [
      'Bell 103',
      'V.21',
      'V.23',
      'V.22',
      'Bell 212A',
      'V.22bis',
      'V.26',
      'V.26bis',
      'V.27bis',
      'V.29',
      'V.32',
      'V.32bis',
      'V.34',
    ]),
  ),
  errorControl: field('Error control', bitSet(8, ['MNP 2-4', 'V.42']), 0),
  compression: field('Compression', bitSet(8, ['V.42bis', 'MNP 5']), 0),
  commands: field('Command sets', bitSet(8, ['AT 1', 'AT 2', 'AT 3', 'MNP AT', 'V.25bis', 'V.25A', 'DMCL'])),
  escapes: field('Escapes', bitSet(8, ['break', '+++', 'user-defined'])),
  encryption,
  features: field('Features', bitSet(8, ['caller ID']), 0),
  ...countries,
};

export const FAX_MODEM = {
  topRate,
  modulations: field('Modulations', bitSet(8, ['V.21 channel 2', 'V.27ter', 'V.29', 'V.17', 'V.33'])),
  encryption,
  features: field(
    'Features',
    bitSet(16, [
      'T.3',
      'T.4',
      'T.6',
      'error correction',
      'voice request',
      'polling',
      'file transfer',
      'password',
    ]),
    0,
  ),
  ...countries,
};

export const VOICE_MODEM = {
  topRate,
  sampleRates: field('Sample rates', list('Rate', hexUint(16), until(0))),
  ratesUnterminated: terminator(0),
  sampleSizes: field('Sample sizes', list('Size', hexUint(16), until(0))),
  sizesUnterminated: terminator(0),
  compression: field('Compression methods', list('Method', hexUint(8), until(0))),
  unterminated: terminator(0),
};

export const LAN_TECHNOLOGY = {
  technology: field(
    'Technology',
    choice(8, { ARCnet: 1, Ethernet: 2, 'Token Ring': 3, LocalTalk: 4, FDDI: 5, ATM: 6, wireless: 7 }),
  ),
};

export const LAN_SPEED = { bitsPerSecond: field('Speed', uint(32, rateText)) };

export const LAN_MEDIUM = {
  medium: field(
    'Medium',
    choice(8, {
      UTP: 1,
      STP: 2,
      'thin coax': 3,
      'thick coax': 4,
      fibre: 5,
      '900 MHz': 6,
      '2.4 GHz': 7,
      '5.4 GHz': 8,
      'diffuse IR': 9,
      'point-to-point IR': 10,
    }),
  ),
};

export const LAN_NODE_ID = {
  $length: control('Length', 8, ({ nodeId }: { nodeId: string }) => parseHexBytes(nodeId).length),
  nodeId: field(
    'Node ID',
    countedBytes((seen) => seen('$length')),
  ),
};

export const LAN_CONNECTOR = { connector: field('Connector', choice(8, ['open', 'closed'])) };

export const LAN_SUMMARY = {
  ...LAN_TECHNOLOGY,
  speedMantissa: field('Speed mantissa', uint(8)),
  speedShift: field('Speed shift', uint(8)),
  ...LAN_MEDIUM,
  ...LAN_CONNECTOR,
  ...LAN_NODE_ID,
};

export const DISK_INTERFACE = { interface: field('Interface', choice(8, { ATA: 1 }), 1) };

export const ATA_FEATURES = {
  vpp: field('Vpp needed', choice(2, ['never', 'to write', 'for any access', 'always']), 0),
  solidState: flag('Solid state'),
  uniqueSerial: flag('Unique serial number'),
  dualDrive: flag('Two drives'),
  reserved: reserved(3),
  modes: trailing(
    field(
      'Modes',
      bitSet(8, [
        'sleep',
        'standby',
        'idle',
        'automatic low power',
        'no drive address register',
        'index emulated',
        'IOIS16# for data only',
      ]),
    ),
  ),
};
