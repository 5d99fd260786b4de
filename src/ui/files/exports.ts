// Runs in the worker: makes the files that the page offers for download.
import { exportCard } from '../../lab/cards/card-file.ts';
import { writeJson } from '../../lab/files/json.ts';
import type { Session } from '../../lab/session.ts';
import { jsonLines } from '../../trace/export/json-lines.ts';
import { perfetto } from '../../trace/export/perfetto.ts';
import { vcd } from '../../trace/export/vcd.ts';

const TRACE_WRITERS = { jsonLines, vcd, perfetto };

export type TraceFormat = keyof typeof TRACE_WRITERS;
export type CardPart = 'common' | 'attribute' | 'definition';

/** A long trace comes as millions of pieces, which a blob takes slowly and one string cannot hold. */
const BATCH_CHARACTERS = 1 << 20;

export function traceFile(session: Session, format: TraceFormat): Blob {
  const parts: Blob[] = [];
  let batch = '';
  for (const piece of TRACE_WRITERS[format](session.hardware.trace)) {
    batch += piece;
    if (batch.length < BATCH_CHARACTERS) continue;
    parts.push(new Blob([batch]));
    batch = '';
  }
  return new Blob([...parts, batch]);
}

export function cardFile(session: Session, name: string, part: CardPart): Blob {
  const card = session.card(name);
  if (part === 'definition') return new Blob([writeJson(exportCard(card))]);
  const bytes = part === 'common' ? card.image() : card.attributeImage();
  if (bytes.length === 0) throw new Error(`${card.name} has no ${part} memory.`);
  return new Blob([bytes as Uint8Array<ArrayBuffer>]);
}
