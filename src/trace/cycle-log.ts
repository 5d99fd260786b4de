/** Bus cycles, kept as runs in typed arrays. */
export class CycleLog {}
