/** A scenario from its inputs and whatever else a test needs to say. */
export const scenarioOf = (inputs, more = {}) => ({ format: 'pccard-scenario', version: 1, inputs, ...more });

export const BARE = { machine: { software: false } };

/** Writes 82365 registers: `setRegisters({ 2: 0x95 })`. */
const setRegisters = (values) =>
  Object.entries(values).map(([index, value]) => ({
    do: 'out',
    port: '3E0h',
    step: 1,
    value: [Number(index), value],
  }));

/** On bare hardware: sram-1m in socket 0, with its common memory in a 16-bit window at D0000h. */
export const SRAM_BY_HAND = [
  { do: 'insert', card: 'sram-1m' },
  ...setRegisters({ 2: 0x95 }),
  { do: 'wait', for: '120 ms' },
  ...setRegisters({ 3: 0x40 }),
  ...setRegisters({ 16: 0xd0, 17: 0x80, 18: 0xd0, 19: 0x40, 20: 0x30, 21: 0x3f, 6: 0x21 }),
];
