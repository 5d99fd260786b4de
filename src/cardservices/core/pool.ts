import { hexRange } from '../../trace/format.ts';
import type { ResourceSnapshot } from '../snapshot.ts';
import type { Client } from './clients.ts';
import type { Socket } from './socket.ts';

export type ResourceKind = ResourceSnapshot['kind'];
export type Sharing = 'exclusive' | 'shared' | 'timeMultiplexed' | 'dynamic';

export interface Range {
  readonly base: number;
  readonly size: number;
}

export interface Wish extends Range {
  readonly sharing: Sharing;
  /** Shared, but nobody may have it yet. */
  readonly firstShared?: boolean;
  /** The I/O address lines that the card decodes. */
  readonly lines?: number;
}

export interface Grant extends Wish {
  /** Absent when Card Services holds it itself. */
  readonly client?: Client;
  readonly socket?: Socket;
}

/** A stretch of the pool that is the same throughout. */
export interface Segment extends Range {
  readonly reserved: boolean;
  readonly grants: readonly Grant[];
}

const PORTS = 0x10000;
const ISA_LINES = 10;

export const endOf = (range: Range): number => range.base + range.size;
export const overlaps = (a: Range, b: Range): boolean => a.base < endOf(b) && b.base < endOf(a);

/**
 * Every range of ports at which a device answers. Below ten lines a card counts on the adapter's
 * window to do the decoding, so it has no aliases.
 */
export function aliasesOf(range: Range & { readonly lines?: number }): Range[] {
  const { base, size, lines = 16 } = range;
  if (lines < ISA_LINES || lines >= 16) return [{ base, size }];
  const period = 2 ** lines;
  return Array.from({ length: PORTS / period }, (_, index) => ({
    base: (base % period) + index * period,
    size,
  }));
}

export interface Run extends Range {
  readonly wide?: boolean;
}

/** Joins the closest ranges, if at most `widestGap` apart, until `most` are left. The rest keep their own data widths. */
export function join(ranges: readonly Run[], most: number, widestGap = Number.POSITIVE_INFINITY): Run[] {
  const runs = [...ranges].sort((a, b) => a.base - b.base);
  for (;;) {
    const gaps = runs.slice(1).map((run, index) => run.base - endOf(runs[index] as Run));
    const smallest = Math.min(...gaps);
    if (gaps.length === 0 || smallest > widestGap || runs.length <= most) return runs;
    const index = gaps.indexOf(smallest);
    const [a, b] = runs.slice(index) as [Run, Run];
    runs.splice(index, 2, {
      base: a.base,
      size: Math.max(endOf(a), endOf(b)) - a.base,
      wide: a.wide || b.wide,
    });
  }
}

/** The system resources of one kind that Card Services may hand out (3.3.2). */
export class Pool {
  private managed: (Range & { readonly reserved: boolean })[] = [];
  private readonly grants = new Map<Grant, readonly Range[]>();

  constructor(
    readonly kind: ResourceKind,
    private readonly changed: () => void,
  ) {}

  describe({ base, size }: Range): string {
    const names = {
      memory: `memory ${hexRange(base, size)}`,
      io: `ports ${hexRange(base, size)}`,
      irq: `IRQ ${base}`,
      dma: `DMA channel ${base}`,
    };
    return names[this.kind];
  }

  manages(range: Range): boolean {
    return this.managed.some((each) => overlaps(each, range));
  }

  add(ranges: readonly Range[], reserved = false): void {
    for (const range of ranges)
      this.managed = [...this.without(range), { base: range.base, size: range.size, reserved }];
    const sorted = this.managed.sort((a, b) => a.base - b.base);
    this.managed = [];
    for (const range of sorted) {
      const last = this.managed.at(-1);
      if (last?.reserved !== range.reserved || endOf(last) !== range.base) this.managed.push(range);
      else this.managed[this.managed.length - 1] = { ...last, size: last.size + range.size };
    }
    this.changed();
  }

  remove(ranges: readonly Range[]): void {
    for (const range of ranges) this.managed = this.without(range);
    this.changed();
  }

  /** The grants that touch a range, themselves or through an alias. */
  holders(range: Range): Grant[] {
    return [...this.grants]
      .filter(([, covered]) => covered.some((each) => overlaps(each, range)))
      .map(([grant]) => grant);
  }

  /** Why a wish cannot be granted, as a clause; undefined if it can. */
  obstacle(wish: Wish): string | undefined {
    const inPool = this.managed.reduce(
      (sum, each) => sum + Math.max(0, Math.min(endOf(each), endOf(wish)) - Math.max(each.base, wish.base)),
      0,
    );
    if (inPool < wish.size) return `the pool does not hold ${this.describe(wish)}`;
    const mayJoin = wish.sharing !== 'exclusive' && !wish.firstShared;
    const rival = aliasesOf(wish)
      .flatMap((alias) => this.holders(alias))
      .find((grant) => !mayJoin || grant.sharing !== wish.sharing);
    if (!rival) return undefined;
    const alias = overlaps(rival, wish) ? '' : `, an alias of ${this.describe(wish)}`;
    return `${rival.client?.name ?? 'Card Services'} holds ${this.describe(rival)}${alias}`;
  }

  /** The lowest base, a multiple of `align`, that is free and that `accept` likes. Reserved ranges are the last resort. */
  place(wish: Omit<Wish, 'base'>, align: number, accept: (base: number) => boolean): number | undefined {
    for (const mayTakeReserved of [false, true]) {
      const usable = this.managed.filter((range) => mayTakeReserved || !range.reserved);
      const avoided = this.managed.filter((range) => !usable.includes(range));
      for (const range of usable) {
        for (let base = Math.ceil(range.base / align) * align; base < endOf(range); base += align) {
          // A CardBus socket turns down tens of thousands of places before it reaches its own memory.
          if (!accept(base)) continue;
          const candidate = { ...wish, base, firstShared: true };
          if (!avoided.some((each) => overlaps(each, candidate)) && !this.obstacle(candidate)) return base;
        }
      }
    }
    return undefined;
  }

  /** Checks nothing: ask `obstacle` or `place` first. */
  grant(grant: Grant): Grant {
    this.grants.set(grant, aliasesOf(grant));
    if (!this.isPassing(grant)) this.changed();
    return grant;
  }

  release(grant: Grant): void {
    if (this.grants.delete(grant) && !this.isPassing(grant)) this.changed();
  }

  /** The pool in ascending order, cut wherever a grant begins or ends. */
  segments(): Segment[] {
    const grants = [...this.grants].filter(([grant]) => !this.isPassing(grant));
    const edges = grants.flatMap(([, covered]) => covered.flatMap((range) => [range.base, endOf(range)]));
    return this.managed.flatMap((range) => {
      const inside = edges.filter((edge) => edge > range.base && edge < endOf(range));
      const starts = [...new Set([range.base, ...inside])].sort((a, b) => a - b);
      return starts.map((base, index) => {
        const part = { base, size: (starts[index + 1] ?? endOf(range)) - base };
        return {
          ...part,
          reserved: range.reserved,
          grants: this.holders(part).filter((grant) => !this.isPassing(grant)),
        };
      });
    });
  }

  /** Card Services holds memory only for the length of one call, which is not worth showing. */
  private isPassing(grant: Grant): boolean {
    return this.kind === 'memory' && !grant.client;
  }

  private without(gap: Range): Pool['managed'] {
    return this.managed.flatMap((range) => {
      if (!overlaps(range, gap)) return [range];
      const parts = [
        { ...range, size: gap.base - range.base },
        { ...range, base: endOf(gap), size: endOf(range) - endOf(gap) },
      ];
      return parts.filter((part) => part.size > 0);
    });
  }
}
