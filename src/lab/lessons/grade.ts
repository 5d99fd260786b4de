// Judges a learner's session against a lesson's task.
import type { TraceRecord } from '../../trace/record.ts';
import { checkExpectations, lastMatch } from '../expectations.ts';
import type { Session } from '../session.ts';
import type { Lesson } from './lesson.ts';

export interface Grade {
  readonly passed: boolean;
  /** How many of the task's parts are done, counting up to the first that is not. */
  readonly done: number;
  readonly total: number;
  /** What to do next, as lesson prose. Left out once the task is done. */
  readonly missing?: string;
}

type Answer = NonNullable<Lesson['question']>['answer'];

/** Takes "240", "240.5 ms", "240,5" and "about 240". */
const decimal = (text: string): number => Number(/\d+([.,]\d+)?/.exec(text)?.[0].replace(',', '.'));

/** Takes "3F8", "3f8h" and "0x3F8". */
const hexadecimal = (text: string): number => Number(`0x${text.trim().replace(/^0x|h$/gi, '')}`);

function isRight(given: string, answer: Answer, records: readonly TraceRecord[]): boolean {
  if ('hexField' in answer) {
    const field = lastMatch(records, answer.of)?.fields?.find(({ name }) => name === answer.hexField);
    return field !== undefined && hexadecimal(given) === hexadecimal(field.value);
  }
  if ('nsOf' in answer) {
    const record = lastMatch(records, answer.nsOf);
    return record?.end !== undefined && decimal(given) === record.end - record.time;
  }
  const [from, to] = answer.msBetween;
  const last = lastMatch(records, to);
  const first = last && lastMatch(records.slice(0, records.indexOf(last)), from);
  // A millisecond either way allows for rounding.
  return Boolean(last && first && Math.abs(decimal(given) - (last.time - first.time) / 1e6) <= 1);
}

export function grade(lesson: Lesson, session: Session, answer = ''): Grade {
  const { checks, question, since } = lesson;
  const all = session.hardware.trace.records;
  const start = since && lastMatch(all, since);
  const records = start ? all.slice(all.indexOf(start)) : all;
  // A learner is judged on what the trace still holds.
  const subject = {
    hardware: { trace: { records, dropped: 0 } },
    card: (name: string) => session.card(name),
  };
  const parts = checks.map(({ expect, missing }) => ({
    passed: checkExpectations(subject, [expect]).every((outcome) => outcome.passed),
    missing,
  }));
  if (question) {
    const missing = answer.trim() ? question.missing : `Now answer the question. ${question.text}`;
    parts.push({ passed: isRight(answer, question.answer, records), missing });
  }
  const total = parts.length;
  const next = parts.find((part) => !part.passed);
  if (!next) return { passed: true, done: total, total };
  return { passed: false, done: parts.indexOf(next), total, missing: next.missing };
}
