import { statSync } from 'node:fs';
import { resolve } from 'node:path';

export const STDOUT = '-';

/** The same for two spellings of one file. */
function identity(path: string): string {
  if (path === STDOUT) return path;
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return resolve(path);
  }
}

/** Refuses an output that would replace an input or another output, before anything is written. */
export function checkOutputs(
  inputs: readonly (string | undefined)[],
  outputs: readonly (string | undefined)[],
): void {
  const read = inputs.flatMap((path) => (path === undefined || path === STDOUT ? [] : identity(path)));
  const written = new Set<string>();
  for (const path of outputs) {
    if (path === undefined) continue;
    const file = identity(path);
    if (read.includes(file)) throw new Error(`${path} is an input, and writing to it would lose it`);
    if (written.has(file))
      throw new Error(`two outputs would go to ${path === STDOUT ? 'standard output' : path}`);
    written.add(file);
  }
}
