import type { CisWalk, RawTuple } from './chain.ts';
import { CISTPL, hasLinkByte } from './codes.ts';
import { type FieldNode, Reader } from './tuples/codec.ts';
import { type FieldsOf, KIND_NAMES, type KindName, kindNamed } from './tuples/kinds.ts';
import { extra, record } from './tuples/record.ts';

export type { FieldNode, FieldPath } from './tuples/codec.ts';

interface Common {
  readonly raw: RawTuple;
  /** What it is for, in a few words. */
  readonly title: string;
  readonly tree: readonly FieldNode[];
  /** The label of the field inside which the body ends. The fields before it are still given. */
  readonly cutField?: string;
}

export type TupleOf<K extends KindName> = Common & {
  readonly kind: K;
  readonly fields: Partial<FieldsOf<K>>;
};

/** NULL, END, vendor and reserved tuples have no kind. */
export type DecodedTuple =
  | { [K in KindName]: TupleOf<K> }[KindName]
  | (Common & { readonly kind: undefined; readonly fields: object });

export interface DecodedChain {
  readonly function: number | undefined;
  readonly tuples: readonly DecodedTuple[];
}

const OPAQUE = record({ extra });

function kindOf({ code, body }: RawTuple, funcid: number | undefined): KindName | undefined {
  return KIND_NAMES.find((name) => {
    const kind = kindNamed(name);
    return kind.code === code && (kind.applies?.(body[0] ?? -1, funcid) ?? true);
  });
}

/** Never throws. `funcid` is that of the FUNCID before it, which gives a FUNCE its meaning. */
export function decodeTuple(raw: RawTuple, funcid?: number): DecodedTuple {
  if (!hasLinkByte(raw.code)) return { raw, kind: undefined, title: '', fields: {}, tree: [] };
  const kind = kindOf(raw, funcid);
  const { layout, title } = kind ? kindNamed(kind) : { layout: OPAQUE, title: '' };
  const reader = new Reader(raw.body);
  const fields = layout.read(reader);
  return { raw, kind, title, fields, tree: reader.nodes, cutField: reader.cutField } as DecodedTuple;
}

const decoded = new WeakMap<CisWalk, readonly DecodedChain[]>();

/** The chains of a walk, tuple for tuple, with their fields. */
export function decodeChains(walk: CisWalk): readonly DecodedChain[] {
  const funcids = new Map<number | undefined, number | undefined>();
  const chains =
    decoded.get(walk) ??
    walk.chains.map((chain) => ({
      function: chain.function,
      tuples: chain.tuples.map((raw) => {
        if (raw.code === CISTPL.FUNCID) funcids.set(chain.function, raw.body[0]);
        return decodeTuple(raw, funcids.get(chain.function) ?? funcids.get(undefined));
      }),
    }));
  decoded.set(walk, chains);
  return chains;
}

/** The tuples of one function's own chains, or with `undefined` those of the global chains. */
export function ownTuples(walk: CisWalk, fn: number | undefined): DecodedTuple[] {
  return decodeChains(walk).flatMap((chain) => (chain.function === fn ? chain.tuples : []));
}

export function ofKind<K extends KindName>(tuples: readonly DecodedTuple[], ...kinds: K[]): TupleOf<K>[] {
  return tuples.filter((tuple) => kinds.includes(tuple.kind as K)) as TupleOf<K>[];
}

/** The fields of the first tuple of a kind that is not cut short. */
export function firstWhole<K extends KindName>(
  tuples: readonly DecodedTuple[],
  kind: K,
): FieldsOf<K> | undefined {
  return ofKind(tuples, kind).find((tuple) => !tuple.cutField)?.fields as FieldsOf<K> | undefined;
}
