import { describe, expect, it } from 'vitest';
import { holdingsIn } from '../../src/ui/resources/holdings.ts';
import { describeBrowser } from '../support/browser.ts';
import { lab } from './page.ts';

describe('holdings', () => {
  const held = (kind, base, size, ...clients) => ({
    kind,
    base,
    size,
    reserved: false,
    holders: clients.map((client) => ({ client, socket: 0, sharing: 'exclusive' })),
  });
  const summary = (...segments) =>
    holdingsIn(segments).map(({ client, base, size, aliased }) => [client, base, size, aliased]);

  it('joins the pieces of a range and folds its ten-line aliases', () => {
    expect(
      summary(
        held('io', 0x2e0, 8, 'a'),
        held('io', 0x2e8, 8, 'a'),
        held('io', 0x6e0, 16, 'a'),
        held('io', 0xae0, 16, 'b'),
      ),
    ).toEqual([
      ['a', 0x2e0, 16, true],
      ['b', 0xae0, 16, false],
    ]);
  });

  it('keeps neighbouring IRQs apart, and names each client that shares one', () => {
    expect(summary(held('irq', 9, 1, 'a'), held('irq', 10, 1, 'a', 'b'))).toEqual([
      ['a', 9, 1, false],
      ['a', 10, 1, false],
      ['b', 10, 1, false],
    ]);
  });
});

describeBrowser('resources and clients', ({ open: openPage }) => {
  async function open() {
    const { page, errors } = await openPage('', { reducedMotion: 'reduce' });
    const user = lab(page);
    await user.socket(0).waitFor();
    const holders = (title) => user.region(title).getByRole('listitem').allTextContents();
    return { page, errors, holders, ...user };
  }

  it('shows what two modems hold, at the cursor, and the pool whole again once they have gone', async () => {
    const { errors, holders, region, button, sees, press, tab } = await open();
    await tab('Resources');
    await sees(region('Interrupts'), 'Card Services');
    const before = await region('Inspector').textContent();
    await press('Insert Modem');
    await press('Insert Modem');
    // COM1 and COM2.
    expect(await holders('I/O ports')).toEqual([
      '2F8h-2FFh serial socket 1, aliased',
      '3F8h-3FFh serial socket 0, aliased',
    ]);
    const irqs = (await holders('Interrupts')).filter((line) => line.includes('serial'));
    expect(new Set(irqs.map((line) => line.match(/IRQ \d+/)[0])).size).toBe(2);

    await button('Go to the start').click();
    expect(await holders('I/O ports')).toEqual([]);
    await button('Go to now').click();
    await press('Eject socket 0');
    await press('Eject socket 1');
    expect(await region('Inspector').textContent()).toBe(before);
    expect(errors).toEqual([]);
  });

  it('lists clients in the order of 3.3.1.1, and leaves a card to the enabler when its driver is off', async () => {
    const { page, errors, holders, sees, act, press, tab } = await open();
    await tab('Clients');
    const rows = page.getByRole('list', { name: 'Clients' }).getByRole('listitem');
    const serial = rows.filter({ hasText: 'Runs a terminal' });
    await sees(serial, 'Hears: card detect, power management, reset, request attention');
    const types = (await rows.allTextContents()).map(
      (text) => text.match(/I\/O client|MTD|memory client/)[0],
    );
    expect(types.filter((type, index) => type !== types[index - 1])).toEqual([
      'I/O client',
      'MTD',
      'memory client',
    ]);

    const toggle = page.getByRole('switch', { name: 'The serial driver' });
    await act(() => toggle.click());
    expect(await toggle.isChecked()).toBe(false);
    await sees(rows.last(), 'serialnot loaded');
    await press('Insert Modem');
    await act(() => toggle.click());
    // The newest I/O client hears first.
    await sees(rows.first(), '1serial');
    await tab('Resources');
    await expect.poll(() => holders('I/O ports')).toEqual([expect.stringContaining('enabler socket 0')]);
    expect(errors).toEqual([]);
  });

  it('sleeps in every way but a query, says so on every tab, and wakes', async () => {
    const { page, errors, region, socket, button, sees, press, tab } = await open();
    await press('Insert Modem');
    await tab('Clients');
    const kind = page.getByLabel('Kind of suspend');
    await kind.selectOption('Query request');
    await press('Suspend');
    await sees(region('Power'), 'No client objects');
    expect(await region('Sleep').count()).toBe(0);

    for (const label of ['Conserve power', 'Snapshot request', 'Critical']) {
      await kind.selectOption(label);
      await press('Suspend');
      await sees(region('Sleep'), 'The machine is asleep');
      await press('Resume');
      expect(await region('Sleep').count()).toBe(0);
    }

    await kind.selectOption('No power');
    await press('Suspend');
    await sees(socket(0), 'Vcc: off');
    await sees(socket(0), 'Card Services is asleep');
    expect(await page.getByRole('switch', { name: 'The ata driver' }).isDisabled()).toBe(true);
    await tab('Devices');
    await sees(region('Inspector'), 'The machine is asleep');
    await button('Go to the start').click();
    expect(await region('Sleep').count()).toBe(0);
    await button('Go to now').click();
    await press('Wake it');
    await sees(region('Modem in socket 0'), 'port 3F8h');
    expect(errors).toEqual([]);
  });

  it('keeps every tab of the inspector in sight, in two rows at most', async () => {
    const { region } = await open();
    const panel = await region('Inspector').boundingBox();
    const boxes = await Promise.all(
      (await region('Inspector').getByRole('tab').all()).map((tab) => tab.boundingBox()),
    );
    expect(new Set(boxes.map(({ y }) => y)).size).toBeLessThanOrEqual(2);
    expect(Math.max(...boxes.map(({ x, width }) => x + width))).toBeLessThan(panel.x + panel.width);
  });
});
