import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { built } from '../support/build.ts';
import { runCli, startCli } from '../support/cli.ts';
import { serving } from '../support/process.ts';

describe('pccard lab', () => {
  let lab: Awaited<ReturnType<typeof serving>>;
  let page: string;

  beforeAll(async () => {
    page = readFileSync(join(await built('lab'), 'index.html'), 'utf8');
    lab = await serving(await startCli(['lab', '--port', '0']));
  });
  afterAll(() => lab?.stop());

  it('serves the page on loopback', async () => {
    expect(lab.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
    const response = await fetch(`${lab.url}?lesson=1`);
    expect(response.headers.get('content-type')).toBe('text/html; charset=utf-8');
    expect(await response.text()).toBe(page);
  });

  it('serves the script of the page as JavaScript', async () => {
    const response = await fetch(new URL(page.match(/src="([^"]+\.js)"/)[1], lab.url));
    expect(response.headers.get('content-type')).toBe('text/javascript; charset=utf-8');
  });

  // cli.js lies just outside the lab's folder. fetch would tidy these paths before sending them.
  it.each(['/../cli.js', '/%2e%2e/cli.js', '/assets/..%2f..%2fcli.js', '/assets', '/%', '/%00'])(
    'has nothing at %s',
    async (path) => {
      const [response] = await once(get(lab.url, { path }), 'response');
      expect(response.resume().statusCode).toBe(404);
    },
  );

  it('only reads', async () => {
    expect((await fetch(lab.url, { method: 'POST' })).status).toBe(405);
  });

  it('says when the port is taken', async () => {
    const { port } = new URL(lab.url);
    const { status, stderr } = await runCli(['lab', '--port', port]);
    expect(status).toBe(2);
    expect(stderr).toMatch(new RegExp(`^pccard: port ${port} is already in use.*\n$`));
  });

  it.each(['http', '65536', '1.5', ''])('refuses the port "%s"', async (port) => {
    const { status, stderr } = await runCli(['lab', '--port', port]);
    expect(status).toBe(2);
    expect(stderr).toMatch(/^pccard: .*from 0 to 65535\.\n$/);
  });
});
