// Users' drivers as a scenario holds them, and the consent that they need. Nothing here compiles or runs any.
import { z } from 'zod';
import type { TraceRecord } from '../../trace/record.ts';
import { LabError } from '../files/errors.ts';
import { LIMITS } from '../files/limits.ts';
import type { Machine } from '../machine.ts';

export const filesSchema = z
  .array(
    z.strictObject({
      name: z
        .string()
        .max(LIMITS.title)
        .regex(/^([\w-]+\/)*[\w.-]+\.ts$/, 'expected a file name such as "mine.ts"')
        .describe('Its place among the standard drivers, from which its imports are resolved.'),
      source: z.string().max(LIMITS.sourceCharacters).describe('TypeScript.'),
    }),
  )
  .min(1)
  .max(LIMITS.sourceFiles)
  .refine((files) => new Set(files.map(({ name }) => name)).size === files.length, 'two files have one name')
  .describe('The file that exports the driver, then any files of your own that it imports.');

export type SourceFile = z.output<typeof filesSchema>[number];

/** Lines and columns count from 1. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column?: number;
}

export interface Problem extends Place {
  readonly message: string;
}

export function describeProblem({ file, line, message }: Problem): string {
  return `${file}, line ${line}: ${message}`;
}

/** Code that does not compile. */
export class CodeError extends LabError {
  constructor(readonly problem: Problem) {
    super(describeProblem(problem));
  }
}

/** Code that was not run, because nobody has agreed to it. */
export class ConsentError extends LabError {
  constructor(readonly files: readonly SourceFile[]) {
    const names = [...new Set(files.map(({ name }) => name))].join(', ');
    super(`it holds code (${names}), which runs only with your consent`);
  }
}

/** What a `load-code` input returns. */
export type LoadResult =
  | { readonly ok: true; readonly driver: string }
  | { readonly ok: false; readonly reason: string; readonly problem?: Problem };

/** Throws a `CodeError`, or returns what loads the driver. Handing one to a `Session` is the consent. */
export type Compiler = (files: readonly SourceFile[]) => (machine: Machine) => LoadResult;

/** All the code that a scenario's inputs would run, with a file that comes again unchanged listed once. */
export function codeIn(
  inputs: readonly { readonly do: string; readonly files?: SourceFile[] }[],
): SourceFile[] {
  const files = inputs.flatMap((input) => input.files ?? []);
  return [...new Map(files.map((file) => [`${file.name}\n${file.source}`, file])).values()];
}

/** Where a user's code threw or was stopped, if that is what a record reports. */
export function problemOf({ kind, layer, fields = [] }: TraceRecord): Problem | undefined {
  if (kind !== 'fault' || layer !== 'client') return undefined;
  const { file, line, message = '' } = Object.fromEntries(fields.map(({ name, value }) => [name, value]));
  return file && line ? { file, line: Number(line), message } : undefined;
}
