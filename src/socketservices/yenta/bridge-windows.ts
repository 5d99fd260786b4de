/** The two memory and two I/O windows through which a bridge passes cycles to a CardBus card. */
import type { BridgeWindow } from '../adapter.ts';
import { type BridgeWindowSettings, BWS, WC, WCH, type WindowInfo, type WindowLimits } from '../handler.ts';
import type { PciFunction } from './pci.ts';
import { BRIDGE, WINDOWS } from './registers.ts';

/** A window whose base and limit are both 0 is off, so the first step of each space is out of reach. */
function limits(step: number, space: number): WindowLimits {
  const caps = WCH.BASE | WCH.SIZE | WCH.ENABLE;
  return { caps, firstByte: step, lastByte: space - 1, minSize: step, maxSize: space - step, reqGran: step };
}

const PAGE = 0x1000;
const MEMORY = { ...limits(PAGE, 2 ** 32), reqBase: PAGE, reqOffset: 0, slowest: 0, fastest: 0 };
const IO = { ...limits(4, 2 ** 32), addrLines: 32 };

export class YentaBridgeWindow implements BridgeWindow {
  readonly info: WindowInfo;
  settings: BridgeWindowSettings;

  constructor(
    private readonly bridge: PciFunction,
    socket: number,
    private readonly slot: number,
  ) {
    const sockets = 1 << socket;
    this.info =
      slot < 2 ? { wndCaps: WC.COMMON, sockets, memory: MEMORY } : { wndCaps: WC.IO, sockets, io: IO };
    const { firstByte, minSize } = slot < 2 ? MEMORY : IO;
    this.settings = { socket, base: firstByte, size: minSize, state: slot < 2 ? 0 : BWS.IO };
    this.place(0, 0);
  }

  set(settings: BridgeWindowSettings): void {
    const { base, size, state } = settings;
    this.close();
    this.settings = settings;
    if (!(state & BWS.ENABLED)) return;
    const prefetch = BRIDGE.PREFETCH_0 << this.slot;
    if (this.info.memory) this.bridge.modify(BRIDGE.offset, state & BWS.PREFETCH ? prefetch : 0, prefetch);
    this.place(base, base + size - 1);
  }

  close(): void {
    if (this.settings.state & BWS.ENABLED) this.place(0, 0);
    this.settings = { ...this.settings, state: this.settings.state & ~BWS.ENABLED };
  }

  /** Between the two writes the limit lies below the base, so the window never holds more than it should. */
  private place(first: number, last: number): void {
    const base = WINDOWS.offset + this.slot * WINDOWS.stride;
    const writes = [
      [base, first],
      [base + 4, last],
    ] as const;
    for (const [offset, value] of last ? writes : writes.toReversed()) this.bridge.write(offset, value);
  }
}
