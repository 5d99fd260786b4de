/** One entry of a part's timing table. An assumed figure was not found in a datasheet or a driver. */
export interface Timing {
  readonly ns: number;
  readonly basis: 'sourced' | 'assumed';
}

export const sourced = (ns: number): Timing => ({ ns, basis: 'sourced' });
export const assumed = (ns: number): Timing => ({ ns, basis: 'assumed' });
