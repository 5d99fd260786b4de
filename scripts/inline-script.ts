import { build, type Plugin, type Rolldown } from 'vite';

const QUERY = '?script';

/**
 * `import text from './worker.ts?script'` gives that module and all it imports as one classic script.
 * A sandboxed frame can fetch nothing, so it needs this under the dev server too, where Vite bundles no worker.
 */
export function inlineScript(): Plugin {
  return {
    name: 'inline-script',
    enforce: 'pre',
    async load(id) {
      if (!id.endsWith(QUERY)) return undefined;
      const built = await build({
        configFile: false,
        publicDir: false,
        logLevel: 'error',
        build: {
          write: false,
          rolldownOptions: { input: id.slice(0, -QUERY.length), output: { format: 'iife' } },
          modulePreload: false,
        },
      });
      const [{ code, moduleIds }] = (built as Rolldown.RolldownOutput).output;
      for (const file of moduleIds) if (file.includes('/src/')) this.addWatchFile(file);
      return `export default ${JSON.stringify(code)};`;
    },
  };
}
