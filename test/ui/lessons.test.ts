import { expect, it } from 'vitest';
import { GLOSSARY } from '../../src/lab/lessons/glossary.ts';
import { LESSONS } from '../../src/lab/lessons/index.ts';
import { filesOf } from '../../src/lab/lessons/lesson.ts';
import { describeBrowser } from '../support/browser.ts';
import { doing } from './doing.ts';

describeBrowser('the course', ({ open }) => {
  async function learner() {
    const user = await doing(open);
    const { page, button, sees, region } = user;
    const lesson = region('Lesson');
    return {
      ...user,
      lesson,
      list: page.getByRole('dialog', { name: 'Lessons' }),
      async begin(title) {
        await button('Lessons').click();
        await page.getByRole('dialog').getByRole('button', { name: title }).click();
        await sees(lesson, title);
      },
      async check(words) {
        await button('Check').click();
        await sees(lesson.getByRole('status'), words);
      },
    };
  }

  it('takes a newcomer from the welcome through a lesson, by keyboard alone', async () => {
    const { page, errors, button, sees, lesson, list, field, socket } = await learner();
    /** Tabs to a control, forward or back, and presses Enter on it. */
    async function reach(target, key = 'Tab') {
      await target.waitFor();
      const focused = () => target.evaluate((element) => element === document.activeElement);
      for (let stops = 0; stops < 90 && !(await focused()); stops++) await page.keyboard.press(key);
      expect(await focused()).toBe(true);
    }
    const use = (target, key) => reach(target, key).then(() => page.keyboard.press('Enter'));

    await use(button('Take the lessons'));
    await use(list.getByRole('button', { name: 'What an insertion does' }));
    await use(button('Insert SRAM 1 MB'), 'Shift+Tab');
    await use(button('Next'));
    await reach(button('trace'));
    await sees(page.getByRole('tooltip'), GLOSSARY.trace);
    await page.keyboard.press('Escape');
    await page.getByRole('tooltip').waitFor({ state: 'hidden' });

    await reach(field('Your answer'));
    await page.keyboard.type('24\n');
    await sees(lesson, 'Not yet');
    await page.keyboard.type('0\n');
    await sees(lesson, 'Done.');

    await page.reload();
    await sees(lesson, 'Step 2 of');
    await sees(socket(0), 'CD: seated');
    await use(button('Lessons'));
    await sees(list, `1 of ${LESSONS.length} done`);
    expect(errors).toEqual([]);
  });

  it('stays in view through lessons in the Driver and Call tabs', async () => {
    const user = await learner();
    const { page, errors, begin, check, sees, lesson, code, type, button, press, output, tab, call, field } =
      user;
    const client = LESSONS.find(({ id }) => id === 'first-client');
    await begin(client.title);
    await sees(code, 'Say goodbye here');
    await check('Not yet');
    await button('Hint').click();
    await sees(lesson, 'cardDetect: true');
    await type(filesOf(client, client.solution)[0].source);
    await button('Run').click();
    await sees(output, 'greeter is running');
    await press('Insert Modem');
    await press('Eject socket 0');
    await check('Done.');

    await button('Next lesson').click();
    await sees(lesson, 'Configuring a modem');
    await button('ports').hover();
    await sees(page.getByRole('tooltip'), GLOSSARY.port);
    await tab('Call');
    await call('RequestIO', { basePort1: '2F8h', numPorts1: '8' });
    await call('RequestConfiguration', {
      vcc: '50',
      memoryAndIo: true,
      configBase: '200h',
      option: true,
      configIndex: '21h',
    });
    await page.getByRole('radio', { name: 'Ports' }).check();
    await field('Port').fill('2FFh');
    await field('Values').fill('5Ah');
    await press('Write');
    await check('Not yet');
    await press('Read');
    await check('Done.');
    expect(errors).toEqual([]);
  });

  it('passes a read of host memory made with the form as it first stands', async () => {
    const { errors, begin, check, tab, field, press, page } = await learner();
    await begin('Windows and wait states');
    await tab('Call');
    await page.getByLabel('Write each value to the next port').check();
    await field('Values').fill('13h 80h');
    await press('Write');
    for (const name of ['Host memory', '16 bits']) await page.getByRole('radio', { name }).check();
    await press('Read');
    await field('Your answer').fill('600');
    await check('Done.');
    expect(errors).toEqual([]);
  });

  it('names only tabs that the lab has', async () => {
    const { page } = await learner();
    const labels = await page.getByRole('tab').allTextContents();
    const named = LESSONS.flatMap(({ steps }) => steps.flatMap(({ tab }) => tab ?? []));
    expect(named.filter((tab) => !labels.includes(tab))).toEqual([]);
  });

  it('reads progress that version 1 stored, and leaves a newer version’s alone', async () => {
    const { page, errors, button, sees, list, lesson, returnWithKept } = await learner();
    const newer = { version: 2, marks: 'A' };
    await returnWithKept({ 'pccard-lab.lesson.cis': newer });
    await button('Lessons').click();
    await sees(list, `1 of ${LESSONS.length} done`);
    await sees(list.getByRole('button', { name: 'Registers by hand' }), 'begun');
    await list.getByRole('button', { name: 'Reading a CIS' }).click();
    await sees(lesson, 'Step 1 of');
    await sees(page.getByRole('alert'), 'from a newer PC Card Lab');
    expect(await page.evaluate(() => JSON.parse(localStorage['pccard-lab.lesson.cis']))).toEqual(newer);
    expect(errors).toEqual([]);
  });

  it('loses nothing in the session when the store is blocked, and says so', async () => {
    const { page, errors, begin, check, press, field, sees, button, list } = await learner();
    await page.evaluate(() =>
      Object.defineProperty(window, 'localStorage', {
        get() {
          throw new DOMException('Access is denied.', 'SecurityError');
        },
      }),
    );
    await begin('What an insertion does');
    await sees(page.getByRole('alert'), 'store is blocked, so your drafts and lesson progress');
    await press('Insert SRAM 1 MB');
    await field('Your answer').fill('240');
    await check('Done.');
    await button('Lessons').click();
    await sees(list, `1 of ${LESSONS.length} done`);
    expect(errors).toEqual([]);
  });
});
