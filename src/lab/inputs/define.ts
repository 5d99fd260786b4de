import { z } from 'zod';
import type { Card } from '../../emulator/cards/card.ts';
import type { Draft } from '../../trace/record.ts';
import type { Compiler } from '../code/code.ts';
import type { DosMachine } from '../dos.ts';
import { check } from '../files/check.ts';
import { LabError } from '../files/errors.ts';
import { LIMITS } from '../files/limits.ts';
import { duration } from '../files/values.ts';
import type { Hardware } from '../hardware.ts';
import type { Machine } from '../machine.ts';

/** What an input acts on. */
export interface Bench {
  readonly hardware: Hardware;
  /** Throws on a machine with no software. */
  software(): Machine;
  /** The scenario's card of that name, or else the stock card. The same object each time. */
  card(name: string): Card;
  /** Undefined until the user has agreed to run code. */
  compiler(): Compiler | undefined;
  readonly dos: DosMachine;
  /** Results that earlier inputs kept by name. */
  readonly kept: Map<string, Record<string, unknown> | undefined>;
}

/** An input that has passed its checks. */
export interface Action {
  /** The input's record, which causes all that follows. Left out where the machine writes one itself. */
  readonly says?: Pick<Draft, 'name' | 'text' | 'socket' | 'client'>;
  /** May fill in `record`. What it returns is plain data for whoever gave the input. */
  run(record: Draft): unknown;
}

const common = {
  at: duration.optional().describe('When, counted from the start.'),
  after: duration.optional().describe('When, counted from the input before.'),
  note: z.string().optional().describe('A comment for whoever reads the file.'),
};

type InputSchema<Verb extends string, Shape extends z.ZodRawShape> = z.ZodObject<
  typeof common & { do: z.ZodLiteral<Verb> } & Shape,
  z.core.$strict
>;

export interface InputKind<Schema extends z.ZodType = z.ZodType> {
  readonly verb: string;
  readonly schema: Schema;
  /** A physical input lands at its exact nanosecond. Any other is software, and waits for the CPU. */
  readonly physical: boolean;
  /** Throws a `LabError` if the input cannot be done as things stand. Changes nothing. */
  prepare(input: unknown, bench: Bench): Action;
}

export function defineInput<Verb extends string, Shape extends z.ZodRawShape>(
  verb: Verb,
  declaration: {
    summary: string;
    physical: boolean;
    fields: Shape;
    prepare(input: z.output<InputSchema<Verb, Shape>>, bench: Bench): Action;
  },
): InputKind<InputSchema<Verb, Shape>> {
  const shape = { ...common, do: z.literal(verb), ...declaration.fields };
  const schema: InputSchema<Verb, Shape> = z.strictObject(shape).describe(declaration.summary);
  return {
    verb,
    schema,
    physical: declaration.physical,
    prepare: (input, bench) => declaration.prepare(check(schema, input), bench),
  };
}

export const socketNumber = z.int().min(0).default(0).describe('The logical socket; 0 if left out.');

/** The card in a socket, or undefined if it is empty. Refuses a socket that the machine lacks. */
export function occupant({ hardware }: Bench, socket: number): Card | undefined {
  if (socket < hardware.sockets) return hardware.card(socket);
  throw new LabError(`there is no socket ${socket}; this machine has sockets 0 to ${hardware.sockets - 1}`);
}

export function cardIn(bench: Bench, socket: number): Card {
  const card = occupant(bench, socket);
  if (!card) throw new LabError(`socket ${socket} is empty`);
  return card;
}

export function checkLength(endNs: number): void {
  if (endNs > LIMITS.hours * 3600e9) throw new LabError(`a scenario lasts at most ${LIMITS.hours} hours`);
}
