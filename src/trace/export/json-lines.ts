import type { Trace } from '../trace.ts';

/** A header line, then one record a line. Exports come in pieces, so that no one string holds a long trace. */
export function* jsonLines(trace: Trace, records = trace.records): Generator<string> {
  const { dropped, baseline } = trace;
  yield line({ format: 'pccard-trace', version: 1, dropped, baseline });
  for (const record of records) yield line(record);
}

/** JSON leaves DEL, the C1 controls and the line separators raw, and terminals and line readers act on them. */
export function line(value: unknown): string {
  const escaped = JSON.stringify(value).replace(
    /[\u007f-\u009f\u2028\u2029]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return `${escaped}\n`;
}
