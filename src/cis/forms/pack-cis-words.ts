/** The vocabulary of the text language of Linux's `pack_cis` and `dump_cis`, for its reader and its writer. */

/** Indexed by code; an empty name has no code. */
export const DEVICE_WORDS = [
  'NULL',
  'ROM',
  'OTPROM',
  'EPROM',
  'EEPROM',
  'FLASH',
  'SRAM',
  'DRAM',
  'rsvd',
  '',
  '',
  '',
  '',
  'fn_specific',
];

export const FUNCTION_WORDS = [
  'multi_function',
  'memory_card',
  'serial_port',
  'parallel_port',
  'fixed_disk',
  'video_adapter',
  'network_adapter',
  'aims_card',
  'scsi_adapter',
];

/** Each table maps a word of the language to the name of our field. */
export type Words = Readonly<Record<string, string>>;

export const FUNCID_FLAGS: Words = { post: 'post', rom: 'rom' };
export const INTERFACE_FLAGS: Words = { bvd: 'bvd', wp: 'wp', rdybsy: 'ready', mwait: 'wait' };
export const MISC_FLAGS: Words = { audio: 'audio', readonly: 'readOnly', pwrdown: 'powerDown' };
export const IO_FLAGS: Words = { '8bit': 'bits8', '16bit': 'bits16' };
export const IRQ_FLAGS: Words = { level: 'level', pulse: 'pulse', shared: 'shared' };
export const SUPPLIES: Words = { Vcc: 'vcc', Vpp1: 'vpp1', Vpp2: 'vpp2' };
export const VOLTAGES: Words = { Vnom: 'nominalV', Vmin: 'minV', Vmax: 'maxV' };
export const CURRENTS: Words = {
  Istatic: 'staticMa',
  Iavg: 'averageMa',
  Ipeak: 'peakMa',
  Idown: 'powerDownMa',
};
export const TIMES: Words = { wait: 'waitNs', ready: 'readyNs', reserved: 'reservedNs' };

/** Each unit in those of our fields, the largest first. */
export type Units = Readonly<Record<string, number>>;

export const BYTES: Units = { mb: 2 ** 20, kb: 1024, b: 1 };
export const NANOSECONDS: Units = { s: 1e9, ms: 1e6, us: 1000, ns: 1 };
export const VOLTS: Units = { V: 1, mV: 1e-3, uV: 1e-6 };
export const MILLIAMPS: Units = { A: 1000, mA: 1, uA: 1e-3 };

/** Drops the error that binary fractions add to a product of decimal ones. */
export const rounded = (value: number): number => Number(value.toPrecision(12));
