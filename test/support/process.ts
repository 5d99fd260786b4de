import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Starts a program. `done` gives `{ status, stdout, stderr }` when it has ended. */
export function start(command, args, { input = '', ...options } = {}) {
  const child = spawn(command, args, options);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  // A program need not read its input.
  child.stdin.on('error', () => {}).end(input);
  const done = once(child, 'close').then(([status]) => ({ status, ...output }));
  return { child, output, done };
}

/** Runs a program that must succeed, and returns what it printed. */
export async function mustRun(command, args, options) {
  const { status, stdout, stderr } = await start(command, args, options).done;
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} exited with ${status}\n${stdout}${stderr}`);
  return stdout;
}

/** Waits for a started server to print its address. */
export async function serving({ child, output, done }) {
  const url = await new Promise((resolve, reject) => {
    child.stdout.on('data', () => {
      const address = output.stdout.match(/http:\/\/\S+(?=\s)/);
      if (address) resolve(address[0]);
    });
    done.then(({ stderr }) => reject(new Error(`the server ended: ${stderr}`)), reject);
  });
  const stop = () => {
    child.kill();
    return done;
  };
  return { url, stop };
}
