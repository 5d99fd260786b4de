import { expect } from 'vitest';

/** The lab as a user handles it: by the names that a screen reader gives its parts. */
export function lab(page) {
  const region = (name) => page.getByRole('region', { name, exact: true });
  const button = (name) => page.getByRole('button', { name, exact: true });
  const socket = (number) => region(`Socket ${number}`);
  /** Waits for the words to appear, as a user would. */
  const sees = (locator, words) =>
    expect.poll(() => locator.textContent(), { timeout: 15_000 }).toContain(words);

  /** Does something to the machine, waits for its records, and skips the playback. */
  async function act(action) {
    const cursor = page.getByRole('slider', { name: 'Time cursor' });
    await page
      .getByRole('region', { name: /^Socket \d/ })
      .first()
      .waitFor();
    const before = await cursor.getAttribute('max');
    await action();
    await expect.poll(() => cursor.getAttribute('max'), { timeout: 15_000 }).not.toBe(before);
    await button('Go to now').click();
  }

  return {
    region,
    button,
    socket,
    sees,
    act,
    press: (name) => act(() => button(name).click()),
    tab: (name) => page.getByRole('tab', { name }).click(),
    detail: (name) => page.getByRole('radio', { name }).check(),

    /** Steps back until the inspector's heading matches. */
    async backTo(name) {
      const heading = region('Inspector').getByRole('heading', { level: 2 });
      for (let steps = 0; steps < 80 && !name.test(await heading.textContent()); steps++) {
        await button('Step back').dispatchEvent('click');
      }
      expect(await heading.textContent()).toMatch(name);
    },

    async drop(target, fileName, bytes) {
      const dataTransfer = await page.evaluateHandle(
        ([name, content]) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([new Uint8Array(content)], name));
          return transfer;
        },
        [fileName, [...bytes]],
      );
      const { x, y, width, height } = await target.boundingBox();
      await target.dispatchEvent('drop', { dataTransfer, clientX: x + width / 2, clientY: y + height / 2 });
    },
  };
}

/** How many frames the page asks for in a while. */
export function framesAskedFor(page) {
  return page.evaluate(async () => {
    const original = requestAnimationFrame;
    let count = 0;
    window.requestAnimationFrame = (callback) => {
      count++;
      return original(callback);
    };
    await new Promise((resolve) => setTimeout(resolve, 400));
    window.requestAnimationFrame = original;
    return count;
  });
}
