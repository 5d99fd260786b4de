// Runs in the worker: a card's CIS as a tree, each node tied to its bytes. Looking runs no bus cycles.
import type { CisSource, Defect, RawTuple } from '../../cis/chain.ts';
import { checkCis } from '../../cis/check.ts';
import { CISTPL, hasLinkByte, tupleName } from '../../cis/codes.ts';
import {
  type DecodedChain,
  type DecodedTuple,
  decodeChains,
  type FieldNode,
  type FieldPath,
} from '../../cis/decode.ts';
import { toAttributeSpace } from '../../cis/dump.ts';
import { tupleBytes } from '../../cis/fields.ts';
import { toPackCis } from '../../cis/forms/pack-cis-writer.ts';
import { counted, hexBytes } from '../../cis/text.ts';
import { tupleSize, walkCis } from '../../cis/walk.ts';
import { exportCard } from '../../lab/cards/card-file.ts';
import { readCis, type WrittenCis } from '../../lab/cards/cis-field.ts';
import { LIMITS } from '../../lab/files/limits.ts';
import type { Session } from '../../lab/session.ts';
import { hex } from '../../trace/format.ts';

type Card = ReturnType<Session['card']>;

/** Bytes that lie together. The first run is attribute memory; each chain found elsewhere has its own. */
export interface Run {
  readonly space: string;
  /** A heading to show in place of the space's name. */
  readonly title?: string;
  readonly offset: number;
  readonly bytes: Uint8Array;
}

export interface CisNode {
  /** Its place in the tree, such as "0.3.1". An edit leaves it the same. */
  readonly key: string;
  /** A `layout` node gathers the bits that only say which fields follow, and how wide they are. */
  readonly role: 'chain' | 'tuple' | 'layout' | 'field';
  readonly label: string;
  readonly text: string;
  /** Its bytes: from `start` up to `end`, as offsets in the space of that run. */
  readonly run: number;
  readonly start: number;
  readonly end: number;
  readonly minor?: boolean;
  /** What `editCis` needs, on a field that it can change. */
  readonly edit?: {
    readonly offset: number;
    readonly path: FieldPath;
    readonly value: string | number | boolean;
  };
  readonly children: readonly CisNode[];
}

export interface CisView {
  readonly runs: readonly [Run, ...Run[]];
  readonly nodes: readonly CisNode[];
  readonly defects: readonly Defect[];
}

export type CisForm = 'packed' | 'attribute' | 'packCis';

const endOf = (raw: RawTuple): number => raw.offset + tupleSize(raw);
const isDirect = (raw: RawTuple): boolean => raw.space === 'attribute' && !raw.indirect;

/** `blanks` bytes of FFh follow `attribute`. */
function sourceOf(card: Card, attribute: Uint8Array, blanks: number): CisSource {
  return {
    read(space, offset) {
      if (space === 'common') return offset < card.common.size ? card.peek(space, offset) : undefined;
      // No attribute memory reads as END, which sends the walk on to common memory.
      return attribute[offset] ?? (offset < Math.max(1, attribute.length + blanks) ? CISTPL.END : undefined);
    },
  };
}

/** The CIS without the blank rest of an EEPROM, or a `draft` in its place, and the card as it would then read. */
function cisOf(card: Card, draft: Uint8Array | undefined): { bytes: Uint8Array; source: CisSource } {
  const image = card.attributeImage();
  const tuples = walkCis(sourceOf(card, image, 0)).chains.flatMap((chain) => chain.tuples.filter(isDirect));
  const used = image.findLastIndex((byte) => byte !== 0xff) + 1;
  const own = image.slice(
    0,
    tuples.reduce((end, raw) => Math.max(end, endOf(raw)), used),
  );
  const bytes = draft ?? own;
  return { bytes, source: sourceOf(card, bytes, image.length - own.length) };
}

const isLayout = ({ minor, value }: FieldNode): boolean => minor === true && value === undefined;

function fieldNode(node: FieldNode, key: string, raw: RawTuple, run: number): CisNode {
  const { label, text, path, value, minor } = node;
  const edit = value !== undefined && run === 0 ? { offset: raw.offset, path, value } : undefined;
  const [start, end] = [raw.offset + node.start, raw.offset + node.end];
  const children = fieldNodes(node.children, key, raw, run);
  return { key, role: 'field', label, text, minor, run, start, end, edit, children };
}

function fieldNodes(fields: readonly FieldNode[], parent: string, raw: RawTuple, run: number): CisNode[] {
  const groups: [FieldNode, ...FieldNode[]][] = [];
  for (const field of fields) {
    const last = groups.at(-1);
    if (last && isLayout(last[0]) && isLayout(field)) last.push(field);
    else groups.push([field]);
  }
  return groups.map((group, index): CisNode => {
    const key = `${parent}.${index}`;
    const first = fieldNode(group[0], key, raw, run);
    if (group.length === 1) return first;
    const children = group.map((field, at) => fieldNode(field, `${key}.${at}`, raw, run));
    const end = children.at(-1)?.end ?? first.end;
    return { ...first, role: 'layout', label: 'Layout bits', text: '', end, children };
  });
}

/** A card may have dozens of entries, which only their indexes tell apart. */
function titleOf(tuple: DecodedTuple): string {
  const isEntry = tuple.kind === 'CFTABLE_ENTRY' || tuple.kind === 'CFTABLE_ENTRY_CB';
  return isEntry && tuple.fields.index !== undefined ? `index ${hex(tuple.fields.index)}` : tuple.title;
}

/** A row of NULLs becomes one node. */
function tupleNodes({ tuples }: DecodedChain, chainKey: string, run: number): CisNode[] {
  const nodes: CisNode[] = [];
  for (const [index, tuple] of tuples.entries()) {
    const { raw, tree } = tuple;
    const padding = raw.code === CISTPL.NULL;
    const joined = padding && tuples[index - 1]?.raw.code === CISTPL.NULL ? nodes.pop() : undefined;
    const [key, start, end] = [`${chainKey}.${nodes.length}`, joined?.start ?? raw.offset, endOf(raw)];
    const plain = padding ? `${counted(end - start, 'byte')} of padding` : 'end of the chain';
    nodes.push({
      key,
      role: 'tuple',
      run,
      start,
      end,
      label: tupleName(raw.code).replace('CISTPL_', ''),
      text: hasLinkByte(raw.code) ? titleOf(tuple) : plain,
      children: fieldNodes(tree, key, raw, run),
    });
  }
  return nodes;
}

/** A CardBus card has no attribute memory. Each function has a CIS of its own, and the first can be edited. */
function examineCardBus(card: Card, first: Uint8Array): CisView {
  const others = (exportCard(card).otherFunctions ?? []) as WrittenCis[];
  const runOf = (bytes: Uint8Array, index: number): Run => ({
    space: index === 0 ? 'attribute' : 'function',
    title: `Function ${index}`,
    offset: 0,
    bytes,
  });
  const rest = others.map((cis, index) => runOf(readCis(cis), index + 1));
  const runs: [Run, ...Run[]] = [runOf(first, 0), ...rest];
  const nodes = runs.map(({ title: label = '', bytes }, run): CisNode => {
    const [chain] = decodeChains(walkCis(sourceOf(card, bytes, 0)));
    const children = chain ? tupleNodes(chain, String(run), run) : [];
    return { key: String(run), role: 'chain', label, text: '', run, start: 0, end: bytes.length, children };
  });
  const source = sourceOf(card, first, 0);
  return { runs, nodes, defects: checkCis(walkCis(source), source) };
}

export function examineCis(card: Card, draft?: Uint8Array): CisView {
  const { bytes, source } = cisOf(card, draft);
  if (card.kind === 'cardbus') return examineCardBus(card, bytes);
  const walk = walkCis(source);
  const runs: [Run, ...Run[]] = [{ space: 'attribute', offset: 0, bytes }];
  const chains = decodeChains(walk).flatMap((chain, index): CisNode[] => {
    const [first, last] = [chain.tuples[0]?.raw, chain.tuples.at(-1)?.raw];
    if (!first || !last || (isDirect(first) && bytes.length === 0)) return [];
    const { space, offset: start } = first;
    if (!isDirect(first)) {
      runs.push({
        space,
        offset: start,
        bytes: Uint8Array.from(chain.tuples.flatMap(({ raw }) => tupleBytes(raw))),
      });
    }
    const [key, run] = [String(index), isDirect(first) ? 0 : runs.length - 1];
    const shared = index === 0 ? 'Primary chain' : 'Linked chain';
    const label = chain.function === undefined ? shared : `Function ${chain.function}`;
    const children = tupleNodes(chain, key, run);
    return [
      { key, role: 'chain', label, text: `in ${space} memory`, run, start, end: endOf(last), children },
    ];
  });
  const nodes = chains.length === 1 && chains[0]?.run === 0 ? chains[0].children : chains;
  return { runs, nodes, defects: checkCis(walk, source) };
}

export function cisFile(card: Card, form: CisForm, draft?: Uint8Array): Blob {
  const { bytes, source } = cisOf(card, draft);
  if (form === 'packCis') return new Blob([toPackCis(walkCis(source))]);
  if (bytes.length === 0) throw new Error('this card has no attribute memory');
  return new Blob([Uint8Array.from(form === 'packed' ? bytes : toAttributeSpace(bytes))]);
}

/** Swaps the card in a socket for a copy that has another CIS. The original goes back to the tray. */
export function reinsertWith(session: Session, name: string, cis: Uint8Array): void {
  const socket = session.cards().find((card) => card.name === name)?.socket;
  if (socket === undefined) throw new Error('That card is no longer in a socket.');
  const file = exportCard(session.card(name));
  const [, stem = '', edits = 0] = /^(.*?)(?:, edit (\d+))?$/s.exec(file.title) ?? [];
  const suffix = `, edit ${Number(edits) + 1}`;
  const title = stem.slice(0, LIMITS.title - suffix.length) + suffix;
  // The copy is made first, so that a CIS which this kind of card cannot have leaves the socket alone.
  const card = session.addCard({ ...file, title, cis: hexBytes(cis) });
  session.apply({ do: 'eject', socket });
  session.apply({ do: 'insert', socket, card });
}
