import { expect, it } from 'vitest';
import { dosInput } from '../../src/lab/dos-program.ts';
import { example } from '../bindings/support.ts';
import withCode from '../fixtures/scenario-code-v1.json';
import { describeBrowser } from '../support/browser.ts';
import { lab } from './page.ts';

describeBrowser('DOS', ({ open }) => {
  it('runs a dropped program, which stays for a card and is there again after a reload', async () => {
    const { page, errors } = await open('', { reducedMotion: 'reduce' });
    const { act, button, drop, press, sees, socket, tab } = lab(page);
    const screen = page.getByRole('log', { name: 'DOS screen' });
    const fetched = [];
    page.on('request', (request) => fetched.push(request.url()));
    await tab('DOS');
    await sees(screen, 'drop a .COM');
    expect(fetched.filter((url) => url.endsWith('.wasm'))).toEqual([]);

    await act(() => drop(socket(0), '<b>mine.com', example('MODEM.COM')));
    await sees(screen, 'C:\\><B>MINE.COM');
    await sees(screen, 'stays resident');
    await press('Insert Modem');
    await sees(screen, 'The modem in socket 0 is COM2');
    await page.getByLabel('Program', { exact: true }).selectOption('CARDINFO.COM');
    await press('Run');
    await sees(screen, 'Socket 0: Tern Telecom');

    await page.reload();
    await tab('DOS');
    await sees(screen, 'The modem in socket 0 is COM2');
    await page.getByLabel('Machine for DOS').selectOption('No Card Services');
    await button('Start this machine').click();
    await page.getByLabel('Without Socket Services').check();
    await press('Run');
    await sees(screen, 'Card Services is not installed.');
    expect(errors).toEqual([]);
  });

  it('runs a program in the sealed worker too', async () => {
    const { page, errors } = await open('', { reducedMotion: 'reduce' });
    const { button, drop, sees, socket, tab } = lab(page);
    const inputs = [...withCode.inputs, dosInput('CARDINFO.COM', example('CARDINFO.COM'))];
    await drop(socket(0), 'both.json', Buffer.from(JSON.stringify({ ...withCode, inputs })));
    await button('Run the code').click();
    await tab('DOS');
    await sees(page.getByRole('log', { name: 'DOS screen' }), 'Card Services level 0700h');
    expect(errors).toEqual([]);
  });
});
