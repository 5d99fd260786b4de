// The little of the course that is in the first load.
import { computed, signal } from '@preact/signals';
import { opened, scenario } from '../state/machine.ts';

/** A lesson is a session whose title begins so. A reload, a link and Open therefore all bring it back. */
export const LESSON_MARK = 'Lesson: ';

export const listShown = signal(false);

/** The session whose lesson the learner has put away. */
export const putAway = signal<object | undefined>(undefined);

export const lessonTitle = computed(() => {
  const { title } = scenario.value;
  const shown = title?.startsWith(LESSON_MARK) && putAway.value !== opened.value;
  return shown ? title?.slice(LESSON_MARK.length) : undefined;
});

export function showLessons(): void {
  listShown.value = true;
}
