import type { FailureName } from '../../socketservices/status.ts';
import type { Inputs, Layout, Values } from '../packet/field.ts';
import type { Core } from './core.ts';
import type { HandleKind } from './handles.ts';

/** One request, as its handler sees it. */
export interface Call<L extends Layout> {
  readonly args: Values<L>;
  readonly handle: number;
  readonly pointer: unknown;
  readonly packet: Uint8Array;
  /** The name of a typed caller. */
  readonly caller: string | undefined;
  /** Says in a sentence what the call did, for its record. */
  say(text: string): void;
}

export type Outputs<L extends Layout, Out> = Inputs<L> & { handle?: number; pointer?: Out };

/** The one declaration of a service. The raw call, the typed call, the trace and the reference page all come from it. */
export interface Service<
  Name extends string = string,
  L extends Layout = Layout,
  In = unknown,
  Out = unknown,
> {
  readonly code: number;
  readonly name: Name;
  readonly section: string;
  readonly summary: string;
  /** The legal values of ArgLength. */
  readonly lengths: readonly number[] | { readonly atLeast: number };
  readonly handle?: { readonly in?: HandleKind; readonly out?: HandleKind };
  readonly packet: L;
  /** The failures that its section lists. */
  readonly returns: readonly FailureName[];
  /** Those of them that cannot occur here, each with the reason. */
  readonly unreachable?: Readonly<Partial<Record<FailureName, string>>>;
  /** How we read the section where it is silent or unclear, for the reference page. */
  readonly rulings?: readonly string[];
  /** Answers even while the interface is busy. */
  readonly neverBusy?: true;
  /** Makes the Pointer argument from a typed call's extra arguments. */
  pointer?(args: In): unknown;
  /** What a typed call takes for a field that is left out, where zero would be useless. */
  defaults?(args: In): Inputs<L>;
  /** The ArgLength of a typed call, where the largest or least legal one will not do. */
  length?(args: Inputs<L>): number;
  /**
   * Checks handle, socket and function, card, state and values in that order, and throws a `Refusal`
   * before it changes anything. What it returns is written to the packet.
   */
  run(core: Core, call: Call<L>): Outputs<L, Out> | undefined;
}

export function defineService<const Name extends string, const L extends Layout, In = unknown, Out = unknown>(
  service: Service<Name, L, In, Out>,
): Service<Name, L, In, Out> {
  return service;
}

export function describeLengths(lengths: Service['lengths']): string {
  return 'atLeast' in lengths ? `at least ${lengths.atLeast}` : lengths.join(' or ');
}

/** Why UNSUPPORTED_SERVICE, which some sections allow, is never the answer. */
export const SUPPORTED = { UNSUPPORTED_SERVICE: 'The service is supported.' } as const;
