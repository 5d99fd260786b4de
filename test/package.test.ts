/** Installs the package as its users do, outside the checkout, and uses it. */
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import manifest from '../package.json';
import { mustRun, ROOT, serving, start } from './support/process.ts';

/** Without what npm and vitest have set for this run, which would leak into the installs. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle)_|NODE_ENV$|VITEST|GIT_(DIR|INDEX_FILE|WORK_TREE)$)/.test(name),
  ),
);

const CONSUMER = `
import { createHardware, createMachine, readCard, stockCard } from 'pccard-lab';

const { host } = createHardware();
host.out8(0x3e0, 0);
export const chip: number = host.in8(0x3e1);

const machine = createMachine({ trace: 'off' });
machine.insert(0, stockCard('sram-1m'));
machine.run(2e9);
const packet = new Uint8Array(6);
export const status: number = machine.cardServices(0x0c, 0, null, packet).status;
export const cardPresent: boolean = (new DataView(packet.buffer).getUint16(2, true) & 0x80) !== 0;
export const bytes: number = stockCard('sram-1m').image().length;

// @ts-expect-error: if the types had decayed to any, this would compile.
export const misuse = () => readCard('text');
`;
const CONSUMER_CONFIG = {
  compilerOptions: { strict: true, skipLibCheck: false, module: 'nodenext', target: 'es2022', types: [] },
  files: ['consumer.ts'],
};

/** CISTPL_DEVICE, CISTPL_VERS_1, CISTPL_NO_LINK and CISTPL_END. */
const CIS = Buffer.from('\x01\x03\x00\x00\xff\x15\x0d\x04\x01Acme\0Tiny\0\xff\x14\x00\xff', 'latin1');

let work: string;
let source: string;

/** A repository of the files as they stand, committed or not, with nothing built or installed. */
beforeAll(async () => {
  work = mkdtempSync(join(tmpdir(), 'pccard-package-'));
  source = join(work, 'source');
  const listing = await mustRun('git', ['ls-files', '-zco', '--exclude-standard'], { cwd: ROOT });
  for (const file of listing.split('\0').filter((file) => file && existsSync(join(ROOT, file)))) {
    cpSync(join(ROOT, file), join(source, file));
  }
  const settings = ['user.name=Test', 'user.email=test@example.invalid', 'commit.gpgsign=false'];
  const git = (...args) =>
    mustRun('git', [...settings.flatMap((each) => ['-c', each]), ...args], { cwd: source, env });
  await git('init');
  await git('add', '.');
  await git('commit', '-m', 'Package check');
});
afterAll(() => rmSync(work, { recursive: true, force: true }));

const npm = (cwd, ...args) => mustRun('npm', [...args, '--no-audit', '--no-fund'], { cwd, env });

async function tarball() {
  await npm(source, 'ci', '--ignore-scripts');
  const [{ filename }] = JSON.parse(await npm(source, 'pack', '--json', '--pack-destination', work));
  return join(work, filename);
}

describe.each([
  ['tarball', tarball],
  ['git', () => `git+${pathToFileURL(source)}`],
])('installed from %s', (name, specifier) => {
  let cwd: string;
  const pccard = (...args) => start(join(cwd, 'node_modules/.bin/pccard'), args, { cwd, env });

  beforeAll(async () => {
    cwd = join(work, name);
    mkdirSync(cwd);
    writeFileSync(join(cwd, 'package.json'), '{ "type": "module", "private": true }');
    await npm(cwd, 'install', await specifier());
  });

  it('has types that compile in a strict project, and a library that runs', async () => {
    writeFileSync(join(cwd, 'consumer.ts'), CONSUMER);
    writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify(CONSUMER_CONFIG));
    await mustRun(join(ROOT, 'node_modules/.bin/tsc'), [], { cwd, env });
    const print = "console.log(JSON.stringify(await import('./consumer.js')))";
    const output = await mustRun(process.execPath, ['--input-type=module', '-e', print], { cwd, env });
    expect(JSON.parse(output)).toEqual({ chip: 0x83, status: 0, cardPresent: true, bytes: 1024 * 1024 });
  });

  it('depends on exactly the packages that it imports', () => {
    const dist = join(cwd, 'node_modules/pccard-lab/dist');
    const code = readdirSync(dist)
      .filter((file) => file.endsWith('.js'))
      .map((file) => readFileSync(join(dist, file), 'utf8'));
    const imported = [
      ...code
        .join('\n')
        .matchAll(/(?:^import .*?|\b(?:import|url\)\.resolve)\()"(?!node:)(@[^/]+\/[^/"]+|\w[^/"]*)/gm),
    ];
    expect(new Set(imported.map(([, name]) => name))).toEqual(new Set(Object.keys(manifest.dependencies)));
  });

  it('decodes a CIS', async () => {
    writeFileSync(join(cwd, 'tiny.cis'), CIS);
    const { status, stdout } = await pccard('cis', 'tiny.cis').done;
    expect(stdout).toContain('Acme');
    expect(status).toBe(0);
  });

  it('runs a DOS program', async () => {
    const { stdout } = await pccard('dos', 'node_modules/pccard-lab/examples/dos/CARDINFO.COM').done;
    expect(stdout).toContain('Socket 0: empty');
  });

  it('serves the lab', async () => {
    const lab = await serving(pccard('lab', '--port', '0'));
    try {
      const page = await (await fetch(lab.url)).text();
      expect(page).toContain('<title>PC Card Lab</title>');
      const script = await fetch(new URL(page.match(/src="([^"]+\.js)"/)[1], lab.url));
      expect(script.status).toBe(200);
    } finally {
      await lab.stop();
    }
  });
});
