// Reads back the JSON lines that `pccard run --json` writes.
import { z } from 'zod';
import { DETAILS, KINDS, type Kind, LAYERS, type TraceRecord } from '../trace/record.ts';
import { check } from './files/check.ts';
import { within } from './files/errors.ts';
import { checkHeader, readJson } from './files/json.ts';

const FORMAT = { name: 'pccard-trace', version: 1, noun: 'trace' } as const;

const headerSchema = z.object({ dropped: z.int().min(0) });

const recordSchema = z.looseObject({
  id: z.int(),
  time: z.number(),
  layer: z.enum(LAYERS),
  kind: z.enum(Object.keys(KINDS) as Kind[]),
  detail: z.enum(DETAILS),
  name: z.string(),
  text: z.string(),
  cause: z.int(),
  socket: z.number().optional(),
  client: z.string().optional(),
  status: z.string().optional(),
  section: z.string().optional(),
  fields: z.array(z.looseObject({ name: z.string(), value: z.string() })).optional(),
  state: z.looseObject({}).optional(),
});

export function isTraceFile(bytes: Uint8Array): boolean {
  return /^\{\s*"format"\s*:\s*"pccard-trace"/.test(new TextDecoder().decode(bytes.subarray(0, 64)));
}

/** The strict reader is slow, so it is asked only to say what is wrong. */
function parseLine(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return readJson(line);
  }
}

/** Throws a `LabError` that names the file and the line. */
export function readTraceFile(
  bytes: Uint8Array,
  fileName: string,
): { records: TraceRecord[]; dropped: number } {
  const [first = '', ...lines] = new TextDecoder().decode(bytes).trimEnd().split('\n');
  const { dropped } = within(fileName, () => {
    const header = parseLine(first);
    checkHeader(header, FORMAT);
    return check(headerSchema, header);
  });
  const records = lines.map((line, index) =>
    within(`${fileName}, record ${index + 1}`, () => check(recordSchema, parseLine(line)) as TraceRecord),
  );
  return { records, dropped };
}
