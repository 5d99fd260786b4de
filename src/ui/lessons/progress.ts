import { signal } from '@preact/signals';
import { z } from 'zod';
import type { Lesson } from '../../lab/lessons/lesson.ts';
import { attempt } from '../files/commands.ts';
import { Kept } from '../state/kept.ts';
import { openScenario } from '../state/machine.ts';
import { inspectorTab, playback, traceTab } from '../state/store.ts';
import { LESSON_MARK } from './course.ts';

const schema = z.object({ id: z.string(), step: z.int().min(0), passed: z.boolean() });
type Progress = z.output<typeof schema>;

const store = new Kept('pccard-lab.lesson.', 1, schema);
const known = signal(new Map(store.all().map((each) => [each.id, each])));

/** Undefined until the lesson is begun. */
export function progressIn({ id }: Lesson): Progress | undefined {
  return known.value.get(id);
}

export function advance({ id }: Lesson, change: Partial<Progress>): void {
  const next = { id, step: 0, passed: false, ...known.value.get(id), ...change };
  // Another tab may have finished it meanwhile.
  next.passed ||= store.all().some((each) => each.id === id && each.passed);
  known.value = new Map(known.value).set(id, next);
  store.write(id, next);
}

/** Sets the lesson's machine up afresh. */
export function begin(lesson: Lesson): Promise<void> {
  return attempt('start the lesson', async () => {
    advance(lesson, { step: 0 });
    playback.setDetail('story');
    await openScenario({ ...lesson.scenario, title: LESSON_MARK + lesson.title }, { trusted: true });
    inspectorTab.value = '';
    traceTab.value = '';
  });
}
