/** One function of a TI PCI1225: its ExCA block, its socket registers and its type 2 configuration header. */
import { EXCA_REGISTERS, IO_OFFSETS, POWER, WINDOW_PAGES } from '../exca/registers.ts';
import { choice, flag, number, onOff, pin, type Register, register } from '../register-table.ts';

/** Where the ExCA block lies in the 4 KB at the base address. */
export const EXCA_OFFSET = 0x800;
/** Where the doublewords of the other two blocks lie in the file. */
export const SOCKET_BLOCK = { first: 0x48, bytes: 0x24 } as const;
export const CONFIG_BLOCK = { first: 0x58, bytes: 0x100 } as const;

type Declare = <F extends Register['fields']>(
  offset: number,
  name: string,
  fields: F,
  writable: number,
  more?: Pick<Register, 'reset' | 'shared'>,
) => Register & { readonly fields: F };

const block =
  (first: number, group: string): Declare =>
  (offset, name, fields, writable, more) =>
    register(first + offset / 4, name, fields, { group, offset, writable, ...more });
const socket = block(SOCKET_BLOCK.first, 'CardBus Socket');
const config = block(CONFIG_BLOCK.first, 'PCI Configuration');
const ALL = 0xffff_ffff;

/** The 82365SL-DF's layout. It drives the same switch as Socket Control. */
export const DF_POWER = register(POWER.index, POWER.name, {
  outputs: POWER.fields.outputs,
  level: choice('Vcc', 0x18, 'off', 'reserved', '5 V', '3.3 V'),
  vpp1: POWER.fields.vpp1,
});

const EVENTS = {
  powerCycle: flag('Power cycle', 0x08),
  cd2: flag('CCD2# change', 0x04),
  cd1: flag('CCD1# change', 0x02),
  status: flag('CSTSCHG', 0x01),
};
export const EVENT = socket(0x00, 'Socket Event', EVENTS, 0);
export const MASK = socket(0x04, 'Socket Mask', EVENTS, 0x0f);

const FORCEABLE = {
  low: flag('Card takes 3.3 V', 0x800),
  high: flag('Card takes 5 V', 0x400),
  badVcc: flag('Bad Vcc request', 0x200),
  cardBus: flag('CardBus card', 0x20),
  bit16: flag('16-bit card', 0x10),
};
export const PRESENT = socket(
  0x08,
  'Socket Present State',
  {
    socketLow: flag('Socket offers 3.3 V', 0x2000_0000),
    socketHigh: flag('Socket offers 5 V', 0x1000_0000),
    ...FORCEABLE,
    ready: pin('READY/IREQ#/CINT#', 0x40),
    powered: onOff('Power', 0x08),
    cd2: pin('CCD2#', 0x04),
    cd1: pin('CCD1#', 0x02),
    bvd1: pin('CSTSCHG', 0x01),
  },
  0,
  { reset: 0x3000_0000 },
);
/** The bits of the present state that interrogation or Force sets. */
export const FOUND = 0x3fb0;
export const FORCE = socket(
  0x0c,
  'Socket Force',
  { interrogate: flag('Interrogate the card', 0x4000), ...FORCEABLE, ...EVENTS },
  0,
);
export const SUPPLY = socket(
  0x10,
  'Socket Control',
  {
    stopClock: flag('Allow clock stop', 0x80),
    vcc: choice('Vcc', 0x70, 'off', 'reserved', '5 V', '3.3 V', 'X.X V', 'Y.Y V'),
    vpp: choice('Vpp', 0x07, 'off', '12 V', '5 V', '3.3 V', 'X.X V', 'Y.Y V'),
  },
  0xf7,
);

export const COMMAND = config(
  0x04,
  'Command and Status',
  {
    status: number('Status', 0xffff_0000),
    master: onOff('Bus master', 0x04),
    memory: onOff('Memory decoding', 0x02),
    io: onOff('I/O decoding', 0x01),
  },
  0x0167,
  { reset: 0x0210_0000 },
);
export const BASE = config(
  0x10,
  'Socket Base Address',
  { page: number('A31-A12', 0xffff_f000) },
  0xffff_f000,
);
export const BUSES = config(
  0x18,
  'Bus Numbers',
  {
    latency: number('CardBus latency', 0xff00_0000),
    subordinate: number('Subordinate bus', 0xff_0000),
    cardBus: number('CardBus bus', 0xff00),
    primary: number('PCI bus', 0xff),
  },
  ALL,
);

/** A limit includes its last page or doubleword. */
export const BRIDGE_WINDOWS = (['memory', 'memory', 'io', 'io'] as const).map((space, n) => {
  const step = space === 'io' ? 4 : 0x1000;
  const mask = 2 ** 32 - step;
  const declare = (end: string, offset: number): Register =>
    config(
      offset + 8 * n,
      `${space === 'io' ? 'I/O' : 'Memory'} ${end} ${n & 1}`,
      { address: number(space === 'io' ? 'A31-A2' : 'A31-A12', mask) },
      mask,
      {
        // Bit 0 says that I/O is decoded to 32 bits.
        reset: space === 'io' ? 1 : 0,
      },
    );
  return { space, step, base: declare('Base', 0x1c), limit: declare('Limit', 0x20) };
});

export const BRIDGE = config(
  0x3c,
  'Interrupt and Bridge Control',
  {
    post: onOff('Write posting', 0x0400_0000),
    prefetch1: onOff('Prefetch memory 1', 0x0200_0000),
    prefetch0: onOff('Prefetch memory 0', 0x0100_0000),
    isaIrq: choice('Card interrupt', 0x80_0000, 'PCI', 'ISA, by ExCA 03h'),
    reset: choice('CRST#', 0x40_0000, 'released', 'asserted'),
    pin: choice('Interrupt pin', 0xff00, 'none', 'INTA#', 'INTB#'),
    line: number('Interrupt line', 0xff),
  },
  0x07ef_00ff,
  { reset: 0x0340_00ff },
);
export const LEGACY = config(
  0x44,
  'Legacy Base Address',
  { port: number('A31-A1', 0xffff_fffe) },
  0xffff_fffe,
  { reset: 1, shared: true },
);
export const DEVICE_CONTROL = config(
  0x90,
  'Card and Device Control',
  {
    statusToPci: flag('Status changes with no IRQ go to PCI', 0x2000_0000),
    mode: choice('Interrupt mode', 0x6_0000, 'PCI only', 'parallel ISA', 'serial ISA', 'all serial'),
    speaker: onOff('Speaker', 0x200),
  },
  0xffff_fec0,
  { reset: 0x6066_00c0 },
);

const halves = (high: string, low: string): Register['fields'] => ({
  high: number(high, 0xffff_0000),
  low: number(low, 0xffff),
});

export const YENTA_REGISTERS: readonly Register[] = [
  EVENT,
  MASK,
  PRESENT,
  FORCE,
  SUPPLY,
  socket(
    0x20,
    'Socket Power Management',
    { control: onOff('Clock control', 0x1_0000), slow: choice('Idle clock', 0x01, 'stopped', 'slow') },
    0x1_0001,
  ),
  ...EXCA_REGISTERS.map((each) => (each === POWER ? DF_POWER : each)),
  ...IO_OFFSETS,
  ...WINDOW_PAGES,
  config(0x00, 'Identification', halves('Device', 'Vendor'), 0, { reset: 0xac1c_104c }),
  COMMAND,
  config(0x08, 'Class', { class: number('Class', 0xffff_ff00), revision: number('Revision', 0xff) }, 0, {
    reset: 0x0607_0001,
  }),
  config(
    0x0c,
    'Header Type',
    {
      type: number('Header type', 0xff_0000),
      latency: number('Latency', 0xff00),
      cacheLine: number('Cache line', 0xff),
    },
    0xffff,
    { reset: 0x82_0000 },
  ),
  BASE,
  config(0x14, 'Capability Pointer', halves('Secondary status', 'Pointer'), 0, { reset: 0x0200_00a0 }),
  BUSES,
  ...BRIDGE_WINDOWS.flatMap(({ base, limit }) => [base, limit]),
  BRIDGE,
  config(0x40, 'Subsystem', halves('Subsystem', 'Vendor'), 0),
  LEGACY,
  config(0x80, 'System Control', { tied: flag('INTB# tied to INTA#', 0x2000_0000) }, 0xff7f_c07f, {
    reset: 0x0044_9060,
    shared: true,
  }),
  config(0x8c, 'Multifunction Routing', { pins: number('Pins', ALL) }, ALL, { reset: 0x1022, shared: true }),
  DEVICE_CONTROL,
  config(0xa0, 'Power Management Capability', halves('Capabilities', 'Next and ID'), 0, {
    reset: 0x0001_0001,
  }),
  config(
    0xa4,
    'Power Management Control',
    { state: choice('Power state', 0x03, 'D0', 'D1', 'D2', 'D3') },
    0x03,
  ),
];
