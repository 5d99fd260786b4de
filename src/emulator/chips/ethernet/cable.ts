// One half-duplex 10 Mbit/s segment. A station waits until the wire is free, so nothing collides.
import type { Clock } from '../../clock.ts';
import { assumed } from '../../timing.ts';
import { CRC_BYTES } from './frame.ts';

/** The usual figures for 10 Mbit/s Ethernet. */
const TIMING = { byte: assumed(800), preamble: assumed(6400), gap: assumed(9600) } as const;

export function wireNs(frameBytes: number): number {
  return TIMING.preamble.ns + (frameBytes + CRC_BYTES) * TIMING.byte.ns;
}

export interface Station {
  /** The last bit of another station's frame has arrived. The frame comes without its CRC. */
  hear(frame: Uint8Array): void;
}

export class Cable {
  private static readonly ofMachine = new WeakMap<Clock, Cable>();
  private readonly stations = new Set<Station>();
  private readonly serials = new Map<number, object>();
  private freeAt = 0;

  private constructor(private readonly clock: Clock) {}

  /** Each machine has one cable, which joins all its Ethernet cards. */
  static of(clock: Clock): Cable {
    const cable = Cable.ofMachine.get(clock) ?? new Cable(clock);
    Cable.ofMachine.set(clock, cable);
    return cable;
  }

  /** A number that no other card on this cable has had: `wanted` if possible, or else the next one up. */
  serialFor(card: object, wanted: number): number {
    let serial = wanted;
    while ((this.serials.get(serial) ?? card) !== card) serial++;
    this.serials.set(serial, card);
    return serial;
  }

  join(station: Station): void {
    this.stations.add(station);
  }

  leave(station: Station): void {
    this.stations.delete(station);
  }

  /** Takes the next turn on the wire. Returns how long it is until the frame's last bit. */
  reserve(frameBytes: number): number {
    const end = Math.max(this.clock.now, this.freeAt) + wireNs(frameBytes);
    this.freeAt = end + TIMING.gap.ns;
    return end - this.clock.now;
  }

  listeners(sender: Station): Station[] {
    return [...this.stations].filter((station) => station !== sender);
  }
}
