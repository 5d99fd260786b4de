import { join } from 'node:path';
import { built } from './build.ts';
import { ROOT, start } from './process.ts';

/** Starts the built `pccard` command. Options are those of `spawn`, and `input` for its standard input. */
export async function startCli(args, options = {}) {
  const cli = join(await built('cli'), 'cli.js');
  return start(process.execPath, [cli, ...args], { cwd: ROOT, ...options });
}

/** Runs it to its end: `const { status, stdout, stderr } = await runCli(['cis', file])`. */
export async function runCli(args, options = {}) {
  return (await startCli(args, options)).done;
}
