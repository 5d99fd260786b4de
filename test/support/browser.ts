import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { afterAll, afterEach, beforeAll } from 'vitest';
import { built } from './build.ts';
import { describeNeeding } from './shared.ts';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome.exe'];
const USUAL_PLACES = [
  '/usr/bin/chromium',
  '/usr/bin/chromium-browser',
  '/snap/bin/chromium',
  '/opt/google/chrome/chrome',
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
];
const FLAGS = [
  // The lab must work without WebGL, and an emulated GPU makes every frame several times slower.
  '--disable-3d-apis',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
/** The lab must work from any sub-path, so no test sees it at the root. */
const SUB_PATH = '/some/sub/path/';

/** CHROMIUM_PATH, when it is set, is the only place looked in. */
function findChromium({ CHROMIUM_PATH, PATH = '' } = process.env) {
  const onPath = PATH.split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  return (CHROMIUM_PATH ? [CHROMIUM_PATH] : [...onPath, ...USUAL_PLACES]).find((path) => existsSync(path));
}

async function serve(outDir) {
  const { preview } = await import('vite');
  return preview({
    configFile: false,
    appType: 'mpa',
    base: SUB_PATH,
    logLevel: 'silent',
    build: { outDir },
    preview: { host: '127.0.0.1', port: 0 },
  });
}

/**
 * A suite that drives Chromium against the built lab, or against the folder that `site` gives.
 *
 *     describeBrowser('the tray', ({ open }) => {
 *       it('inserts a card', async () => {
 *         const { page, errors } = await open();
 *
 * `open(path, options)` loads a page in a fresh profile, closed after the test; `options` are those of
 * Playwright's `newContext`. `errors` collects console errors, exceptions and requests to other sites.
 */
export function describeBrowser(title, body, site = () => built('lab')) {
  const executablePath = findChromium();
  return describeNeeding('Chromium (install it, or set CHROMIUM_PATH)', executablePath, title, () => {
    let server: Awaited<ReturnType<typeof serve>>;
    let browser: import('playwright-core').Browser;

    beforeAll(async () => {
      const { chromium } = await import('playwright-core');
      server = await serve(await site());
      browser = await chromium.launch({ executablePath, args: FLAGS });
    });
    afterEach(() => Promise.all(browser?.contexts().map((context) => context.close()) ?? []));
    afterAll(() => Promise.all([browser?.close(), server?.close()]));

    async function open(path = '', options = {}) {
      const [url] = server.resolvedUrls.local;
      const context = await browser.newContext({ viewport: { width: 1280, height: 720 }, ...options });
      const errors = [];
      context.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
      context.on('weberror', (error) => errors.push(String(error.error())));
      await context.route(
        (target) => target.origin !== new URL(url).origin,
        (route) => {
          errors.push(`request to another site: ${route.request().url()}`);
          return route.abort();
        },
      );
      const page = await context.newPage();
      await page.goto(new URL(path, url).href);
      return { page, errors, url };
    }

    body({ open });
  });
}
