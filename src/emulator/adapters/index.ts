import type { TraceField } from '../../trace/record.ts';
import type { RegistersState } from '../../trace/state.ts';
import type { AdapterModel } from './adapter.ts';
import { I82365 } from './i82365.ts';
import { decodeRegister } from './register-table.ts';

const ADAPTERS: ReadonlyMap<string, AdapterModel> = new Map([['i82365', I82365]]);

export function adapterModel(id: string): AdapterModel {
  const model = ADAPTERS.get(id);
  if (model) return model;
  throw new RangeError(
    `There is no adapter ${JSON.stringify(id)}. Choose from: ${[...ADAPTERS.keys()].join(', ')}.`,
  );
}

export interface RegisterView {
  readonly index: number;
  readonly name: string;
  readonly group: string;
  readonly value: number;
  readonly fields: readonly TraceField[];
}

/** A socket's registers from the trace, decoded for an inspector. */
export function describeRegisters({ adapter, values }: RegistersState): RegisterView[] {
  return adapterModel(adapter).registers.map((register) => {
    const { index, name, group } = register;
    const value = values[index] ?? 0;
    return { index, name, group, value, fields: decodeRegister(register, value) };
  });
}
