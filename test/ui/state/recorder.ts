import { Trace } from '../../../src/trace/trace.ts';
import { Timeline } from '../../../src/ui/state/timeline.ts';

/** A real trace, and a timeline that hears of it as the page does. */
export function recorder(limit = undefined) {
  const clock = { now: 0 };
  const trace = new Trace('calls', clock, limit);
  const timeline = new Timeline();
  const add = (draft = {}) =>
    trace.add({ layer: 'host', kind: 'step', name: 'Step', text: 'A step.', ...draft });
  const send = () => {
    const { records, dropped, baseline, breaches } = trace;
    const fresh = records.filter(({ id }) => id > timeline.lastId);
    timeline.absorb(structuredClone({ records: fresh, dropped, baseline, breaches }));
  };
  return { clock, trace, timeline, add, send };
}
