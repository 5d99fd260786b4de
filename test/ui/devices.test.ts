import { expect, it } from 'vitest';
import { describeBrowser } from '../support/browser.ts';
import { lab } from './page.ts';

describeBrowser('devices', ({ open: openPage }) => {
  async function open() {
    const { page, errors } = await openPage('', { reducedMotion: 'reduce' });
    const user = lab(page);
    await user.tab('Devices');
    const text = async (face) => (await face.locator('.hex-text').allTextContents()).join('');
    const click = (face, name) => user.act(() => face.getByRole('button', { name, exact: true }).click());
    return { page, errors, text, click, ...user };
  }

  it('offers a modem, which answers commands and a call, and objects to sleep during one', async () => {
    const { page, errors, region, button, sees, act, press, tab } = await open();
    await press('Plug in a modem');
    const terminal = page.getByRole('log', { name: 'Terminal' });
    await page.getByLabel('AT command').fill('AT<b>');
    await act(() => page.keyboard.press('Enter'));
    await sees(terminal, 'AT<b>\nERROR');
    await press('Ring');
    await sees(terminal, 'RING');
    await press('ATA');
    await sees(region('Modem in socket 0'), 'In a call');

    await tab('Clients');
    await page.getByLabel('Kind of suspend').selectOption('Snapshot request');
    await press('Suspend');
    await sees(region('Power'), 'A client objects');
    await tab('Devices');
    await button('+++').click();
    await sees(terminal, 'OK');
    await press('ATH');
    await sees(region('Modem in socket 0'), 'No call');

    await button('Go to the start').click();
    await sees(region('Inspector'), 'There is no device yet');
    expect(errors).toEqual([]);
  });

  it('carries a frame between two cards, unless the cable is out', async () => {
    const { errors, region, sees, act, press, click } = await open();
    await press('Insert Ethernet');
    await press('Insert Ethernet + Modem');
    const [first, second] = [region('Ethernet in socket 0'), region('Ethernet in socket 1')];
    await sees(region('Modem in socket 1'), 'shared IRQ');
    await first.getByLabel('Destination').selectOption('to socket 1');
    await click(first, 'Send');
    // A short frame is padded to Ethernet's least length.
    await sees(second, 'From socket 0 Hello 60 bytes');

    const plug = second.getByLabel('Cable plugged in');
    await act(() => plug.click());
    expect(await plug.isChecked()).toBe(false);
    await first.getByLabel('Frame text').fill('Unheard');
    await click(first, 'Send');
    await sees(first.getByRole('list'), 'Unheard');
    expect(await second.textContent()).not.toContain('Unheard');
    expect(errors).toEqual([]);
  });

  it('writes an ATA sector in one mapping and reads it in another, and refuses ports that are taken', async () => {
    const { errors, region, sees, act, press, click, text, tab } = await open();
    await press('Plug in an ATA disk');
    const disk = region('ATA disk in socket 0');
    const move = (face, mapping) => act(() => face.getByLabel('Mapping').selectOption(mapping));
    await click(disk, 'Read');
    // A partition table ends with its signature.
    expect(await disk.locator('.hex-bytes').last().textContent()).toMatch(/55AA$/);
    await disk.getByLabel('Sector', { exact: true }).fill('900');
    await disk.getByLabel('Sector text').fill('Kept on the disk');
    await click(disk, 'Write');
    await move(disk, 'memory');
    await sees(disk, 'no IRQ');
    await click(disk, 'Read');
    await sees(disk, 'Sector 900, as read');
    expect(await text(disk)).toMatch(/^Kept on the disk·{496}$/);
    await tab('Resources');
    await sees(region('Memory for windows'), 'ata socket 0');

    await tab('Devices');
    await move(disk, 'primary');
    await sees(disk, 'port 1F0h');
    await press('Insert ATA disk 16 MB');
    const other = region('ATA disk in socket 1');
    await move(other, 'primary');
    await sees(other.getByRole('alert'), 'not free');
    expect(await other.getByLabel('Mapping').inputValue()).toBe('anywhere');
    expect(errors).toEqual([]);
  });

  it('formats flash as a disk, where a rewritten sector leaves a dead block', async () => {
    const { errors, region, sees, press, click, text } = await open();
    await press('Plug in a flash card');
    const disk = region('Flash disk in socket 0');
    await sees(disk, 'not formatted');
    await click(disk, 'Format');
    expect(await disk.getByRole('list', { name: 'Erase units' }).getByRole('listitem').count()).toBe(32);
    for (const words of ['old', 'new']) {
      await disk.getByLabel('Sector text').fill(words);
      await click(disk, 'Write');
    }
    await sees(disk.getByRole('list', { name: 'Legend' }), '1 live1 dead');
    await press('Eject socket 0');
    await press('Plug in a flash card');
    await click(disk, 'Read');
    expect(await text(disk)).toMatch(/^new·/);
    expect(errors).toEqual([]);
  });
});
