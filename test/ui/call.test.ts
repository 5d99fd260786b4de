import { expect, it } from 'vitest';
import { describeBrowser } from '../support/browser.ts';
import { doing } from './doing.ts';

describeBrowser('the Call tab', ({ open }) => {
  it('walks a CIS, follows handles from birth to death, and is recorded', async () => {
    const { page, errors, tab, press, call, sees, region, field, button } = await doing(open);
    const result = region('Result');
    await tab('Call');
    await call('GetFirstTuple');
    await sees(result, 'NO_CARD');
    await press('Insert SRAM 1 MB');
    await call('GetFirstTuple');
    await sees(result, 'Found CISTPL_DEVICE,');
    await press('Then GetNextTuple');
    await sees(result, 'Found CISTPL_DEVICE_A,');

    await field('socket').fill('300');
    await sees(page.getByRole('alert'), 'socket: expected a whole number from 0 to 255');
    expect(await button('Call').isDisabled()).toBe(true);

    await call('RegisterClient', { memoryClient: true, cardDetect: true });
    await sees(region('Packet to send'), '01 00 80 00');
    await call('OpenMemory');
    await call('WriteMemory', { cardOffset: '10h', buffer: 'CA FE' });
    await call('ReadMemory', { cardOffset: '16', count: '2' });
    await sees(result, 'CA FE');
    await sees(field('memory handle'), 'yours');
    await call('CloseMemory');
    expect(await field('memory handle').textContent()).not.toContain('yours');

    await page.reload();
    await tab('Log');
    await sees(region('Trace'), 'You call CloseMemory');
    expect(errors).toEqual([]);
  });

  it('reads and writes ports and memory on a machine with no software', async () => {
    const { page, errors, tab, sees, region, field, button } = await doing(open);
    const choose = (name) => page.getByRole('radio', { name }).check();
    await tab('Call');
    await choose('Ports');
    await button('Start a machine with no software').click();
    await button('Start a machine with no software').waitFor({ state: 'detached' });

    await page.getByLabel('Write each value to the next port').check();
    await field('Values').fill('10h 5Ah');
    await button('Write').click();
    await field('Port').fill('3E1h');
    await button('Read').click();
    await sees(region('Result'), 'You read 5Ah from port 3E1h.');

    await choose('Host memory');
    await choose('16 bits');
    await field('Count').fill('2');
    await button('Read').click();
    await sees(region('Result'), 'You read FFFFh FFFFh from memory at D0000h.');
    await field('Address').fill('D000');
    await button('Read').click();
    await sees(page.getByRole('alert'), 'address: expected a whole number');

    await choose('Card Services');
    await sees(region('Inspector'), 'no Card Services to call');
    expect(errors).toEqual([]);
  });
});
