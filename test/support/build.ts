import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { inject } from 'vitest';
import { mustRun, ROOT } from './process.ts';

const VITE = join(ROOT, 'node_modules/vite/bin/vite.js');

/** Each part of the package, with its vite mode and its folder as in dist. */
const PARTS = { lab: ['production', 'lab'], library: ['library', '.'], cli: ['cli', '.'] };

/** Builds a part once a run, in whichever test file asks first, and returns its folder. */
export async function built(part: keyof typeof PARTS) {
  const [mode, place] = PARTS[part];
  const run = inject('buildFolder');
  const folder = join(run, place);
  const claim = join(run, `${part}.build`);
  const outcome = join(claim, 'outcome');
  if (claimed(claim)) {
    const args = [VITE, 'build', '--mode', mode, '--outDir', folder, '--logLevel', 'error'];
    const env = { ...process.env, NODE_ENV: 'production' };
    const failure = await mustRun(process.execPath, args, { cwd: ROOT, env }).then(() => '', String);
    writeFileSync(`${outcome}.part`, failure);
    renameSync(`${outcome}.part`, outcome);
  }
  while (!existsSync(outcome)) await setTimeout(50);
  const failure = readFileSync(outcome, 'utf8');
  if (failure) throw new Error(failure);
  return folder;
}

function claimed(path) {
  try {
    mkdirSync(path);
    return true;
  } catch (error) {
    if (error.code === 'EEXIST') return false;
    throw error;
  }
}
