import axe from 'axe-core';
import { expect, it } from 'vitest';
import { writeLink } from '../../src/lab/link.ts';
import withCode from '../fixtures/scenario-code-v1.json';
import { describeBrowser } from '../support/browser.ts';
import { doing } from './doing.ts';

const DIALOGS = [
  'Lessons',
  'Examples',
  'Open',
  'Share',
  'Export',
  'Paste a dump',
  'Change the adapters',
  'Save as…',
];

describeBrowser('axe-core', ({ open }) => {
  /** `audit` adds what is serious or critical in a part of the page, in either theme, to `found`. */
  async function auditor() {
    const user = await doing(open);
    const { page } = user;
    const found = [];
    await page.evaluate(axe.source);
    async function audit(state, part = 'html') {
      await page.getByText('Loading…').waitFor({ state: 'detached' });
      for (const colorScheme of ['light', 'dark']) {
        await page.emulateMedia({ colorScheme });
        await page.locator(`html[data-theme="${colorScheme}"]`).waitFor();
        // Only colours differ between the themes.
        const only = colorScheme === 'dark' ? { runOnly: ['color-contrast', 'link-in-text-block'] } : {};
        const { violations } = await page.evaluate(
          ([context, options]) => window.axe.run(context, options),
          [part, { ...only, iframes: false, resultTypes: ['violations'] }],
        );
        for (const { id, nodes } of violations.filter(({ impact }) => /serious|critical/.test(impact))) {
          found.push(`${state}, ${colorScheme}: ${id} at ${nodes[0].target}: ${nodes[0].failureSummary}`);
        }
      }
    }
    return { ...user, audit, found };
  }

  it('finds nothing serious on a first visit, or on any tab', async () => {
    const { page, errors, audit, found, press } = await auditor();
    await audit('first visit');
    await press('Insert Flash 4 MB, Series 2');
    await press('Insert Modem');
    await audit('two cards');
    const tabs = await page.getByRole('tab').all();
    expect(tabs.length).toBeGreaterThan(10);
    for (const tab of tabs) {
      await tab.click();
      await audit(await tab.textContent(), `[id="${await tab.getAttribute('aria-controls')}"]`);
    }
    expect(found).toEqual([]);
    expect(errors).toEqual([]);
  });

  it('finds nothing serious in any dialog', async () => {
    const { page, errors, audit, found, press, button, tab } = await auditor();
    await press('Insert SRAM 1 MB');
    await tab('CIS');
    const auditDialog = async (name) => {
      await page.getByRole('dialog').waitFor();
      await audit(name, 'dialog[open]');
      await page.keyboard.press('Escape');
    };
    for (const name of DIALOGS) {
      await button(name).click();
      await auditDialog(name);
    }
    await page.keyboard.press('?');
    await auditDialog('shortcuts');
    const buffer = Buffer.alloc(2 ** 20).map((_, at) => Math.imul(at + 1, 0x9e3779b1) >>> 24);
    await page
      .getByLabel('Drop or pick a card file')
      .setInputFiles({ name: 'disk.bin', mimeType: 'application/octet-stream', buffer });
    await auditDialog('a file of doubtful kind');
    await page.evaluate((link) => location.assign(link), writeLink(withCode));
    await auditDialog('consent');
    await page.getByRole('alert').waitFor();
    await audit('a message', '.alerts');
    await button('Examples').click();
    await page.getByRole('dialog').locator('.choice').first().click();
    await button('Details').click();
    await auditDialog('about a scenario');
    expect(found).toEqual([]);
    expect(errors).toEqual([]);
  });

  it('finds nothing serious in a lesson, a result or a fault in the editor', async () => {
    const { page, errors, audit, found, button, call, tab, type, sees, output, region } = await auditor();
    await button('Lessons').click();
    await page.getByRole('button', { name: 'Reading a CIS' }).click();
    await button('Check').click();
    await sees(region('Lesson'), 'Not yet');
    await button('CIS').hover();
    await audit('a lesson', '.lesson');
    await tab('Call');
    await call('RegisterClient', { ioClient: true });
    await audit('a result', '.call');
    await page.getByRole('radio', { name: 'Ports' }).check();
    await audit('ports', '.call');
    await tab('Driver');
    await type("throw new Error('Wrong');");
    await button('Run').click();
    await sees(output, 'Wrong');
    await audit('a fault', '.editor');
    expect(found).toEqual([]);
    expect(errors).toEqual([]);
  });
});
