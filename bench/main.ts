/** `npm run bench [-- NAME...]`. Each benchmark gets its own process, so that none tunes the JIT for another. */
import { spawnSync } from 'node:child_process';
import { basename } from 'node:path';
import type { Benchmark, Figure } from './harness.ts';

const CHILD = '--child';
const files = import.meta.glob<Benchmark>('./*.bench.ts', { import: 'default' });
const benchmarks = new Map(Object.entries(files).map(([path, load]) => [basename(path, '.bench.ts'), load]));

function report({ name, value, unit, atLeast, atMost }: Figure): void {
  const met = value >= (atLeast ?? -Infinity) && value <= (atMost ?? Infinity);
  const goals = [atLeast !== undefined && `at least ${atLeast}`, atMost !== undefined && `at most ${atMost}`];
  const goal = goals.filter(Boolean).join(', ');
  const shown = `${Number(value.toPrecision(3))}`.padStart(9);
  console.log(`  ${name.padEnd(44)}${shown} ${unit}${goal && `  (${goal}: ${met ? 'met' : 'MISSED'})`}`);
  if (!met) process.exitCode = 1;
}

const [, script = '', ...args] = process.argv;
const names = args.filter((arg) => arg !== CHILD);

for (const name of names.length > 0 ? names : benchmarks.keys()) {
  const load = benchmarks.get(name);
  if (!load) {
    console.error(`There is no benchmark "${name}". Choose from: ${[...benchmarks.keys()].join(', ')}.`);
    process.exitCode = 2;
  } else if (args.includes(CHILD)) {
    console.log(name);
    for (const figure of await (await load())()) report(figure);
  } else if (
    spawnSync(process.execPath, ['--expose-gc', script, CHILD, name], { stdio: 'inherit' }).status !== 0
  ) {
    process.exitCode = 1;
  }
}
