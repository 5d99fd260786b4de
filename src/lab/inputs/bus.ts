// Bus cycles run by hand, as from a debugger's prompt. They need no software in the machine.
import { z } from 'zod';
import type { Host } from '../../emulator/host.ts';
import { hex, hexRange, plural } from '../../trace/format.ts';
import type { Draft } from '../../trace/record.ts';
import { LabError } from '../files/errors.ts';
import { integer } from '../files/values.ts';
import { type Action, defineInput } from './define.ts';

const MOST_CYCLES = 4096;
const VALUES_SPOKEN = 16;

const port = integer(0xffff);
const address = integer(0xffffffff).describe('A host memory address.');
const width = z.literal([8, 16]).default(8).describe('Bits in each access; 8 if left out.');
const count = z.int().min(1).max(MOST_CYCLES).default(1);
const step = z.int().min(0).max(0x1000).optional().describe('Between addresses; the width if left out.');
const value = z
  .union(
    [integer(0xffff), z.array(integer(0xffff)).min(1).max(MOST_CYCLES)],
    'expected a number or a list of them',
  )
  .describe('One value, or a list to write in turn.');

/** A run of accesses, each `step` further on. */
interface Accesses {
  readonly space: 'port' | 'memory';
  readonly start: number;
  readonly step: number;
  readonly width: 8 | 16;
}

function list(values: readonly number[], bits: number): string {
  return values.map((each) => hex(each, bits / 4)).join(' ');
}

function spoken(values: readonly number[], bits: number): string {
  return values.length > VALUES_SPOKEN
    ? plural(values.length, bits === 8 ? 'byte' : 'word')
    : list(values, bits);
}

function placeOf({ space, start, step }: Accesses, length: number): string {
  if (space === 'memory') return `memory at ${hex(start)}`;
  const span = step * (length - 1);
  return span ? `ports ${hexRange(start, span + 1)}` : `port ${hex(start)}`;
}

function note(record: Draft, accesses: Accesses, values: readonly number[]): void {
  record.fields = [
    { name: accesses.space === 'port' ? 'port' : 'address', value: hex(accesses.start) },
    { name: 'value', value: list(values, accesses.width) },
  ];
}

function checkReach({ start, step }: Accesses, length: number): void {
  if (start + step * length > 2 ** 32) throw new LabError('it runs past the end of the address space');
}

function reading(host: Host, accesses: Accesses, length: number): Action {
  const { space, start, step, width } = accesses;
  const method = `${space === 'port' ? 'in' : 'read'}${width}` as const;
  checkReach(accesses, length);
  return {
    says: { name: `${space === 'port' ? 'In' : 'Read'} ${hex(start)}`, text: '' },
    run(record) {
      const values = Array.from({ length }, (_, index) => host[method](start + index * step));
      record.text = `You read ${spoken(values, width)} from ${placeOf(accesses, values.length)}.`;
      note(record, accesses, values);
      return values;
    },
  };
}

function writing(host: Host, accesses: Accesses, given: number | number[]): Action {
  const { space, start, step, width } = accesses;
  const method = `${space === 'port' ? 'out' : 'write'}${width}` as const;
  const values = [given].flat();
  const wide = values.find((each) => each >= 2 ** width);
  if (wide !== undefined) throw new LabError(`value: ${hex(wide)} does not fit in 8 bits; add "width": 16`);
  checkReach(accesses, values.length);
  return {
    says: {
      name: `${space === 'port' ? 'Out' : 'Write'} ${hex(start)}`,
      text: `You write ${spoken(values, width)} to ${placeOf(accesses, values.length)}.`,
    },
    run(record) {
      note(record, accesses, values);
      for (const [index, each] of values.entries()) host[method](start + index * step, each);
    },
  };
}

export const portIn = defineInput('in', {
  summary: 'Reads an I/O port.',
  physical: false,
  fields: { port, width, count },
  prepare: ({ port, width, count }, { hardware }) =>
    reading(hardware.host, { space: 'port', start: port, step: 0, width }, count),
});

export const portOut = defineInput('out', {
  summary: 'Writes an I/O port.',
  physical: false,
  fields: { port, width, value, step: step.describe('Between ports; 0 if left out.') },
  prepare: ({ port, width, value, step = 0 }, { hardware }) => {
    if (port + step * ([value].flat().length - 1) > 0xffff) throw new LabError('it runs past port FFFFh');
    return writing(hardware.host, { space: 'port', start: port, step, width }, value);
  },
});

export const read = defineInput('read', {
  summary: 'Reads host memory.',
  physical: false,
  fields: { address, width, count, step },
  prepare: ({ address, width, count, step = width / 8 }, { hardware }) =>
    reading(hardware.host, { space: 'memory', start: address, step, width }, count),
});

export const write = defineInput('write', {
  summary: 'Writes host memory.',
  physical: false,
  fields: { address, width, value, step },
  prepare: ({ address, width, value, step = width / 8 }, { hardware }) =>
    writing(hardware.host, { space: 'memory', start: address, step, width }, value),
});
