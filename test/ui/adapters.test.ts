import { expect, it } from 'vitest';
import { describeBrowser } from '../support/browser.ts';
import { lab } from './page.ts';

describeBrowser('the adapters', ({ open }) => {
  async function build(adapter, dock, options = {}) {
    const { page, errors } = await open('', options);
    const user = lab(page);
    await user.button('Change the adapters').click();
    await page.getByRole('radio', { name: adapter }).check();
    await page.getByRole('checkbox', { name: /^With the dock/ }).setChecked(dock);
    await user.button('Build this machine').click();
    const insert = (name) => user.act(() => page.getByRole('button', { name }).first().click());
    return { page, errors, insert, ...user };
  }

  it("works the dock's motor and latch, and undocks", async () => {
    const { page, errors, insert, socket, sees, act, press, tab, region } = await build(/^82365/, true);
    const latch = () => act(() => page.getByRole('switch', { name: 'Lock socket 2' }).click());
    await page.getByRole('radio', { name: /^Dock/ }).check();
    await insert(/^Insert .*modem/i);
    await sees(socket(2), 'configured by serial');
    await latch();
    await press('Pull the card from socket 2');
    await sees(region('Inspector'), 'the latch of socket 2 holds it');
    await latch();
    await press('Undock');
    await sees(socket(2), 'Undocked');
    await press('Dock');
    await sees(socket(2), 'configured by serial');
    await press('Eject socket 2');
    await sees(socket(2), 'Drag a card here');
    await tab('Registers');
    await sees(region('Inspector'), 'Checksum Control');
    expect(errors).toEqual([]);
  });

  it('says why a CardBus card does not fit, and shows four sockets where there is room', async () => {
    const { page, errors, insert, socket, sees } = await build(/^Two 82365s/, false, {
      viewport: { width: 1920, height: 1080 },
    });
    await socket(3).waitFor();
    expect(await page.getByRole('region', { name: /^Socket \d/ }).count()).toBe(4);
    await insert(/^Insert .*cardbus/i);
    await sees(page.locator('.alerts'), 'keyed to stay out of 16-bit sockets');
    expect(errors).toEqual([]);
  });

  it("takes that card in the bridge, and shows the bridge's registers", async () => {
    const { errors, insert, socket, sees, tab, region } = await build(/^CardBus/, false);
    await insert(/^Insert .*cardbus/i);
    await sees(socket(0), 'CINT#');
    await tab('Registers');
    await sees(region('Inspector'), 'Present State');
    expect(errors).toEqual([]);
  });
});
