/** Ranges of ports. An adapter has few I/O windows, so neighbouring ranges in one socket may share one. */
import { WS } from '../../socketservices/handler.ts';
import { Refusal } from '../../socketservices/status.ts';
import { hexRange, plural } from '../../trace/format.ts';
import type { InsertedCard } from '../core/card.ts';
import type { Client } from '../core/clients.ts';
import type { Core } from '../core/core.ts';
import { join, overlaps, type Range, type Run } from '../core/pool.ts';
import type { HardwareWindow, Slot, Socket } from '../core/socket.ts';
import { configurationsOf, FunctionStates, type Window } from './function-state.ts';
import { sharingOf, type WindowWish } from './memory-windows.ts';

const hardwareOf = (socket: Socket): HardwareWindow[] => socket.windows.filter((window) => window.info.io);

export class IoWindows {
  private readonly states: FunctionStates;
  private readonly routed = new Map<HardwareWindow, Run>();

  constructor(private readonly core: Core) {
    this.states = core.part(FunctionStates);
  }

  /** Where a function's ranges would go. Changes nothing. `noRoom` is the status for a range that may lie anywhere. */
  plan({ socket }: Slot, wishes: readonly WindowWish[], noRoom: 'IN_USE' | 'OUT_OF_RESOURCE'): Range[] {
    const { io } = this.core.resources;
    const hardware = hardwareOf(socket);
    const limits = hardware[0]?.info.io;
    if (!limits) throw new Refusal('OUT_OF_RESOURCE', `socket ${socket.number} has no I/O windows`);
    const held = socket.slots.flatMap((slot) => this.states.ioWindowsOf(slot)).map((window) => window.grant);
    const planned: Range[] = [];
    const fits = (range: Range): boolean =>
      join([...held, ...planned, range], hardware.length, 0).length <= hardware.length;
    const fixed = wishes.filter((wish) => wish.base !== 0);
    for (const wish of wishes) {
      const size = wish.size || limits.minSize;
      if (size > limits.maxSize)
        throw new Refusal('BAD_SIZE', `an I/O window holds at most ${limits.maxSize} ports, not ${size}`);
      const terms = { size, lines: wish.speedOrLines, ...sharingOf(wish.attributes) };
      const clashes = (base: number, others: readonly Range[]): boolean =>
        others.some((other) => overlaps(other, { base, size }));
      const align = 2 ** Math.ceil(Math.log2(size));
      const anywhere = (accept: (range: Range) => boolean): number | undefined =>
        io.place(
          terms,
          align,
          (base) => base > 0 && !clashes(base, [...planned, ...fixed]) && accept({ base, size }),
        );
      const base = wish.base || (anywhere(fits) ?? anywhere(() => true));
      if (base === undefined)
        throw new Refusal(noRoom, `no ${plural(size, 'port')} in a row, aligned to ${align}, are free`);
      if (base + size - 1 > limits.lastByte || clashes(base, planned)) {
        throw new Refusal(
          'BAD_BASE',
          `ports ${hexRange(base, size)} ${clashes(base, planned) ? 'overlap another range of the same request' : 'run past the end of I/O space'}`,
        );
      }
      const obstacle = io.obstacle({ base, ...terms });
      if (obstacle) throw new Refusal(wish.attributes.firstShared ? noRoom : 'IN_USE', obstacle);
      if (!fits({ base, size })) {
        throw new Refusal(
          'OUT_OF_RESOURCE',
          `socket ${socket.number} has ${plural(hardware.length, 'I/O window')}, too few to reach ports ${hexRange(base, size)} as well`,
        );
      }
      planned.push({ base, size });
    }
    return planned;
  }

  /** Reserves the ports. They reach the card only once its function is configured. */
  open(
    client: Client,
    card: InsertedCard,
    slot: Slot,
    wishes: readonly WindowWish[],
    noRoom: 'IN_USE' | 'OUT_OF_RESOURCE',
  ): Window[] {
    const { resources, holdings } = this.core;
    const ranges = this.plan(slot, wishes, noRoom);
    this.states.windows.checkRoom(wishes.length);
    return wishes.map(({ attributes, speedOrLines }, index) => {
      const range = ranges[index] as Range;
      return this.states.windows.add((handle) => ({
        handle,
        client,
        card,
        slot,
        grant: resources.io.grant({
          ...range,
          lines: speedOrLines,
          ...sharingOf(attributes),
          client,
          socket: slot.socket,
        }),
        holding: holdings.add({ client, card, what: resources.io.describe(range) }),
        attributes,
        speedOrLines,
        pages: [],
      }));
    });
  }

  close(window: Window): void {
    this.states.windows.delete(window.handle);
    this.core.resources.io.release(window.grant);
    this.core.holdings.release(window.holding);
  }

  /** Opens the adapter's windows onto the ports of every configured function, and closes the rest. */
  route(card: InsertedCard, afterReset = false): void {
    if (card.cardBus) {
      card.cardBus.route();
      return;
    }
    const { socket } = card;
    const hardware = hardwareOf(socket);
    const windows = card.gone
      ? []
      : configurationsOf(this.core, card).flatMap(({ slot }) => this.states.ioWindowsOf(slot));
    const runs = join(
      windows.map(({ grant: { base, size }, attributes: { wide } }) => ({ base, size, wide })),
      hardware.length,
    );
    hardware.forEach((each, index) => {
      const [was, run] = [this.routed.get(each), runs[index]];
      const range = run ?? was;
      if (
        !range ||
        (!afterReset && run?.base === was?.base && run?.size === was?.size && run?.wide === was?.wide)
      )
        return;
      const state = WS.IO | (run ? WS.ENABLED : 0) | (run?.wide ? WS.BIT16 : 0);
      this.core.ss.SetWindow({
        adapter: each.adapter,
        window: each.window,
        socket: socket.at.socket,
        base: range.base,
        size: range.size,
        speed: 0,
        state,
      });
      if (run) this.routed.set(each, run);
      else this.routed.delete(each);
    });
  }

  /** The first range that a hardware window leads to. */
  behind(socket: Socket, hardware: HardwareWindow): Window | undefined {
    const run = this.routed.get(hardware);
    return (
      run &&
      socket.slots
        .flatMap((slot) => this.states.ioWindowsOf(slot))
        .find((window) => overlaps(window.grant, run))
    );
  }
}
