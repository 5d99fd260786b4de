import kept from '../fixtures/browser-kept-v1.json';
import { lab } from './page.ts';

/** Opens the lab, with what a user does in the Call and Driver tabs. */
export async function doing(open, path = '', options = {}) {
  const { page, errors, url } = await open(path, { reducedMotion: 'reduce', ...options });
  const user = lab(page);
  // A link's machine waits for consent.
  if (!path) await user.socket(0).waitFor();
  const field = (name) => page.getByLabel(name, { exact: true });
  const code = page.getByRole('textbox', { name: /^Code of/ });
  return {
    page,
    errors,
    url,
    ...user,
    field,
    code,
    output: user.region('Driver output'),

    /** Text fills a field, and `true` ticks a flag. */
    async call(service, fields = {}) {
      await field('Service').selectOption(service);
      for (const [name, value] of Object.entries(fields)) {
        await (value === true ? field(name).check() : field(name).fill(value));
      }
      await user.press('Call');
    },

    async type(source) {
      await code.press('ControlOrMeta+a');
      await page.keyboard.insertText(source);
    },

    /** Reloads with localStorage as version 1 wrote it, and any other entries. */
    async returnWithKept(others = {}) {
      await page.evaluate(
        (entries) => {
          for (const [key, value] of Object.entries(entries))
            localStorage.setItem(key, JSON.stringify(value));
        },
        { ...kept, ...others },
      );
      await page.reload();
    },
  };
}
