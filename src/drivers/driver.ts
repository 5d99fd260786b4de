import { z } from 'zod';
import type { CardServices, Json } from '../cardservices/client-api.ts';
import type { Host } from '../emulator/host.ts';

/** All that a driver is given: Card Services, a CPU, and a voice. */
export interface DriverContext {
  readonly cs: CardServices;
  readonly host: Host;
  /** Adds a sentence to the trace. */
  log(text: string, socket?: number): void;
  /** Publishes what the driver's panel in the lab draws. Pass a fresh value each time. */
  show(state: Json): void;
}

/** Something a user can ask a driver to do. Its arguments may come from a file, so it checks them. */
export type Action = (args: never) => unknown;

export interface LoadedDriver {
  /** Releases all that the driver holds, and deregisters. */
  unload(): void;
  readonly actions?: Readonly<Record<string, Action>>;
}

export interface Driver<Loaded extends LoadedDriver = LoadedDriver> {
  /** Also the name of its client in the trace. */
  readonly id: string;
  readonly summary: string;
  load(context: DriverContext): Loaded;
}

export function action<Schema extends z.ZodType, Result>(
  schema: Schema,
  run: (args: z.output<Schema>) => Result,
): (args: z.input<Schema>) => Result {
  return (args) => {
    const parsed = schema.safeParse(args);
    if (!parsed.success) throw new Error(z.prettifyError(parsed.error));
    return run(parsed.data);
  };
}

/** The result of a call that the driver cannot do without. */
export function must<R extends { ok: boolean; status: string; reason?: string }>(
  result: R,
): Extract<R, { ok: true }> {
  if (!result.ok) throw new Error(`${result.status}: ${result.reason}`);
  return result as Extract<R, { ok: true }>;
}
