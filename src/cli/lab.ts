/** `pccard lab`: serves the built lab to this machine alone. */
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Command, InvalidArgumentError } from 'commander';

const LOOPBACK = '127.0.0.1';
/** Fixed, because a browser keeps saved work by address. */
const DEFAULT_PORT = 8365;

const CONTENT_TYPES: Readonly<Record<string, string>> = {
  '.css': 'text/css; charset=utf-8',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 0xffff) return Number(text);
  throw new InvalidArgumentError('A port is a whole number from 0 to 65535.');
}

/** Reads every file at the start. A request only picks from this table, so no path leads outside it. */
function readSite(root: string): Map<string, Buffer> {
  if (!existsSync(join(root, 'index.html'))) throw new Error(`no built lab in ${root}: run "npm run build"`);
  const files = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((file) =>
    statSync(join(root, file)).isFile(),
  );
  return new Map(
    files.map((file) => [encodeURI(`/${file.replaceAll(sep, '/')}`), readFileSync(join(root, file))]),
  );
}

function serve(site: ReadonlyMap<string, Buffer>): RequestListener {
  return (request, response) => {
    const path = (request.url ?? '').replace(/\?.*/, '').replace(/^\/$/, '/index.html');
    const body = site.get(path);
    if (request.method !== 'GET' && request.method !== 'HEAD') {
      response.writeHead(405, { allow: 'GET, HEAD' }).end();
    } else if (!body) {
      response.writeHead(404, { 'content-type': 'text/plain' }).end('Not found\n');
    } else {
      response.writeHead(200, {
        'content-type': CONTENT_TYPES[extname(path)] ?? 'application/octet-stream',
        'content-length': body.length,
        'cache-control': 'no-cache',
        'x-content-type-options': 'nosniff',
      });
      response.end(body);
    }
  };
}

async function startLab({ port }: { port: number }): Promise<void> {
  // The command is bundled into the folder that holds the built lab.
  const site = readSite(join(fileURLToPath(import.meta.url), '../lab'));
  const server = createServer(serve(site)).listen(port, LOOPBACK);
  await once(server, 'listening').catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === 'EADDRINUSE' ? 'is already in use' : `cannot be opened (${error.code})`;
    throw new Error(`port ${port} ${cause}: choose another with --port, or any free one with --port 0`);
  });
  const address = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`;
  process.stdout.write(`PC Card Lab is at ${address} (Ctrl+C stops it)\n`);
}

export function addLabCommand(program: Command): void {
  program
    .command('lab')
    .description('serve the lab on this machine and print its address')
    .option('--port <number>', 'the port to listen on; 0 picks a free one', parsePort, DEFAULT_PORT)
    .action(startLab);
}
