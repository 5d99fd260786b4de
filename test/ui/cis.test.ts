import { describe, expect, it } from 'vitest';
import { readCard } from '../../src/lab/cards/read-card.ts';
import { STOCK_IDS, stockCard } from '../../src/lab/cards/stock.ts';
import { Session } from '../../src/lab/session.ts';
import { examineCis, reinsertWith } from '../../src/ui/cis/examine.ts';
import { describeBrowser } from '../support/browser.ts';
import { cisNamed, openLab } from './files-page.ts';

const everyNode = (nodes) => nodes.flatMap((node) => [node, ...everyNode(node.children)]);

describe('a CIS as a tree', () => {
  it.each(STOCK_IDS)('ties every node of %s to bytes that are shown', (id) => {
    const { runs, nodes } = examineCis(stockCard(id));
    const all = everyNode(nodes);
    expect(new Set(all.map(({ key }) => key)).size).toBe(all.length);
    const outside = all.filter(({ run, start, end }) => {
      const { offset, bytes } = runs[run];
      return start < offset || end <= start || end > offset + bytes.length;
    });
    expect(outside).toEqual([]);
  });

  it('shows a chain in common memory, but offers no edit there', () => {
    const image = Buffer.alloc(65536);
    image.set([0x13, 3, ...Buffer.from('CIS'), 0, 0, 0, 0x21, 2, 1, 0, 0xff]);
    const { runs, nodes } = examineCis(readCard(image, 'a.sram'));
    expect(runs[1]).toMatchObject({ space: 'common', offset: 0 });
    expect(nodes[0].children.map(({ label, start }) => [label, start])).toEqual([
      ['LINKTARGET', 0],
      ['NULL', 5],
      ['FUNCID', 8],
      ['END', 12],
    ]);
    expect(everyNode(nodes).filter(({ edit }) => edit)).toEqual([]);
  });

  it('shows the CIS of each function of a CardBus card, and offers edits in the first', () => {
    const { runs, nodes } = examineCis(stockCard('cardbus'));
    expect(runs.map(({ title }) => title)).toEqual(['Function 0', 'Function 1']);
    expect(nodes.map(({ children }) => everyNode(children).some(({ edit }) => edit))).toEqual([true, false]);
  });

  it('names each configuration by its index', () => {
    const entries = examineCis(stockCard('modem')).nodes.filter(({ label }) => label === 'CFTABLE_ENTRY');
    expect(entries.slice(0, 2).map(({ text }) => text)).toEqual(['index 20h', 'index 21h']);
  });

  it('leaves the socket alone when the card cannot have the edited CIS', () => {
    const session = new Session({ software: false });
    session.apply({ do: 'insert', card: 'modem' });
    expect(() => reinsertWith(session, 'modem', cisNamed('No', 'CONFIG'))).toThrow('needs a CONFIG tuple');
    expect(session.cards()).toMatchObject([{ name: 'modem', socket: 0 }]);
  });
});

describeBrowser('the CIS tab', ({ open }) => {
  async function openWith(files) {
    const user = await openLab(open);
    const { page, region, pick } = user;
    await pick(files);
    return {
      ...user,
      tree: page.getByRole('tree', { name: 'Tuples' }),
      row: (name) => page.getByRole('treeitem', { name }),
      marked: async () => (await region('Bytes').locator('mark').allTextContents()).join(' '),
      saved: (form) =>
        user.downloaded(() =>
          user
            .button('Save as…')
            .click()
            .then(() => user.choose(form)),
        ),
    };
  }

  it('ties tuples to bytes, and tries an edit made by keyboard', async () => {
    const user = await openWith({ 'memo.cis': cisNamed('Acme', 'Memo') });
    const { page, errors, button, region, socket, sees, act, tree, row, marked, saved } = user;
    await row(/^DEVICE/).click();
    await expect.poll(marked).toBe('01 03 62 0B FF');
    await region('Bytes').getByText('41', { exact: true }).click();
    await sees(page.getByRole('treeitem', { selected: true }), '"Acme"');

    await tree.press('ArrowDown');
    await expect.poll(marked).toBe('4D 65 6D 6F 00');
    await tree.press('Enter');
    await page.keyboard.press('Control+A');
    await page.keyboard.type('Ω\n');
    await sees(page.getByRole('alert'), 'a CIS string cannot hold "Ω"');
    await page.keyboard.press('Control+A');
    await page.keyboard.type('Notebook\n');
    await row(/"Notebook"/).waitFor();
    await page.keyboard.type('s\n');
    await sees(region('Inspector'), '2 edits');
    await button('Undo').press('Enter');
    await row(/"Notebook"/).waitFor();

    const edited = cisNamed('Acme', 'Notebook');
    expect(await saved('Packed bytes')).toEqual(edited);
    expect([...(await saved('Attribute space'))]).toEqual([...edited].flatMap((byte) => [byte, 0xff]));
    expect(String(await saved('pack_cis text'))).toContain('"Acme", "Notebook"');
    await act(() => button('Reinsert').press('Enter'));
    await sees(socket(0), '“Acme Notebook” ready');
    await button('Insert Acme Memo').waitFor();
    expect(errors).toEqual([]);
  });

  it('shows the defects and strings of a card that never becomes ready', async () => {
    const hostile = '<img src=x onerror=alert(1)>\x1b[2J';
    const cis = Buffer.concat([cisNamed('Acme', hostile).subarray(0, -3), Buffer.from([0x20, 4, 0x34])]);
    const card = { format: 'pccard-card', version: 1, kind: 'dump', title: 'Dud', ready: 'never' };
    const user = await openWith({ 'dud.json': { ...card, cis: cis.toString('hex') } });
    const { page, errors, sees, tab, tree, row, marked } = user;
    await tab('CIS');
    const defect = page.getByRole('list', { name: 'Defects' }).getByRole('button', { name: /ends inside/ });
    await sees(defect, `CISTPL_MANFID at attribute offset ${(cis.length - 3).toString(16).toUpperCase()}h`);
    await defect.click();
    await expect.poll(marked).toBe('20 04 34');
    await tree.press('ArrowUp');
    await tree.press('ArrowRight');
    await sees(row(/img/), '<img src=x onerror=alert(1)>\\x1B[2J');
    expect(await page.locator('main img').count()).toBe(0);
    expect(errors).toEqual([]);
  });
});
