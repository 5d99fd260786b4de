import { expect, it } from 'vitest';
import FIXTURE from '../fixtures/browser-store-v1.json';
import { describeBrowser } from '../support/browser.ts';
import { cisNamed, labWithFiles, openLab } from './files-page.ts';

const [ENTRY] = FIXTURE.sessions;

/** Replaces the browser's store, as another version of the lab might have left it. */
function fill(page, store) {
  return page.evaluate(
    ({ name, version, sessions, cards }) =>
      new Promise((resolve) => {
        indexedDB.deleteDatabase(name);
        const request = indexedDB.open(name, version);
        request.onupgradeneeded = () => {
          const entries = request.result.createObjectStore('sessions', { keyPath: 'id' });
          const contents = request.result.createObjectStore('cards');
          for (const entry of sessions) entries.put(entry);
          for (const [key, card] of cards) contents.put(card, key);
        };
        request.onsuccess = () => resolve(request.result.close());
      }),
    { ...FIXTURE, ...store },
  );
}

/** The rows under Open. Listing waits for the writes, so after this a reload is safe. */
async function recent({ button, dialog, sees }) {
  await button('Open').click();
  await sees(dialog, 'Recent sessions');
  await dialog.getByRole('listitem').first().waitFor();
  const rows = await dialog.getByRole('listitem').allTextContents();
  await button('Close').click();
  return rows;
}

describeBrowser("the browser's store", ({ open }) => {
  it('finds written bytes and unused cards after a reload, and after New', async () => {
    const user = await openLab(open);
    const { page, errors, button, socket, messages, sees, pick, choose, downloaded } = user;
    const call = (service, args, rest) => ({ do: 'call', service, args, ...rest });
    const inputs = [
      { do: 'insert', card: 'sram-1m' },
      call('RegisterClient', { attributes: { memoryClient: true } }, { keep: 'me' }),
      call('OpenMemory', { handle: '$me' }, { keep: 'area' }),
      call('WriteMemory', { handle: '$area', count: 2 }, { buffer: 'CA FE' }),
      { do: 'insert', socket: 1, card: 'modem' },
    ];
    await pick({
      'a.json': { format: 'pccard-scenario', version: 1, inputs },
      'b.cis': cisNamed('Acme', 'Spare'),
    });
    await sees(messages, 'waiting in the tray');
    await recent(user);
    await page.reload();
    await sees(socket(1), 'Pocket Modem” ready');
    await button('Insert Acme Spare').waitFor();

    await button('New').click();
    await sees(messages, 'Your earlier session is under Open');
    await sees(socket(1), 'CD: no card');
    expect(await button('Insert Acme Spare').count()).toBe(0);
    await button('Open').click();
    await choose('Reopen');
    await button('Insert Acme Spare').waitFor();
    await button('Export').click();
    const memory = await downloaded(() => choose('Common memory of SRAM 1 MB'));
    expect([...memory.subarray(0, 2)]).toEqual([0xca, 0xfe]);
    expect(errors).toEqual([]);
  });

  it('reads version 1, and keeps both courses when two tabs part ways', async () => {
    const first = await openLab(open);
    await fill(first.page, {});
    await first.page.reload();
    await first.sees(first.socket(1), 'Card: Own');
    const second = labWithFiles(await first.page.context().newPage());
    await second.page.goto(first.url);
    await second.sees(second.messages, 'where you left off');
    await second.press('Insert Ethernet');
    await recent(second);
    await first.press('Insert Modem');
    await first.sees(first.messages, 'Another tab has changed this session');
    expect(await recent(first)).toHaveLength(2);
    await Promise.all([first.page.reload(), second.page.reload()]);
    await first.sees(first.socket(0), 'Card: Modem');
    await first.sees(first.socket(1), 'Card: Own');
    await second.sees(second.socket(0), 'Card: Ethernet');
    expect(first.errors).toEqual([]);
  });

  it('explains entries that it cannot read, and drops only the oldest of those that it can', async () => {
    const user = await openLab(open);
    const { page, errors, button, messages, sees, press, choose } = user;
    const old = Array.from({ length: 20 }, (_, age) => ({
      ...ENTRY,
      id: `old-${age}`,
      label: `Old ${age}.`,
      savedAt: 5000 - age,
    }));
    const newer = { ...ENTRY, id: 'newer', version: 2, savedAt: 6000 };
    await fill(page, { sessions: [...old, newer, { id: 'damaged', version: 1, scenario: 7 }] });
    await page.reload();
    await sees(messages, 'cannot be reopened: it is version 2, from a newer PC Card Lab');
    await press('Insert Modem');
    const rows = (await recent(user)).join('\n');
    expect(rows).toMatch(/Modem \(1 action\).*newer PC Card Lab.*Old 18\..*damaged/s);
    expect(rows).not.toContain('Old 19.');

    await button('Open').click();
    await choose('Forget A session');
    await choose('Forget for good');
    await button('Forget for good A session').waitFor({ state: 'detached' });
    await choose('Reopen Old 0.');
    await sees(messages, 'its card “own” is missing from the store');
    await sees(user.socket(0), 'Card: Modem');
    expect(errors).toEqual([]);
  });

  it('holds work in the tab while the store is full, and writes it once there is room', async () => {
    const user = await openLab(open);
    const { page, errors, button, socket, messages, sees, press, choose } = user;
    await page.evaluate(() => {
      const { put } = IDBObjectStore.prototype;
      window.full = true;
      IDBObjectStore.prototype.put = function (...args) {
        if (window.full && this.name === 'sessions') throw new DOMException('', 'QuotaExceededError');
        return put.apply(this, args);
      };
    });
    await press('Insert Modem');
    await sees(messages, 'cannot keep your work: it is full');
    await button('New').click();
    await sees(socket(0), 'CD: no card');
    expect((await recent(user))[0]).toContain('only in this tab');
    await button('Open').click();
    await choose('Reopen Modem');
    await sees(socket(0), 'Card: Modem');
    await page.evaluate('window.full = false');
    await press('Insert Ethernet');
    await expect.poll(() => messages.textContent()).toBe('');
    await page.reload();
    await sees(socket(0), 'Card: Modem');
    await sees(socket(1), 'Card: Ethernet');
    expect(errors).toEqual([]);
  });

  it('works on when the store is blocked or belongs to a newer lab, and warns before leaving', async () => {
    const { page, errors, socket, messages, sees, press } = await openLab(open);
    await fill(page, { version: 2 });
    await page.reload();
    await sees(messages, 'belongs to a newer PC Card Lab');
    await press('Insert Modem');
    expect(await page.evaluate(() => indexedDB.databases())).toEqual([{ name: FIXTURE.name, version: 2 }]);

    await page.addInitScript(() => {
      const refuse = () => {
        throw new DOMException('', 'SecurityError');
      };
      for (const name of ['indexedDB', 'sessionStorage'])
        Object.defineProperty(window, name, { get: refuse });
    });
    const warnings = [];
    page.on('dialog', (dialog) => warnings.push(dialog.type()) && dialog.accept());
    await page.reload();
    expect(warnings).toEqual(['beforeunload']);
    await sees(messages, 'the browser has blocked it');
    await press('Insert Ethernet');
    await sees(socket(0), 'Card: Ethernet');
    expect(errors).toEqual([]);
  });
});
