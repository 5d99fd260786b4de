import { computed, type ReadonlySignal } from '@preact/signals';
import type { TraceRecord } from '../../trace/record.ts';
import { playback, timeline } from '../state/store.ts';
import { floorIndex } from '../state/timeline.ts';

/** The last record of the story up to the cursor that passes a test. The story is searched only when it grows. */
export function latest(passes: (record: TraceRecord) => boolean): ReadonlySignal<TraceRecord | undefined> {
  const ids = computed(() =>
    timeline.rows('story').filter((id) => {
      const record = timeline.get(id);
      return record && passes(record);
    }),
  );
  return computed(() => timeline.get(ids.value[floorIndex(ids.value, playback.moment.value)] ?? 0));
}
