import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Grade } from '../../lab/lessons/grade.ts';
import { LESSONS } from '../../lab/lessons/index.ts';
import type { Lesson } from '../../lab/lessons/lesson.ts';
import { attempt } from '../files/commands.ts';
import { ask } from '../state/machine.ts';
import { showLessons } from './course.ts';
import { advance, begin } from './progress.ts';
import { Prose } from './prose.tsx';

function Verdict({ lesson, grade }: { lesson: Lesson; grade: Grade }): JSX.Element {
  const next = LESSONS[LESSONS.indexOf(lesson) + 1];
  if (!grade.passed) {
    return (
      <p class="lesson-note warn">
        <strong>Not yet{grade.done > 0 && `: ${grade.done} of ${grade.total} parts done`}.</strong>{' '}
        <Prose text={grade.missing ?? ''} />
      </p>
    );
  }
  return (
    <p class="lesson-note good">
      <strong>Done.</strong> <Prose text={lesson.conclusion} />
      <button type="button" class="button primary" onClick={() => (next ? begin(next) : showLessons())}>
        {next ? 'Next lesson' : 'All lessons'}
      </button>
    </p>
  );
}

/** The check is made in the worker, on the whole trace, wherever the cursor is. */
export function Task({ lesson }: { lesson: Lesson }): JSX.Element {
  const { task, question, hint, solution } = lesson;
  const [answer, setAnswer] = useState('');
  const [note, setNote] = useState<Grade | 'hint' | 'solution'>();
  const notes = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (note) notes.current?.scrollIntoView({ block: 'nearest' });
  }, [note]);

  async function check(): Promise<void> {
    const grade = await ask((machine) => machine.grade(lesson, answer));
    setNote(grade);
    if (grade.passed) advance(lesson, { passed: true });
  }

  return (
    <form
      class="lesson-task"
      onSubmit={(event) => {
        event.preventDefault();
        void attempt('check the task', check);
      }}
    >
      <p>
        <strong>Your task.</strong> <Prose text={task} />
      </p>
      {question && (
        <p id="lesson-question">
          <Prose text={question.text} />
        </p>
      )}
      <div class="lesson-row">
        {question && (
          <input
            class="field"
            aria-label="Your answer"
            aria-describedby="lesson-question"
            placeholder="Answer"
            autocomplete="off"
            value={answer}
            onInput={(event) => setAnswer(event.currentTarget.value)}
          />
        )}
        <button type="submit" class="button primary">
          Check
        </button>
        <button type="button" class="button" onClick={() => setNote('hint')}>
          Hint
        </button>
      </div>
      <div role="status" ref={notes}>
        {typeof note === 'object' && <Verdict lesson={lesson} grade={note} />}
        {typeof note === 'string' && (
          <p class="lesson-note">
            <Prose text={note === 'hint' ? hint : solution.text} />
            <button
              type="button"
              class="button small"
              onClick={() => setNote(note === 'hint' ? 'solution' : undefined)}
            >
              {note === 'hint' ? 'Show the solution' : 'Hide the solution'}
            </button>
          </p>
        )}
      </div>
    </form>
  );
}
