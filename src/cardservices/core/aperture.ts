import type { Space } from '../../cis/chain.ts';
import { PS, WS } from '../../socketservices/handler.ts';
import { nsToSpeed, SPEED_WAIT } from '../../socketservices/speed.ts';
import { Refusal } from '../../socketservices/status.ts';
import { formatSize } from '../../trace/format.ts';
import type { InsertedCard } from './card.ts';
import type { Core } from './core.ts';
import type { Grant } from './pool.ts';
import type { HardwareWindow } from './socket.ts';

export interface Access {
  readonly space: Space;
  /** A speed byte. */
  readonly speed: number;
  readonly wide: boolean;
}

/** Until the CIS says otherwise, a card is only promised to answer byte-wide at 300 ns. */
export const carefully = (space: Space): Access => ({
  space,
  speed: nsToSpeed(300) | SPEED_WAIT,
  wide: false,
});

const SMALLEST = 0x1000;

/** A memory window that Card Services opens onto a card for its own use, and closes before the call returns. */
export class Aperture {
  readonly base: number;
  readonly size: number;
  private readonly window: HardwareWindow;
  private readonly grant: Grant;
  private readonly step: number;
  private access: Access | undefined;
  private offset = 0;

  /** Takes `wanted` bytes of host memory, a power of two, or as near to that as is free. */
  constructor(
    private readonly core: Core,
    private readonly card: InsertedCard,
    wanted: number = SMALLEST,
  ) {
    const { socket } = card;
    const window = socket.windows.findLast((each) => each.info.memory && !each.taken);
    const limits = window?.info.memory;
    if (!window || !limits)
      throw new Refusal('OUT_OF_RESOURCE', `every memory window of socket ${socket.number} is in use`);
    const place = (size: number): number | undefined =>
      core.resources.memory.place(
        { size, sharing: 'exclusive' },
        size,
        (base) => base >= limits.firstByte && base + size - 1 <= limits.lastByte,
      );
    let size = Math.max(wanted, limits.minSize);
    let base = place(size);
    while (base === undefined && size > limits.minSize) {
      size /= 2;
      base = place(size);
    }
    if (base === undefined) {
      throw new Refusal(
        'OUT_OF_RESOURCE',
        `no host memory is free for a ${formatSize(size)} window onto the card`,
      );
    }
    this.base = base;
    this.size = size;
    this.step = limits.reqOffset;
    this.window = window;
    window.taken = true;
    this.grant = core.resources.memory.grant({ base, size, sharing: 'exclusive', socket });
  }

  /** Brings a card address into view and returns its host address. The view runs on to `base + size`. */
  reach(access: Access, address: number): number {
    const { ss } = this.core;
    const { adapter, window } = this.window;
    const was = this.access;
    if (
      was?.space !== access.space ||
      address < this.offset ||
      address >= this.offset + this.size ||
      was.speed !== access.speed ||
      was.wide !== access.wide
    ) {
      if (was?.speed !== access.speed || was.wide !== access.wide) this.setWindow(access, WS.ENABLED);
      this.access = access;
      const offset = address - (address % Math.max(this.step, this.size));
      ss.SetPage({
        adapter,
        window,
        page: 0,
        offset,
        state: PS.ENABLED | (access.space === 'attribute' ? PS.ATTRIBUTE : 0),
      });
      this.offset = offset;
    }
    return this.base + address - this.offset;
  }

  read8(space: Space, address: number): number {
    return this.core.host.read8(this.reach(carefully(space), address));
  }

  write8(space: Space, address: number, value: number): void {
    this.core.host.write8(this.reach(carefully(space), address), value);
  }

  close(): void {
    if (this.access) this.setWindow(this.access, 0);
    this.window.taken = false;
    this.core.resources.memory.release(this.grant);
  }

  private setWindow({ speed, wide }: Access, state: number): void {
    const { adapter, window } = this.window;
    const { base, size } = this;
    this.core.ss.SetWindow({
      adapter,
      window,
      socket: this.card.socket.at.socket,
      base,
      size,
      speed,
      state: state | (wide ? WS.BIT16 : 0),
    });
  }
}

/** Opens an aperture for the length of `body`, powering the card first if need be. Refuses with NO_CARD if it is pulled meanwhile. */
export function withAperture<T>(
  core: Core,
  card: InsertedCard,
  body: (aperture: Aperture) => T,
  size?: number,
): T {
  const aperture = new Aperture(core, card, size);
  try {
    core.lifecycle.wake(card);
    const result = body(aperture);
    core.checkStillThere(card);
    return result;
  } finally {
    aperture.close();
  }
}
