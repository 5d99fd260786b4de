import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { LESSONS } from '../../lab/lessons/index.ts';
import { filesOf, type Lesson } from '../../lab/lessons/lesson.ts';
import { IconButton } from '../components/controls.tsx';
import { resumeFrom, running } from '../editor/drafts.ts';
import { INSPECTOR_TABS } from '../panels.ts';
import { opened } from '../state/machine.ts';
import { inspectorTab, traceTab } from '../state/store.ts';
import { lessonTitle, putAway } from './course.ts';
import { advance, begin, progressIn } from './progress.ts';
import { Prose } from './prose.tsx';
import { Task } from './task.tsx';
import './lessons.css';

function openTab(label: string): void {
  (INSPECTOR_TABS.some((tab) => tab.label === label) ? inspectorTab : traceTab).value = label;
}

function Steps({ lesson }: { lesson: Lesson }): JSX.Element {
  const { steps } = lesson;
  const at = Math.min(progressIn(lesson)?.step ?? 0, steps.length - 1);
  const { text = '', tab } = steps[at] ?? {};
  const last = at === steps.length - 1;
  useEffect(() => {
    if (tab) openTab(tab);
  }, [at, tab]);
  return (
    <div class="lesson-steps">
      <div class="lesson-row small">
        <h3 class="eyebrow">
          Step {at + 1} of {steps.length}
        </h3>
        <button
          type="button"
          class="button"
          aria-disabled={at === 0}
          onClick={() => at > 0 && advance(lesson, { step: at - 1 })}
        >
          Back
        </button>
        <button
          type="button"
          class={last ? 'button' : 'button primary'}
          aria-disabled={last}
          onClick={() => last || advance(lesson, { step: at + 1 })}
        >
          Next
        </button>
      </div>
      <p aria-live="polite">
        <Prose key={at} text={text} />
      </p>
    </div>
  );
}

/** Has a column of its own, so that it stays in view whatever the other panels show. */
export function LessonPanel(): JSX.Element | null {
  const index = LESSONS.findIndex(({ title }) => title === lessonTitle.value);
  const lesson = LESSONS[index];
  const session = opened.value;
  useEffect(() => {
    if (lesson?.code && !running.value) resumeFrom(filesOf(lesson));
  }, [lesson, session]);
  if (!lesson) return null;
  return (
    <section class="panel lesson" aria-label="Lesson">
      <div class="panel-bar">
        <h2>
          {index + 1}. {lesson.title}
        </h2>
        <IconButton icon="first" label="Start the lesson again" onClick={() => begin(lesson)} />
        <IconButton
          icon="close"
          label="Put the lesson away"
          onClick={() => {
            putAway.value = session;
          }}
        />
      </div>
      <div class="lesson-body" key={session}>
        <Steps lesson={lesson} />
        <Task lesson={lesson} />
      </div>
    </section>
  );
}
