import type { TraceField } from '../../trace/record.ts';
import type { RegistersState } from '../../trace/state.ts';
import type { AdapterModel } from './adapter.ts';
import { DOCK } from './dock/dock.ts';
import { I82365 } from './i82365.ts';
import { PD6722 } from './pd6722/controller.ts';
import { decodeRegister } from './register-table.ts';
import { YENTA } from './yenta/bridge.ts';

const ADAPTERS: ReadonlyMap<string, AdapterModel> = new Map([
  ['i82365', I82365],
  ['pd6722', PD6722],
  ['yenta', YENTA],
  ['dock', DOCK],
]);

export function adapterModel(id: string): AdapterModel {
  const model = ADAPTERS.get(id);
  if (model) return model;
  throw new RangeError(
    `There is no adapter ${JSON.stringify(id)}. Choose from: ${[...ADAPTERS.keys()].join(', ')}.`,
  );
}

export interface RegisterView {
  /** The index or offset by which software knows it. */
  readonly index: number;
  readonly name: string;
  readonly group: string;
  readonly value: number;
  readonly fields: readonly TraceField[];
}

/** A socket's registers from the trace, decoded for an inspector. */
export function describeRegisters({ adapter, values }: RegistersState): RegisterView[] {
  return adapterModel(adapter).registers.map((register) => {
    const { index, name, group, offset = index } = register;
    const value = values[index] ?? 0;
    return { index: offset, name, group, value, fields: decodeRegister(register, value) };
  });
}
