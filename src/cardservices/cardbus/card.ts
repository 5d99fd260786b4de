/** A CardBus card's configuration spaces, and the base address registers through which all else on it is reached (3.3.2). */
import { BWS } from '../../socketservices/handler.ts';
import { Refusal } from '../../socketservices/status.ts';
import { formatSize, hex } from '../../trace/format.ts';
import { type Access, Aperture, type MemoryCycles } from '../core/aperture.ts';
import type { InsertedCard } from '../core/card.ts';
import type { Core } from '../core/core.ts';
import { endOf, type Grant, join, type Range } from '../core/pool.ts';
import { cardBusMemoryOf } from '../core/resources.ts';
import { type HardwareWindow, MAX_FUNCTIONS } from '../core/socket.ts';

export const CONFIG = {
  id: 0x00,
  command: 0x04,
  headerType: 0x0e,
  bist: 0x0f,
  firstBar: 0x10,
  cisPointer: 0x28,
  rom: 0x30,
} as const;
export const COMMAND = {
  IO: 0x01,
  MEMORY: 0x02,
  BUS_MASTER: 0x04,
  INVALIDATE: 0x10,
  PALETTE_SNOOP: 0x20,
} as const;

/** The expansion ROM counts as the seventh base address register. */
export const ROM_BAR = 7;
export const barLocation = (bar: number): number =>
  bar === ROM_BAR ? CONFIG.rom : CONFIG.firstBar + 4 * (bar - 1);

const ABSENT = 0xffffffff;
const MULTIFUNCTION = 0x80;
const ONE_MEGABYTE = 0x100000;

export interface BarRef {
  readonly function: number;
  readonly bar: number;
}

export interface Bar extends BarRef {
  readonly size: number;
  readonly io: boolean;
}

/** A BAR that has an address. Ports answer only while their function is configured, whatever `enabled` says. */
export interface Mapping extends Range {
  readonly bar: Bar;
  enabled: boolean;
}

export const barName = ({ bar }: BarRef): string => (bar === ROM_BAR ? 'the expansion ROM' : `BAR ${bar}`);

export class CardBusCard {
  functions = 0;
  private readonly bars: Bar[] = [];
  private readonly mappings = new Set<Mapping>();
  /** What was last written to each BAR and bridge window, so that only changes are. */
  private readonly written = new Map<Bar | HardwareWindow, string>();

  constructor(
    private readonly core: Core,
    private readonly card: InsertedCard,
  ) {}

  /** Reads 1, 2 or 4 bytes at a place aligned to that size. */
  read(fn: number, location: number, bytes = 4): number {
    const { data } = this.access(fn, 0, location, 0);
    return (data >>> (8 * (location & 3))) % 256 ** bytes;
  }

  write(fn: number, location: number, value: number, bytes = 4): void {
    const shift = 8 * (location & 3);
    const mask = (256 ** bytes - 1) << shift;
    let rest = bytes === 4 ? 0 : this.read(fn, location & ~3) & ~mask;
    // Status bits clear when they are written back as 1.
    if ((location & ~3) === CONFIG.command) rest &= 0xffff;
    this.access(fn, 1, location, (rest | ((value << shift) & mask)) >>> 0);
  }

  setCommand(fn: number, mask: number, bits: number): void {
    const command = this.read(fn, CONFIG.command, 2);
    if ((command & mask) !== bits) this.write(fn, CONFIG.command, (command & ~mask) | bits);
  }

  /** Counts the functions, and sizes their BARs by writing ones to them. */
  probe(): void {
    if (this.functions > 0) return;
    const most = this.read(0, CONFIG.headerType, 1) & MULTIFUNCTION ? MAX_FUNCTIONS : 1;
    for (let fn = 0; fn < most && this.read(fn, CONFIG.id) !== ABSENT; fn++) {
      for (let bar = 1; bar <= ROM_BAR; bar++) {
        this.write(fn, barLocation(bar), bar === ROM_BAR ? ABSENT - 1 : ABSENT);
        const value = this.read(fn, barLocation(bar));
        this.write(fn, barLocation(bar), 0);
        const io = bar !== ROM_BAR && (value & 1) === 1;
        const address = value & (io ? ~0x3 : ~0xf);
        if (address) this.bars.push({ function: fn, bar, io, size: (address & -address) >>> 0 });
      }
      this.functions = fn + 1;
    }
  }

  barsOf(fn: number): Bar[] {
    return this.bars.filter((bar) => bar.function === fn);
  }

  bar(ref: BarRef): Bar {
    const bar = this.barsOf(ref.function).find((each) => each.bar === ref.bar);
    if (bar) return bar;
    const has = this.barsOf(ref.function).map((each) => each.bar);
    throw new Refusal(
      'BAD_ATTRIBUTE',
      `name one of the function's base address registers (${has.join(', ') || 'it has none'}), not ${ref.bar}`,
    );
  }

  mappingOf(bar: Bar): Mapping | undefined {
    return [...this.mappings].find((mapping) => mapping.bar === bar);
  }

  /** Where a BAR would go: at `base`, or with 0 anywhere. Changes nothing. */
  place(bar: Bar, base: number, below1MB = false): Range {
    const { socket } = this.card;
    const windows = this.bridgeWindows(bar.io);
    const limits = windows[0]?.info[bar.io ? 'io' : 'memory'];
    if (!limits)
      throw new Refusal(
        'OUT_OF_RESOURCE',
        `socket ${socket.number} has no bridge window for ${barName(bar)}`,
      );
    const pool = bar.io ? this.core.resources.io : this.core.resources.memory;
    const size = Math.max(bar.size, limits.reqGran);
    const last = below1MB ? ONE_MEGABYTE - 1 : limits.lastByte;
    const own = cardBusMemoryOf(socket.number);
    const isOwn = (range: Range): boolean => !bar.io && range.base >= own.base && endOf(range) <= endOf(own);
    const legal = (at: number): boolean => at % size === 0 && at >= limits.firstByte && at + size - 1 <= last;
    // A bridge window may span the gaps in this socket's own memory, but no addresses that others may get.
    const reachable = (at: number): boolean => {
      const ranges = [...[...this.mappings].filter((each) => each.bar.io === bar.io), { base: at, size }];
      const spanned = [...join(ranges.filter(isOwn), 1), ...ranges.filter((range) => !isOwn(range))];
      return join(spanned, windows.length, 0).length <= windows.length;
    };
    const anywhere = (accept: (at: number) => boolean): number | undefined =>
      pool.place(
        { size, sharing: 'exclusive' },
        size,
        (at) => at > 0 && accept(at) && legal(at) && reachable(at),
      );
    const chosen = base || (anywhere((at) => isOwn({ base: at, size })) ?? anywhere(() => true));
    if (chosen === undefined)
      throw new Refusal(
        'OUT_OF_RESOURCE',
        `no ${bar.io ? 'ports are' : 'host memory is'} free for the ${formatSize(size)} of ${barName(bar)}`,
      );
    if (!legal(chosen))
      throw new Refusal(
        'BAD_BASE',
        `${barName(bar)} must start at a multiple of ${hex(size)} and lie within ${hex(limits.firstByte)}-${hex(last)}`,
      );
    const obstacle = pool.obstacle({ base: chosen, size, sharing: 'exclusive' });
    if (obstacle) throw new Refusal('IN_USE', obstacle);
    if (!reachable(chosen))
      throw new Refusal(
        'OUT_OF_RESOURCE',
        `the bridge's ${windows.length} windows cannot reach ${hex(chosen)} as well`,
      );
    return { base: chosen, size };
  }

  map(mapping: Mapping): Mapping {
    this.mappings.add(mapping);
    this.route();
    return mapping;
  }

  unmap(mapping: Mapping | undefined): void {
    if (mapping && this.mappings.delete(mapping)) this.route();
  }

  /** After a reset, which clears every BAR and bridge window. */
  restore(): void {
    this.written.clear();
    this.route();
  }

  /** Brings the BARs, the Command registers and the bridge's windows into line with the mappings. */
  route(): void {
    const { card } = this;
    const answers = ({ bar, enabled }: Mapping): boolean =>
      bar.io ? card.slots[bar.function]?.configuredBy !== undefined : enabled;
    const live = card.gone ? [] : [...this.mappings].filter(answers);
    for (const bar of card.gone ? [] : this.bars) {
      const base = live.find((mapping) => mapping.bar === bar)?.base ?? 0;
      if (!this.changes(bar, base ? hex(base) : '')) continue;
      this.write(bar.function, barLocation(bar.bar), base + Number(base > 0 && bar.bar === ROM_BAR));
      const decodes = (io: boolean): boolean =>
        live.some((each) => each.bar.function === bar.function && each.bar.io === io);
      this.setCommand(
        bar.function,
        COMMAND.IO | COMMAND.MEMORY,
        (decodes(true) ? COMMAND.IO : 0) | (decodes(false) ? COMMAND.MEMORY : 0),
      );
    }
    for (const io of [false, true]) {
      const windows = this.bridgeWindows(io);
      const runs = join(
        live.filter((mapping) => mapping.bar.io === io),
        windows.length,
      );
      for (const [index, hardware] of windows.entries()) {
        const run = runs[index];
        if (!this.changes(hardware, run ? `${run.base}+${run.size}` : '')) continue;
        const at = { adapter: hardware.adapter, window: hardware.window };
        const { base, size } = run ?? this.core.ss.GetBridgeWindow(at);
        this.core.ss.SetBridgeWindow({
          ...at,
          socket: card.socket.at.socket,
          base,
          size,
          state: (io ? BWS.IO : 0) | (run ? BWS.ENABLED : 0),
        });
      }
    }
  }

  /** A memory BAR for Card Services' own use. One that a client has mapped stays where it is. */
  aperture(ref: BarRef): Aperture {
    const bar = this.bar(ref);
    if (bar.io) throw new Refusal('BAD_ATTRIBUTE', `${barName(bar)} holds ports, not memory`);
    this.core.lifecycle.wake(this.card);
    const { memory } = this.core.resources;
    const shared = this.mappingOf(bar);
    const { base, size } = shared ?? this.place(bar, 0);
    const grant: Grant | undefined = shared
      ? undefined
      : memory.grant({ base, size, sharing: 'exclusive', socket: this.card.socket });
    const mapping = this.map({ bar, base, size, enabled: true });
    return new BarAperture(this.card, base, bar.size, this.core.host, () => {
      this.unmap(mapping);
      if (grant) memory.release(grant);
    });
  }

  private changes(target: Bar | HardwareWindow, value: string): boolean {
    const was = this.written.get(target) ?? '';
    this.written.set(target, value);
    return was !== value;
  }

  private bridgeWindows(io: boolean): HardwareWindow[] {
    return this.card.socket.bridgeWindows.filter(({ info }) => (io ? info.io : info.memory));
  }

  /** A card that is leaving reads as all ones, as it would on the bus; whoever asked finds out why. */
  private access(fn: number, action: number, location: number, data: number): { data: number } {
    try {
      return this.core.ss.AccessConfigurationSpace({
        ...this.card.socket.at,
        function: fn,
        action,
        location: location & ~3,
        data,
      });
    } catch (error) {
      if (error instanceof Refusal && error.status === 'NO_CARD') return { data: ABSENT };
      throw error;
    }
  }
}

class BarAperture extends Aperture {
  constructor(
    card: InsertedCard,
    readonly base: number,
    readonly size: number,
    readonly cycles: MemoryCycles,
    readonly close: () => void,
  ) {
    super(card);
  }

  reach(_access: Access, address: number): number {
    if (address >= this.size)
      throw new Refusal(
        'BAD_OFFSET',
        `${hex(address)} is beyond the ${formatSize(this.size)} of its base address register`,
      );
    return this.base + address;
  }
}
