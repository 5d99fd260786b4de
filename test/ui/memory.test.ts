import { describe, expect, it } from 'vitest';
import { Session } from '../../src/lab/session.ts';
import { carryOn } from '../../src/ui/memory/carry-on.ts';
import { peek } from '../../src/ui/memory/peek.ts';
import { describeBrowser } from '../support/browser.ts';
import { lab } from './page.ts';

describe("the memory panel's side of the worker", () => {
  function holding(card) {
    const session = new Session({}, 'calls');
    session.apply({ do: 'insert', card });
    const tool = (action, args) => session.apply({ do: 'action', driver: 'memory-tool', action, args });
    const look = (time) =>
      peek(session, { socket: 0, space: 'common', address: 0, stride: 1, count: 1, time });
    return { session, tool, look };
  }

  it('sees each moment, in any order, and leaves the machine alone', () => {
    const { session, tool, look } = holding('sram-1m');
    const times = ['11', '22', '33'].map((bytes) => {
      tool('write', { offset: 0, bytes });
      return session.hardware.now;
    });
    const before = [session.hardware.now, session.hardware.trace.nextId];
    const moments = [times[0], times[0] + 1, times[1], times[0], undefined];
    expect(moments.map((time) => look(time).bytes[0])).toEqual([0x11, 0x11, 0x22, 0x11, 0x33]);
    expect(look(0)).toBeUndefined();
    expect([session.hardware.now, session.hardware.trace.nextId]).toEqual(before);
  });

  it('sees an erase of 32 blocks at 1.6 s each to its end, by inputs that replay', () => {
    const { session, tool } = holding('flash-intel-4m');
    tool('erase', {});
    carryOn(session, 0);
    const { hardware } = Session.replay(session.scenario(), { trace: 'off' });
    expect(hardware.card(0).blocks.eraseCounts).toEqual(Array(32).fill(1));
    expect(session.scenario().inputs.map((input) => input.do)).toEqual(['insert', 'action', 'wait']);
  });
});

describeBrowser('memory', ({ open: openPage }) => {
  async function open(card) {
    const { page, errors } = await openPage('', { reducedMotion: 'reduce' });
    const user = lab(page);
    await user.tab('Memory');
    const panel = user.region('Inspector');
    await user.sees(panel, 'Socket 0 is empty');
    await user.press(`Insert ${card}`);
    const bytes = page.getByRole('slider', { name: /^Bytes of/ });
    return {
      ...user,
      page,
      errors,
      panel,
      bytes,
      view: (name) => page.getByRole('radio', { name, exact: true }).check(),
      shows: (words) =>
        expect.poll(() => bytes.getAttribute('aria-valuetext'), { timeout: 15_000 }).toMatch(words),
      async goTo(address) {
        await page.getByLabel('Bytes to write').waitFor();
        await page.getByLabel('Go to', { exact: true }).fill(address);
        await page.keyboard.press('Enter');
      },
      async write(typed) {
        await page.getByLabel('Bytes to write').fill(typed);
        await user.press('Write');
      },
    };
  }

  it('edits SRAM, shows a refusal, and shows the past', async () => {
    const { page, errors, panel, bytes, button, sees, act, shows, goTo, write, backTo } =
      await open('SRAM 1 MB');
    await goTo('100000');
    await sees(panel.getByRole('alert'), 'This memory ends at FFFFFh');
    await goTo('8000h');
    await write('12 34');
    await shows('8000h holds 12h');
    await bytes.press('ArrowRight');
    await shows('8001h holds 34h');
    await button('Typed as hex').click();
    await write('<b>');
    await sees(bytes, '·<b>');

    await act(() => page.getByRole('switch', { name: 'Write-protect socket 0' }).click());
    await write('no');
    await sees(panel.getByRole('alert'), 'WRITE_PROTECTED');
    await shows('8001h holds 3Ch');

    await page.getByRole('tab', { name: 'Record' }).click();
    await backTo(/memory-tool write/);
    for (let writes = 0; writes < 2; writes++) {
      await button('Step back').click();
      await backTo(/memory-tool write/);
    }
    await page.getByRole('tab', { name: 'Memory' }).click();
    await shows('8001h holds 34h');
    await sees(panel, 'As it was at');
    expect(errors).toEqual([]);
  });

  it('shows and edits the even bytes of attribute memory', async () => {
    const { errors, view, shows, goTo, write } = await open('SRAM 1 MB');
    await view('Attribute');
    // CISTPL_DEVICE comes first.
    await shows('00h holds 01h');
    await goTo('401');
    await write('AB CD');
    await shows('400h holds ABh');
    await goTo('402');
    await shows('402h holds CDh');
    expect(errors).toEqual([]);
  });

  it('reaches the last byte of 128 MB, and pauses an erase of it all', async () => {
    const { page, errors, panel, bytes, sees, press, view, shows, goTo, write } =
      await open('Flash 128 MB, paged');
    await view('Common');
    await goTo('0');
    await bytes.press('End');
    await write('5A');
    await shows('7FFFFFFh holds 5Ah');
    expect(await bytes.locator('.hex-row').count()).toBeLessThan(30);
    await view('Flash');
    await sees(panel, 'Block 1023, 7FE0000h-7FFFFFFh: programmed');

    await page.getByLabel('What to erase or fill').selectOption('All blocks');
    await press('Erase');
    await sees(panel, 'The clock has paused');
    await press('Stop');
    await sees(panel, 'Erase stopped');
    expect(errors).toEqual([]);
  });

  it('fills and erases a block, and shows it busy in between', async () => {
    const { page, errors, panel, button, sees, press, view, shows } = await open('Flash 4 MB, Series 2');
    const legend = page.getByRole('list', { name: 'Legend' });
    await page.getByRole('radio', { name: /^Block 3,/ }).check();
    await press('Fill with');
    await sees(panel, 'Filled128 KB of 128 KB');
    await sees(legend, '31 erased1 programmed');
    await view('Common');
    await shows('60000h holds 55h');

    await view('Flash');
    await press('Erase');
    await sees(panel, 'Block 3, 60000h-7FFFFh: erased, 2 erases');
    for (let steps = 0; steps < 20 && !(await legend.textContent()).includes('1 busy'); steps++) {
      await button('Step back').click();
    }
    await sees(panel, 'Block 3, 60000h-7FFFFh: busy');
    await sees(panel, 'Erasing0 bytes of 128 KB');

    await press('Format');
    await sees(legend, '32 programmed');
    await page.getByRole('slider', { name: 'Time cursor' }).press('PageDown');
    await page.getByRole('progressbar', { name: 'Formatting' }).waitFor();
    expect(errors).toEqual([]);
  });
});
