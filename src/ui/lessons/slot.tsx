import type { JSX } from 'preact';
import { lazy } from '../components/tabs.tsx';
import { lessonTitle } from './course.ts';

const Panel = lazy(async () => (await import('./lesson.tsx')).LessonPanel);

export function LessonSlot(): JSX.Element | null {
  return lessonTitle.value === undefined ? null : <Panel />;
}
