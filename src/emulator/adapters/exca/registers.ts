/** The 82365's registers (ExCA), of which each socket has a set. All reset to 00h; reserved ones read 00h. */
import {
  choice,
  flag,
  number,
  onOff,
  pin,
  type Register,
  type RegisterField,
  register,
} from '../register-table.ts';

export const REGISTER_COUNT = 0x40;
export const MEMORY_WINDOWS = [0, 1, 2, 3, 4] as const;
export const IO_WINDOWS = [0, 1] as const;
/** Bit n is set if the chip has a pin for IRQ n. */
export const IRQ_PINS = 0xdeb8;

const vpp = (name: string, mask: number): RegisterField =>
  choice(name, mask, 'off', 'Vcc', '12 V', 'reserved');

function irq(name: string, mask: number): RegisterField {
  const lines = Array.from({ length: 15 }, (_, n) => ((IRQ_PINS >> (n + 1)) & 1 ? `${n + 1}` : 'reserved'));
  return choice(name, mask, 'none', ...lines);
}

const READ_ONLY = { group: 'Status', writable: 0 };

export const IDENTIFICATION = register(
  0x00,
  'Identification',
  {
    kind: choice('Interface', 0xc0, 'I/O', 'memory', 'memory and I/O', 'reserved'),
    revision: number('Revision', 0x0f),
  },
  READ_ONLY,
);

export const STATUS = register(
  0x01,
  'Interface Status',
  {
    gpi: flag('GPI', 0x80),
    power: onOff('Power', 0x40),
    ready: pin('READY/IREQ#', 0x20),
    wp: pin('WP', 0x10),
    cd2: choice('CD2#', 0x08, 'open', 'closed'),
    cd1: choice('CD1#', 0x04, 'open', 'closed'),
    bvd2: pin('BVD2/SPKR#', 0x02),
    bvd1: pin('BVD1/STSCHG#', 0x01),
  },
  READ_ONLY,
);

export const POWER = register(0x02, 'Power Control', {
  outputs: onOff('Outputs', 0x80),
  keepOnResume: flag('Ignore RESETDRV on resume', 0x40),
  auto: onOff('Auto power', 0x20),
  vcc: choice('Vcc', 0x10, 'off', 'on'),
  vpp2: vpp('Vpp2', 0x0c),
  vpp1: vpp('Vpp1', 0x03),
});

export const CONTROL = register(0x03, 'Interrupt and General Control', {
  ring: onOff('Ring indicate', 0x80),
  released: choice('RESET', 0x40, 'asserted', 'released'),
  io: choice('Card type', 0x20, 'memory', 'I/O'),
  intr: flag('Status changes to INTR#', 0x10),
  irq: irq('Card IRQ', 0x0f),
});

const CHANGES = {
  detect: flag('Card detect change', 0x08),
  ready: flag('Ready change', 0x04),
  warning: flag('Battery warning', 0x02),
  dead: flag('Battery dead or STSCHG#', 0x01),
};

export const CHANGE = register(
  0x04,
  'Card Status Change',
  { gpi: flag('GPI change', 0x10), ...CHANGES },
  READ_ONLY,
);
export const CHANGE_CONFIG = register(0x05, 'Status Change Interrupt', {
  irq: irq('Status IRQ', 0xf0),
  ...CHANGES,
});

export const ioEnable = (window: number): number => 0x40 << window;
export const memoryEnable = (window: number): number => 1 << window;

export const WINDOW_ENABLE = register(0x06, 'Window Enable', {
  ...Object.fromEntries(IO_WINDOWS.map((n) => [`io${n}`, onOff(`I/O window ${n}`, ioEnable(n))])),
  decode: choice('MEMCS16# decode', 0x20, 'A23-A17', 'A23-A12'),
  ...Object.fromEntries(
    MEMORY_WINDOWS.map((n) => [`memory${n}`, onOff(`Memory window ${n}`, memoryEnable(n))]),
  ),
});

/** One window's nibble of I/O Control. */
export const IO_MODE = {
  waitState: flag('extra wait state', 0x08),
  zeroWait: flag('zero wait', 0x04),
  fromCard: flag('width from IOIS16#', 0x02),
  wide: choice('width', 0x01, '8-bit', '16-bit'),
};

export const IO_CONTROL = register(
  0x07,
  'I/O Control',
  Object.fromEntries(
    IO_WINDOWS.flatMap((n) =>
      Object.entries(IO_MODE).map(([key, field]) => [
        `${key}${n}`,
        { ...field, name: `Window ${n} ${field.name}`, mask: field.mask << (4 * n) },
      ]),
    ),
  ),
);

export const DETECT_CONTROL = register(
  0x16,
  'Card Detect and General Control',
  {
    trigger: flag('Software card-detect interrupt', 0x20),
    resume: onOff('Resume on card detect', 0x10),
    gpiEdge: choice('GPI edge', 0x08, 'falling', 'rising'),
    gpi: onOff('GPI', 0x04),
    resetOnRemoval: onOff('Configuration reset', 0x02),
    noDelay: flag('Inhibit 16-bit memory delay', 0x01),
  },
  { writable: 0x1f },
);

export const GLOBAL_CONTROL = register(
  0x1e,
  'Global Control',
  {
    pulse14: onOff('IRQ 14 pulse mode', 0x08),
    writeBack: choice('Status changes clear', 0x04, 'on reading', 'on writing 1'),
    level: choice('Status interrupt', 0x02, 'edge', 'level'),
    powerDown: onOff('Power down', 0x01),
  },
  { writable: 0x0f, shared: true },
);

/** Start and stop, each a low byte and then a high one. */
export const ioWindowIndex = (window: number): number => 0x08 + 4 * window;
/** Start, stop and offset, likewise. */
export const memoryWindowIndex = (window: number): number => 0x10 + 8 * window;

export const START_HIGH = {
  wide: choice('Width', 0x80, '8-bit', '16-bit'),
  zeroWait: flag('Zero wait', 0x40),
  scratch: number('Scratch', 0x30),
  page: number('A23-A20', 0x0f),
};
export const STOP_HIGH = {
  waitStates: choice('Wait states', 0xc0, '0', '1', '2', '3'),
  page: START_HIGH.page,
};
export const OFFSET_HIGH = {
  writeProtect: onOff('Write protect', 0x80),
  attribute: choice('Space', 0x40, 'common', 'attribute'),
  page: number('A25-A20', 0x3f),
};

function windowRegisters(
  group: string,
  first: number,
  low: RegisterField,
  highs: Record<string, Register['fields']>,
): Register[] {
  return Object.entries(highs).flatMap(([name, fields], pair) => {
    const writable = Object.values(fields).reduce((bits, field) => bits | field.mask, 0);
    return [
      register(first + 2 * pair, `${group} ${name} Low`, { low }, { group, writable: low.mask }),
      register(first + 2 * pair + 1, `${group} ${name} High`, fields, { group, writable }),
    ];
  });
}

const PORT_HIGH = { high: number('A15-A8', 0xff) };

export const WINDOW_REGISTERS: readonly Register[] = [
  ...IO_WINDOWS.flatMap((n) =>
    windowRegisters(`I/O Window ${n}`, ioWindowIndex(n), number('A7-A0', 0xff), {
      Start: PORT_HIGH,
      Stop: PORT_HIGH,
    }),
  ),
  ...MEMORY_WINDOWS.flatMap((n) =>
    windowRegisters(`Memory Window ${n}`, memoryWindowIndex(n), number('A19-A12', 0xff), {
      Start: START_HIGH,
      Stop: STOP_HIGH,
      Offset: OFFSET_HIGH,
    }),
  ),
];

/** Not on Intel's chip: a word for each I/O window, added to the port on its way to the card. */
export const ioOffsetIndex = (window: number): number => 0x36 + 2 * window;
export const IO_OFFSETS: readonly Register[] = IO_WINDOWS.flatMap((n) =>
  windowRegisters(`I/O Window ${n}`, ioOffsetIndex(n), number('A7-A1', 0xfe), { Offset: PORT_HIGH }),
);

/** Only on a CardBus bridge: which 16 MB of the host each memory window lies in. */
export const WINDOW_PAGES = MEMORY_WINDOWS.map((n) =>
  register(
    0x40 + n,
    `Memory Window ${n} Page`,
    { page: number('A31-A24', 0xff) },
    { group: `Memory Window ${n}` },
  ),
);

export const EXCA_REGISTERS: readonly Register[] = [
  IDENTIFICATION,
  STATUS,
  CHANGE,
  POWER,
  CONTROL,
  CHANGE_CONFIG,
  WINDOW_ENABLE,
  IO_CONTROL,
  DETECT_CONTROL,
  GLOBAL_CONTROL,
  ...WINDOW_REGISTERS,
];
