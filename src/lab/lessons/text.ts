// A lesson's prose: plain text with `code`, [[terms]] and [[other words for a term|term]].
import { GLOSSARY } from './glossary.ts';

export type Span =
  | { readonly kind: 'text' | 'code'; readonly text: string }
  | { readonly kind: 'term'; readonly text: string; readonly term: string; readonly definition: string };

const TERMS = new Map(Object.entries(GLOSSARY).map((entry) => [entry[0].toLowerCase(), entry]));

function spanOf(piece: string): Span {
  if (/^`.+`$/.test(piece)) return { kind: 'code', text: piece.slice(1, -1) };
  const [, text, name = text] = /^\[\[([^|]+)(?:\|(.+))?\]\]$/.exec(piece) ?? [];
  const [term, definition] = TERMS.get(name?.toLowerCase() ?? '') ?? [];
  return text && term && definition
    ? { kind: 'term', text, term, definition }
    : { kind: 'text', text: piece };
}

/** A term that the glossary lacks stays text, brackets and all. */
export function spansOf(prose: string): Span[] {
  return prose
    .split(/(`[^`]+`|\[\[[^\]]+\]\])/)
    .filter(Boolean)
    .map(spanOf);
}
