// Makes docs/lab.png from the built lab: `npm run screenshot`. It runs under vitest to share the tests' browser.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { describeBrowser } from '../test/support/browser.ts';
import { ROOT } from '../test/support/process.ts';
import { lab } from '../test/ui/page.ts';

describeBrowser('the screenshot', ({ open }) => {
  it('shows a callback and its causes', async () => {
    const viewport = { width: 1440, height: 900 };
    const { page, errors } = await open('', { viewport, deviceScaleFactor: 1.25, reducedMotion: 'reduce' });
    const { press, backTo } = lab(page);
    await press('Insert Modem');
    await press('Insert SRAM 1 MB');
    await press('Battery in socket 1: good');
    await backTo(/BATTERY_LOW/);
    await page.mouse.move(0, 0);
    await page.waitForLoadState('networkidle');
    await page.screenshot({ path: join(ROOT, 'docs/lab.png') });
    expect(errors).toEqual([]);
  });
});
