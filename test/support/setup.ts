import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Gives each run an empty folder to build into, in which a bundle finds its dependencies. */
export default function setup(project) {
  let folder: string;
  const create = () => {
    folder = mkdtempSync(join(tmpdir(), 'pccard-test-'));
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    symlinkSync(join(project.config.root, 'node_modules'), join(folder, 'node_modules'), 'junction');
    project.provide('buildFolder', folder);
  };
  const remove = () => rmSync(folder, { recursive: true, force: true });
  create();
  project.onTestsRerun(() => {
    remove();
    create();
  });
  return remove;
}
