import type { JSX } from 'preact';
import { LESSONS } from '../../lab/lessons/index.ts';
import type { Lesson } from '../../lab/lessons/lesson.ts';
import { lessonTitle, listShown, putAway } from './course.ts';
import { begin, progressIn } from './progress.ts';
import './lessons.css';

/** The lesson that is on the bench goes on from where it stands. */
function choose(lesson: Lesson): void {
  const before = putAway.value;
  listShown.value = false;
  putAway.value = undefined;
  if (lessonTitle.value === lesson.title) return;
  putAway.value = before;
  void begin(lesson);
}

export function LessonList(): JSX.Element {
  const done = LESSONS.filter((lesson) => progressIn(lesson)?.passed);
  const next = LESSONS.find((lesson) => !done.includes(lesson));
  return (
    <>
      <p>
        <strong>
          {done.length} of {LESSONS.length} done.
        </strong>{' '}
        Each has a few short steps and a task, on a machine of its own. Your present session stays under Open.
      </p>
      <ol class="lesson-list">
        {LESSONS.map((lesson, index) => (
          <li key={lesson.id}>
            <button type="button" aria-current={lesson === next && 'step'} onClick={() => choose(lesson)}>
              <span class="lesson-number">{index + 1}</span>{' '}
              <span>
                <strong>{lesson.title}</strong> <span class="muted small">{lesson.summary}</span>
              </span>{' '}
              {done.includes(lesson) && <span class="chip good">done</span>}
              {lesson === next && <span class="chip">{progressIn(lesson) ? 'begun' : 'next'}</span>}
            </button>
          </li>
        ))}
      </ol>
    </>
  );
}
