import type { TraceState } from '../../lab/views.ts';

export type Segment = TraceState['cs.resources'][number];

/** One range in the hands of one client. */
export type Holding = Segment['holders'][number] & {
  readonly base: number;
  size: number;
  /** Whether the same ports are held again higher up, because the card decodes too few address lines. */
  aliased: boolean;
};

/** What ten address lines reach. */
export const ISA_PORTS = 0x400;

function sameHands(a: Segment['holders'][number], b: Segment['holders'][number]): boolean {
  return a.client === b.client && a.socket === b.socket && a.sharing === b.sharing;
}

/** The holdings in one kind's ascending segments, with the pieces of a range joined and its aliases folded. */
export function holdingsIn(segments: readonly Segment[]): Holding[] {
  const joined: Holding[] = [];
  for (const { kind, base, size, holders } of segments) {
    const ranged = kind === 'io' || kind === 'memory';
    for (const holder of holders) {
      const before = joined.findLast((each) => sameHands(each, holder));
      if (before?.base === base) continue;
      if (ranged && before && before.base + before.size === base) before.size += size;
      else joined.push({ ...holder, base, size, aliased: false });
    }
  }
  if (segments[0]?.kind !== 'io') return joined;
  return joined.filter((holding) => {
    const first = joined.find(
      (each) =>
        sameHands(each, holding) &&
        each.size === holding.size &&
        (holding.base - each.base) % ISA_PORTS === 0,
    );
    if (first && first !== holding) first.aliased = true;
    return first === holding;
  });
}
