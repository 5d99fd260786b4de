/** The CL-PD6722's registers: the 82365's, with other meanings for 16h, 1Eh and the wait-state bits, and more. */
import { EXCA_REGISTERS, IO_OFFSETS, POWER, REGISTER_COUNT } from '../exca/registers.ts';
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

const { outputs, auto, vcc, vpp1 } = POWER.fields;
const CIRRUS_POWER = register(POWER.index, POWER.name, { outputs, auto, vcc, vpp1 });

export const MISC_1 = register(
  0x16,
  'Misc Control 1',
  {
    inpack: onOff('INPACK#', 0x80),
    speaker: onOff('Speaker', 0x10),
    pulseCard: flag('Pulsed card IRQ', 0x08),
    pulseStatus: flag('Pulsed status IRQ', 0x04),
    lowVoltage: choice('Vcc level', 0x02, '5 V', '3.3 V'),
  },
  { writable: 0xfe },
);

const FIFO = register(0x17, 'FIFO Control', { empty: flag('Empty', 0x80) }, { writable: 0, reset: 0x80 });

export const MISC_2 = register(
  0x1e,
  'Misc Control 2',
  {
    ring: flag('IRQ 15 is ring out', 0x80),
    dma: flag('IRQ 9 and 10 are DACK# and DREQ', 0x40),
    floatD7: flag('Float D7', 0x20),
    led: flag('IRQ 12 is an LED', 0x10),
    core: choice('Core', 0x08, '3.3 V', '5 V'),
    suspend: onOff('Suspend', 0x04),
    dynamic: onOff('Low-power dynamic mode', 0x02),
    bypass: flag('Bypass the synthesiser', 0x01),
  },
  { shared: true },
);

export const CHIP_INFO = register(
  0x1f,
  'Chip Information',
  {
    toggle: number('Identification toggle', 0xc0),
    sockets: choice('Sockets', 0x20, '1', '2'),
    revision: number('Revision', 0x1c),
  },
  { group: 'Status', writable: 0, reset: 0xf8 },
);

const ATA = register(0x26, 'ATA Control', { ata: onOff('ATA mode', 0x01) });

export const EXTENSION_INDEX = register(
  0x2e,
  'Extension Index',
  { index: number('Index', 0xff) },
  { group: 'Extension' },
);
export const EXTENSION_DATA = 0x2f;
/** Where extension register 0 lies in the file. */
export const EXTENSION = REGISTER_COUNT;

const extension = <F extends Register['fields']>(
  offset: number,
  name: string,
  fields: F,
  writable = 0xff,
): Register & { readonly fields: F } =>
  register(EXTENSION + offset, name, fields, { group: 'Extension', offset, writable });

export const EXTENSION_CONTROL = extension(0x03, 'Extension Control 1', {
  dreq: choice('DREQ pin', 0xc0, 'none', 'INPACK#', 'IOIS16#', 'SPKR#'),
  noPullUps: flag('Pull-ups off', 0x20),
  invertStatus: flag('Invert status IRQ', 0x10),
  invertCard: flag('Invert card IRQ', 0x08),
  led: onOff('Activity LED', 0x04),
  clearPower: flag('Clear power on removal', 0x02),
  lock: onOff('Vcc lock', 0x01),
});

export const EXTERNAL_DATA = extension(
  0x0a,
  'External Data',
  {
    vs2B: pin('VS2# of socket B', 0x08),
    vs1B: pin('VS1# of socket B', 0x04),
    vs2A: pin('VS2# of socket A', 0x02),
    vs1A: pin('VS1# of socket A', 0x01),
  },
  0,
);

export const PRESCALERS = [1, 16, 256, 4096];
export const TIMER = {
  prescaler: choice('Prescaler', 0xc0, ...PRESCALERS.map(String)),
  count: number('Count', 0x3f),
};
/** Setup, command and recovery. */
export const timerIndex = (set: number): number => 0x3a + 3 * set;

const TIMERS = [0x06, 0x0f].flatMap((command, set) =>
  Object.entries({ Setup: 0x01, Command: command, Recovery: 0x03 }).map(([phase, reset], n) =>
    register(timerIndex(set) + n, `${phase} Timing ${set}`, TIMER, { group: 'Timers', reset }),
  ),
);

/** The bits that add wait states on an 82365 choose a timer set here. */
function withTimerSets(each: Register): Register {
  const rename = ([key, field]: [string, RegisterField]): [string, RegisterField] => {
    if (!key.startsWith('waitState')) return [key, field];
    const name = field.name.replace('Wait states', 'Timer set').replace('extra wait state', 'timer set');
    return [key, choice(name, field.mask, '0', '1', '1', '1')];
  };
  return { ...each, fields: Object.fromEntries(Object.entries(each.fields).map(rename)) };
}

const REPLACED: readonly Register[] = [CIRRUS_POWER, MISC_1, MISC_2];

export const PD6722_REGISTERS: readonly Register[] = [
  ...EXCA_REGISTERS.map((each) => REPLACED.find(({ index }) => index === each.index) ?? withTimerSets(each)),
  FIFO,
  ATA,
  CHIP_INFO,
  ...IO_OFFSETS,
  ...TIMERS,
  EXTENSION_INDEX,
  ...[0, 1].map((n) => extension(1 + n, `Data Mask ${n}`, { mask: number('Mask', 0xff) })),
  EXTENSION_CONTROL,
  extension(0x04, 'DMA Acknowledge Delay', { delay: number('Delay', 0xff) }),
  EXTERNAL_DATA,
];
