/** The dock's registers. All but Identification and Status reset to 00h, and reserved ones read 00h. */
import * as exca from '../exca/registers.ts';
import { choice, flag, number, onOff, type Register, register } from '../register-table.ts';

export const DOCK_ID = 0xd0;

const READ_ONLY = { group: 'Status', writable: 0 };

export const IDENTIFICATION = register(0x00, 'Identification', { id: number('Dock', 0xff) }, READ_ONLY);

/** The bits of Status, Changes and Change Enable, in the order of a Card Services event mask. */
export const SIGNALS = {
  seated: flag('Card seated', 0x80),
  ready: flag('Ready', 0x40),
  low: flag('Battery low', 0x20),
  dead: flag('Battery dead or STSCHG#', 0x10),
  insert: flag('Insertion request', 0x08),
  eject: flag('Ejection request', 0x04),
  locked: flag('Locked', 0x02),
  wp: flag('Write protect', 0x01),
};

export const STATUS = register(0x01, 'Status', SIGNALS, READ_ONLY);

const { outputs, vcc, vpp2, vpp1 } = exca.POWER.fields;
export const POWER = register(0x02, 'Power', { outputs, vcc, vpp2, vpp1 }, { writable: 0x9f });

const { released, io, irq } = exca.CONTROL.fields;
export const INTERFACE = register(
  exca.CONTROL.index,
  'Interface',
  { released, io, custom: onOff('Custom interface 0141h', 0x10), irq },
  { writable: 0x7f },
);

/** Writing 1 to a bit clears it. */
export const CHANGES = register(0x04, 'Changes', SIGNALS, READ_ONLY);
export const CHANGE_ENABLE = register(0x05, 'Change Enable', SIGNALS);

/** The I/O windows are laid out as an 82365's. There are no memory windows to enable. */
const WINDOW_ENABLE = register(
  exca.WINDOW_ENABLE.index,
  exca.WINDOW_ENABLE.name,
  Object.fromEntries(exca.IO_WINDOWS.map((n) => [`io${n}`, onOff(`I/O window ${n}`, exca.ioEnable(n))])),
  { writable: 0xc0 },
);

export const MECHANISM = register(
  0x10,
  'Mechanism',
  {
    lock: choice('Latch', 0x10, 'open', 'closed'),
    insert: onOff('Motor inward', 0x08),
    eject: onOff('Motor outward', 0x04),
  },
  { writable: 0x0c },
);

/** The registers from here on are one set for the dock, seen through both sockets. */
export const FIRST_SHARED = 0x20;

export const STATUS_IRQ = register(
  0x20,
  'Status Interrupt',
  { irq: { ...irq, name: 'Status IRQ' } },
  { writable: 0x0f },
);

const whichSocket = choice('Socket', 0x80, 'first', 'second');

export const ACCESS = register(
  0x21,
  'Access Control',
  {
    socket: whichSocket,
    attribute: choice('Space', 0x40, 'common', 'attribute'),
    increment: onOff('Auto-increment', 0x20),
    waitStates: choice('Wait states', 0x03, '0', '1', '2', '3'),
  },
  { group: 'Card Access', writable: 0xe3 },
);

/** Four bytes, the lowest first. */
export const ADDRESS_INDEX = 0x24;
const ADDRESS = ['A7-A0', 'A15-A8', 'A23-A16', 'A25-A24'].map((lines, n) => {
  const writable = n < 3 ? 0xff : 0x03;
  const fields = { lines: number(lines, writable) };
  return register(ADDRESS_INDEX + n, `Card Address ${n}`, fields, { group: ACCESS.group, writable });
});

export const CHECKSUM_CONTROL = register(
  0x28,
  'Checksum Control',
  {
    socket: whichSocket,
    crc: choice('Sum', 0x04, '8-bit sum', '16-bit SDLC CRC'),
    writes: flag('Counts writes', 0x02),
    reads: flag('Counts reads', 0x01),
  },
  { group: 'Checksum', writable: 0x87 },
);

/** Two bytes, the lower first. */
export const CHECKSUM_INDEX = 0x2a;
const CHECKSUM = ['Low', 'High'].map((half, n) =>
  register(CHECKSUM_INDEX + n, `Checksum ${half}`, { value: number(half, 0xff) }, { group: 'Checksum' }),
);

export const DOCK_REGISTERS: readonly Register[] = [
  IDENTIFICATION,
  STATUS,
  CHANGES,
  POWER,
  INTERFACE,
  MECHANISM,
  CHANGE_ENABLE,
  STATUS_IRQ,
  WINDOW_ENABLE,
  exca.IO_CONTROL,
  ACCESS,
  ...ADDRESS,
  CHECKSUM_CONTROL,
  ...CHECKSUM,
  ...exca.WINDOW_REGISTERS.filter(({ index }) => index < MECHANISM.index),
];
