// The course: every file in scenarios/lessons. A page imports this module only when it is asked for a lesson.
import { checkLesson, type Lesson } from './lesson.ts';

/** In order of their file names, which begin with a number. An id leaves the number out, so saved progress outlives a new order. */
export const LESSONS: readonly Lesson[] = Object.entries(
  import.meta.glob('../../../scenarios/lessons/*.json', { eager: true, import: 'default' }),
).map(([path, file]) => checkLesson(path.replace(/^.*\/\d+-|\.json$/g, ''), file));
