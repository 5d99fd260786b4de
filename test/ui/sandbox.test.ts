import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { writeLink } from '../../src/lab/link.ts';
import { describeBrowser } from '../support/browser.ts';
import { ROOT } from '../support/process.ts';
import { doing } from './doing.ts';

const WAYS = ['fetch', 'import', 'importScripts', 'WebSocket', 'indexedDB'];

/** A server of the test's own, which would answer anybody. */
async function listen() {
  const paths = [];
  const server = createServer((request, response) => {
    paths.push(request.url);
    response.writeHead(200, { 'access-control-allow-origin': '*', 'content-type': 'text/javascript' }).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return { paths, host: `127.0.0.1:${server.address().port}` };
}

/** An expression for how each way out ends. It goes through `eval`, so the compiler has no say in it. */
const tryEach = (host) => `Promise.all(Object.entries({
  fetch: () => fetch('http://${host}/fetch'),
  import: () => import('http://${host}/import'),
  importScripts: () => importScripts('http://${host}/importScripts'),
  WebSocket: () => new Promise((open, fail) =>
    Object.assign(new WebSocket('ws://${host}/WebSocket'), { onopen: open, onerror: fail })),
  indexedDB: () => new Promise((open, fail) =>
    Object.assign(indexedDB.open('pccard-lab'), { onsuccess: open, onerror: fail })),
}).map(([name, way]) => Promise.resolve().then(way).then(() => name + ' works', () => name + ' fails')))`;

function linkTo(source) {
  const inputs = [{ do: 'load-code', files: [{ name: 'guest.ts', source }] }];
  return writeLink({ format: 'pccard-scenario', version: 1, machine: { drivers: [] }, inputs });
}

describeBrowser('code that arrives in a link', ({ open }) => {
  it('is shown first, as text, and does not run if the user declines', async () => {
    const link = linkTo("export const guest = { id: 'guest', load({ log }) { log('<b>I ran</b>'); } };");
    const { page, errors, button, sees, region, tab } = await doing(open, link);
    await sees(region('The code'), "log('<b>I ran</b>')");
    expect(page.frames()).toHaveLength(1);
    await button('Do not open it').click();
    await sees(page.getByRole('alert'), 'you chose not to run its code');
    await tab('Log');
    expect(await region('Trace').textContent()).not.toContain('I ran');

    await page.reload();
    await button('Run the code').click();
    await tab('Driver');
    await sees(region('Driver output'), '<b>I ran</b>');
    // Once agreed to, it comes back with its session unasked.
    await page.reload();
    await tab('Driver');
    await sees(region('Driver output'), '<b>I ran</b>');
    expect(errors).toEqual([]);
  });

  it('reaches neither the network nor the store, as an ordinary worker would', async () => {
    const { paths, host } = await listen();
    const link = linkTo(`
      let ends = ['waiting'];
      (0, eval)(${JSON.stringify(tryEach(host))}).then((all) => { ends = all; });
      export const guest = {
        id: 'guest',
        load({ cs, log }) {
          const callback = () => log(ends.join(', '));
          cs.RegisterClient({ attributes: { memoryClient: true }, eventMask: { cardDetect: true }, callback });
        },
      };`);
    const { page, errors, button, sees, output, tab, press } = await doing(open, link);
    // Only the sandbox may stand in the way, so the suite's own block on other sites goes.
    await page.context().unrouteAll();
    await button('Run the code').click();
    await tab('Driver');
    await sees(output, 'guest is running');
    await press('Insert SRAM 1 MB');
    await press('Eject socket 0');
    await sees(output, WAYS.map((way) => `${way} fails`).join(', '));
    expect(paths).toEqual([]);
    expect(errors.filter((error) => !/Content Security Policy/.test(error))).toEqual([]);

    const unsealed = await page.evaluate(
      (script) => {
        const worker = new Worker(URL.createObjectURL(new Blob([script])));
        return new Promise((resolve) => worker.addEventListener('message', ({ data }) => resolve(data)));
      },
      `${tryEach(host)}.then((all) => postMessage(all))`,
    );
    expect(unsealed).toContain('indexedDB works');
    expect(paths.toSorted()).toEqual(['/WebSocket', '/fetch', '/import', '/importScripts']);
  });

  it('runs sealed under the dev server too', async () => {
    const cacheDir = mkdtempSync(join(tmpdir(), 'pccard-vite-'));
    const vite = await import('vite');
    const server = await vite.createServer({
      root: ROOT,
      cacheDir,
      logLevel: 'silent',
      server: { host: '127.0.0.1', port: 0, watch: null },
    });
    onTestFinished(() => server.close().then(() => rmSync(cacheDir, { recursive: true, force: true })));
    await server.listen();
    const { page, errors, button, sees, output, tab } = await doing(open);
    await page.context().unrouteAll();
    const link = linkTo("export const guest = { id: 'guest', load({ log }) { log('Origin ' + origin); } };");
    await page.goto(new URL(link, server.resolvedUrls.local[0]).href);
    await button('Run the code').click();
    await tab('Driver');
    await sees(output, 'Origin null');
    expect(errors).toEqual([]);
  });
});
