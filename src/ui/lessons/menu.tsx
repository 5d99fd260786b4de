import type { JSX } from 'preact';
import { Dialog } from '../components/dialog.tsx';
import { lazy } from '../components/tabs.tsx';
import { listShown, showLessons } from './course.ts';

const List = lazy(async () => (await import('./list.tsx')).LessonList);

export function LessonsMenu(): JSX.Element {
  return (
    <>
      <button
        type="button"
        class="button quiet"
        title="A course, from a first card to a first driver"
        onClick={showLessons}
      >
        Lessons
      </button>
      {listShown.value && (
        <Dialog
          title="Lessons"
          onClose={() => {
            listShown.value = false;
          }}
        >
          <List />
        </Dialog>
      )}
    </>
  );
}
