// The standard drivers' sources, as starting points for a user's own. Import this module only on use.
import { STANDARD_DRIVERS } from '../../drivers/index.ts';
import type { SourceFile } from './code.ts';
import { fromGlob, MODULES, resolve } from './modules.ts';

export interface Starter {
  readonly id: string;
  readonly summary: string;
  /** As a `load-code` input takes them: the driver's own file, then the files of src/drivers that it needs. */
  readonly files: SourceFile[];
}

const SOURCES = new Map(
  Object.entries(
    import.meta.glob<string>(['../../drivers/**/*.ts', '!../../drivers/driver.ts'], {
      eager: true,
      query: '?raw',
      import: 'default',
    }),
  ).map(([path, source]) => [fromGlob(path), source]),
);

function filesFrom(main: string): SourceFile[] {
  const files: SourceFile[] = [];
  const names = new Set([main]);
  for (const name of names) {
    const source = SOURCES.get(name);
    if (source === undefined) continue;
    files.push({ name, source });
    for (const [, specifier = ''] of source.matchAll(/ from '(\.[^']+)';/g))
      names.add(resolve(name, specifier));
  }
  return files;
}

export const STARTERS: readonly Starter[] = STANDARD_DRIVERS.map((driver) => {
  const [main = ''] = [...MODULES].find(([, exports]) => Object.values(exports).includes(driver)) ?? [];
  return { id: driver.id, summary: driver.summary, files: filesFrom(main) };
});
