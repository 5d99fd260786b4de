import { uneval } from 'devalue';
import { build, type Plugin, type Rolldown } from 'vite';

/** What each kind of import gives, from the module and all it imports as one classic script. */
const QUERIES: Readonly<Record<string, (script: string) => unknown>> = {
  // A sandboxed frame can fetch nothing, so it needs this under the dev server too, where Vite bundles no worker.
  script: (script) => script,
  // The default export, worked out now, so that the code behind it is not shipped.
  value: (script) => new Function(`${script}; return inlined;`)(),
};

/** Serves `import text from './worker.ts?script'` and `import data from './table.ts?value'`. */
export function inline(): Plugin {
  return {
    name: 'inline',
    enforce: 'pre',
    async load(id) {
      const [input, query = ''] = id.split('?');
      if (!Object.hasOwn(QUERIES, query)) return undefined;
      const built = await build({
        configFile: false,
        publicDir: false,
        logLevel: 'error',
        build: {
          write: false,
          rolldownOptions: {
            input,
            preserveEntrySignatures: 'exports-only',
            output: { format: 'iife', name: 'inlined' },
          },
          modulePreload: false,
        },
      });
      const [{ code, moduleIds }] = (built as Rolldown.RolldownOutput).output;
      for (const file of moduleIds) if (!/^\0|node_modules/.test(file)) this.addWatchFile(file);
      return `export default ${uneval(QUERIES[query]?.(code))};`;
    },
  };
}
