// What a user's driver may import: the same modules as a standard driver. Paths count from src/drivers.
import { z } from 'zod';

const FOUND = import.meta.glob<Record<string, unknown>>(
  ['../../drivers/**/*.ts', '../../cis/*.ts', '../../cardservices/client-api.ts', '../../emulator/host.ts'],
  { eager: true },
);

/** Where an import in the file `from` leads. */
export function resolve(from: string, specifier: string): string {
  if (!specifier.startsWith('.')) return specifier;
  const parts = from.split('/').slice(0, -1);
  for (const part of specifier.split('/')) {
    if (part === '..' && parts.length > 0 && parts.at(-1) !== '..') parts.pop();
    else if (part !== '.') parts.push(part);
  }
  const path = parts.join('/').replace(/^\.\.\/drivers\//, '');
  return path.endsWith('.ts') ? path : `${path}.ts`;
}

/** Takes a path as a glob in this folder gives it. */
export const fromGlob = (path: string): string => resolve('../lab/code/', path);

export const MODULES: ReadonlyMap<string, Record<string, unknown>> = new Map([
  ['zod', { z }],
  ...Object.entries(FOUND).map(([path, module]) => [fromGlob(path), module] as const),
]);
