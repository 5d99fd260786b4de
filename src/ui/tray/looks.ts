export interface Look {
  /** The label's colour. White text must be readable on it. */
  readonly color: number;
  /** What the label calls this kind of card. */
  readonly caption: string;
}

/** How each kind of card is printed, in the tray's order. */
const LOOKS = new Map<string, Look>([
  ['sram', { color: 0x2459c9, caption: 'Memory card' }],
  ['modem', { color: 0x12795a, caption: 'I/O card' }],
  ['ethernet', { color: 0x6a3fc4, caption: 'I/O card' }],
  ['combo', { color: 0xb02a72, caption: 'Multifunction card' }],
  ['ata', { color: 0x0e7087, caption: 'I/O card' }],
  ['sound-dma', { color: 0x9c3d1c, caption: 'I/O card with DMA' }],
  ['cardbus', { color: 0x33409e, caption: 'CardBus card' }],
  ['flash', { color: 0xc2500f, caption: 'Memory card' }],
  ['mixed', { color: 0x7d6212, caption: 'Memory card' }],
  ['dump', { color: 0x475069, caption: 'CIS dump' }],
]);

export function lookOf(kind: string): Look {
  return LOOKS.get(kind) ?? { color: 0x8c3b3b, caption: kind };
}

/** Kinds with no look of their own come after the others. */
export function rankOf(kind: string): number {
  const rank = [...LOOKS.keys()].indexOf(kind);
  return rank < 0 ? LOOKS.size : rank;
}
