import { type CisWalk, chainsFor } from './chain.ts';
import { CISTPL, hasLinkByte, isLinkTuple, isVendorCode, nameIn } from './codes.ts';
import { firstWhole, ofKind, ownTuples } from './decode.ts';

export interface CisValidity {
  /** The global chains and the function's own; zero when the CIS is not valid. */
  readonly chains: number;
  /** Why it is not. */
  readonly reason?: string;
}

const MOST = { tuples: 199, reserved: 5, tuplesWhenInDoubt: 10 } as const;

export function isReservedCode(code: number): boolean {
  return nameIn(CISTPL, code) === undefined && !isVendorCode(code);
}

function fault(walk: CisWalk, fn: number): string | undefined {
  const tuples = [...ownTuples(walk, undefined), ...ownTuples(walk, fn)].filter(({ raw }) =>
    hasLinkByte(raw.code),
  );
  const content = tuples.filter(({ raw }) => !isLinkTuple(raw.code));
  if (content.length === 0) return 'it has no tuples that describe a card';
  const hasDevice =
    content[0]?.kind === 'DEVICE' ||
    firstWhole(tuples, 'CFTABLE_ENTRY') ||
    firstWhole(tuples, 'CFTABLE_ENTRY_CB');
  const hasIdentity =
    firstWhole(tuples, 'MANFID') || firstWhole(tuples, 'VERS_1') || ofKind(tuples, 'VERS_2').length > 0;
  const lacks = [
    ...(hasDevice ? [] : ['it neither begins with CISTPL_DEVICE nor has a readable CISTPL_CFTABLE_ENTRY']),
    ...(hasIdentity ? [] : ['no CISTPL_MANFID, CISTPL_VERS_1 or CISTPL_VERS_2 names the card']),
  ];
  if (lacks.length > (content.length > MOST.tuplesWhenInDoubt ? 0 : 1)) return lacks.join(', and ');
  if (content.length > MOST.tuples) return `it has ${content.length} tuples, more than any real card`;
  // Linux does not count the reserved codes 0Ah-0Fh.
  const reserved = tuples.filter(({ raw }) => isReservedCode(raw.code) && raw.code > CISTPL.SWIL).length;
  return reserved > MOST.reserved ? `${reserved} of its tuples have reserved codes` : undefined;
}

/** ValidateCIS (5.60) does not say what "valid" means. This is the test that Linux makes. */
export function validateCis(walk: CisWalk, fn: number): CisValidity {
  const reason = fault(walk, fn);
  return reason ? { chains: 0, reason } : { chains: chainsFor(walk, fn).length };
}
