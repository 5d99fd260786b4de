import { z } from 'zod';
import { LabError } from '../files/errors.ts';
import { portIn, portOut, read, write } from './bus.ts';
import { call, rawCall } from './call.ts';
import type { InputKind } from './define.ts';
import { dock, ejectButton, lock, undock } from './dock.ts';
import { dos } from './dos.ts';
import { battery, eject, insert, wait, writeProtect } from './hands.ts';
import { cable, ring } from './lines.ts';
import { action, load, loadCode, resume, suspend, unload } from './software.ts';

/** Everything that a scenario can do to a machine. A new input is declared with `defineInput` and listed here. */
const INPUTS = [
  insert,
  eject,
  writeProtect,
  battery,
  ring,
  cable,
  dock,
  undock,
  ejectButton,
  lock,
  wait,
  portIn,
  portOut,
  read,
  write,
  load,
  loadCode,
  unload,
  action,
  suspend,
  resume,
  call,
  rawCall,
  dos,
] as const;

type Schema = (typeof INPUTS)[number]['schema'];

export const inputSchema = z.discriminatedUnion(
  'do',
  INPUTS.map((kind) => kind.schema) as [Schema, ...Schema[]],
);

/** An input as a scenario spells it: `{ do: 'insert', socket: 0, card: 'sram-1m' }`. */
export type Input = z.input<Schema>;

export function kindOf(input: Input): InputKind {
  const kind = INPUTS.find(({ verb }) => verb === input.do);
  if (!kind) throw new LabError(`there is no input called "${input.do}"`);
  return kind;
}
