import { readFileSync } from 'node:fs';
import { lab } from './page.ts';

/** A packed CIS: a 64 KB SRAM device, VERS_1 with two strings, NO_LINK and END. */
export function cisNamed(maker, product) {
  const strings = [...Buffer.from(`${maker}\0${product}\0`, 'latin1'), 0xff];
  return Buffer.from([0x01, 3, 0x62, 0x0b, 0xff, 0x15, strings.length + 2, 4, 1, ...strings, 0x14, 0, 0xff]);
}

export const spaced = (bytes) => bytes.toString('hex').replace(/../g, '$& ');

/** `lab`, and the ways in which files come and go. */
export function labWithFiles(page) {
  const user = lab(page);
  return {
    ...user,
    page,
    messages: user.region('Messages'),
    dialog: page.getByRole('dialog').last(),
    choose: (name) => page.getByRole('dialog').getByRole('button', { name }).first().click(),

    pick: (files) =>
      page.getByLabel('Drop or pick').setInputFiles(
        Object.entries(files).map(([name, content]) => ({
          name,
          mimeType: 'application/octet-stream',
          buffer: Buffer.isBuffer(content) ? content : Buffer.from(JSON.stringify(content)),
        })),
      ),

    /** Pastes or drops text on the page at large. */
    hand: (how, text) =>
      page.evaluate(
        ([how, text]) => {
          const data = new DataTransfer();
          data.setData('text/plain', text);
          const options = { bubbles: true, clipboardData: data, dataTransfer: data };
          document.body.dispatchEvent(new (how === 'paste' ? ClipboardEvent : DragEvent)(how, options));
        },
        [how, text],
      ),

    async downloaded(action) {
      const [download] = await Promise.all([page.waitForEvent('download'), action()]);
      return readFileSync(await download.path());
    },
  };
}

export async function openLab(open, path = '', options = {}) {
  const { page, errors, url } = await open(path, { reducedMotion: 'reduce', ...options });
  const user = labWithFiles(page);
  await user.socket(0).waitFor();
  return { ...user, errors, url };
}
