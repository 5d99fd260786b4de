/** One card's flash as its MTD serves it: which pairs are busy, and each request's steps. */
import {
  formatDuration,
  formatSize,
  hex,
  type MtdRequest,
  type MtdWait,
} from '../../cardservices/client-api.ts';
import { ms } from '../../emulator/host.ts';
import type { Algorithm, Failure } from './algorithm.ts';
import type { Port } from './port.ts';

/** In milliseconds. READY is shared by all the chips, so each look may find that ours are still busy. */
const ERASE = { readyTimeout: 2000, poll: 100, deadman: 12_000 } as const;

export interface Wait {
  readonly wait: MtdWait;
  readonly timeoutMs?: number;
}

/** One call of the MTD. */
export interface Turn {
  readonly request: MtdRequest;
  readonly buffer: Uint8Array;
  readonly port: Port;
}

/** Yields what it must wait for, and is resumed with the next turn. */
type Steps<T> = Generator<Wait, T, Turn>;

interface Task {
  readonly pairs: readonly number[];
  readonly steps: Steps<Failure | undefined>;
}

export class Media {
  /** Requests that have begun to erase, by their destination. */
  private readonly tasks = new Map<number, Task>();
  /** Pairs that never finished and cannot be stopped. They answer every read with status. */
  private readonly hung = new Set<number>();

  constructor(
    private readonly algorithm: Algorithm,
    /** The card address of the first pair. */
    private readonly base: number,
    readonly pageRegister: number | undefined,
    /** What Vpp goes back to, in tenths of a volt. */
    private readonly vcc: number,
  ) {}

  /** A reset has stopped the chips. Card Services makes each unfinished request again. */
  reset(): void {
    this.tasks.clear();
    this.hung.clear();
  }

  /** Returns nothing once the request is done. */
  serve(turn: Turn): Wait | Failure | undefined {
    const { service, srcCardOffset, destCardOffset, transferLength } = turn.request;
    const { command } = service;
    const started =
      service.readyContinued || service.timeoutContinued ? this.tasks.get(destCardOffset) : undefined;
    if (started) return this.advance(turn, started);

    const size = command === 'erase' ? 2 ** transferLength : transferLength;
    const sources = command === 'read' || command === 'copy' ? this.pairsOf(srcCardOffset, size) : [];
    const pairs = command === 'read' ? [] : this.pairsOf(destCardOffset, size);
    const needed = [...sources, ...pairs];
    const dead = needed.find((pair) => this.hung.has(pair));
    if (dead !== undefined) {
      return {
        status: command === 'read' ? 'READ_FAILURE' : 'WRITE_FAILURE',
        reason: `chip pair ${dead} is still stuck in an earlier operation`,
      };
    }
    if ([...this.tasks.values()].some((task) => task.pairs.some((pair) => needed.includes(pair)))) {
      return { wait: 'MTD_WAITREQ' };
    }
    if (command === 'read') {
      turn.port.transfer('read', srcCardOffset, turn.buffer);
      return undefined;
    }

    const { blockSize, vpp } = this.algorithm;
    const aligned = (destCardOffset - this.base) % blockSize === 0;
    const whole = aligned && size % blockSize === 0;
    if (command === 'erase' && !whole) {
      return {
        status: aligned ? 'BAD_SIZE' : 'BAD_OFFSET',
        reason: `these chips erase whole blocks of ${formatSize(blockSize)}`,
      };
    }
    const erases = command === 'erase' || (whole && !service.disableErase);
    // A socket's 12 V supply is good for one erase at a time.
    if (erases && vpp && this.tasks.size > 0) return { wait: 'MTD_WAITPOWER' };
    const raised = vpp ? turn.port.mat.MTDHelperEntry.MTDSetVpp({ vpp1: vpp, vpp2: vpp }) : undefined;
    if (raised && !raised.ok) return raised;
    return this.advance(turn, { pairs, steps: this.change(turn, erases ? size : 0) });
  }

  private advance(turn: Turn, task: Task): Wait | Failure | undefined {
    const { port, request } = turn;
    const next = task.steps.next(turn);
    if (!next.done) {
      this.tasks.set(request.destCardOffset, task);
      return next.value;
    }
    this.tasks.delete(request.destCardOffset);
    if (next.value) this.readArray(port, task.pairs);
    const more = !next.value && !request.service.last;
    if (this.algorithm.vpp && this.tasks.size === 0 && !more)
      port.mat.MTDHelperEntry.MTDSetVpp({ vpp1: this.vcc, vpp2: this.vcc });
    return next.value;
  }

  private *change(first: Turn, eraseSize: number): Steps<Failure | undefined> {
    const { destCardOffset: dest, service } = first.request;
    let turn = first;
    for (let block = dest; block < dest + eraseSize; block += this.algorithm.blockSize) {
      this.algorithm.startErase(turn.port, block);
      let result: Failure | 'busy' | undefined = 'busy';
      for (let waited = 0, earlyReady = false; result === 'busy'; ) {
        if (waited >= ERASE.deadman)
          return this.giveUp(
            turn.port,
            block,
            `erasing the block at ${hex(block)} within ${formatDuration(ms(waited))}`,
          );
        const timeoutMs = earlyReady ? ERASE.poll : ERASE.readyTimeout;
        turn = yield { wait: earlyReady ? 'MTD_WAITTIMER' : 'MTD_WAITRDY', timeoutMs };
        earlyReady = turn.request.service.readyContinued;
        if (turn.request.service.timeoutContinued) waited += timeoutMs;
        result = this.algorithm.eraseResult(turn.port, block);
      }
      if (result) return result;
      this.readArray(turn.port, this.pairsOf(block, 1));
    }
    if (service.command === 'erase') return undefined;
    const { port, buffer } = turn;
    // Each word pulses READY, which is no news for anybody.
    port.mat.MTDHelperEntry.MTDRDYMask({ enable: false });
    const failure = this.program(port, dest, buffer);
    if (failure) this.readArray(port, this.pairsOf(dest, buffer.length));
    port.mat.MTDHelperEntry.MTDRDYMask({ enable: true });
    return failure ?? (service.verify ? this.verify(port, dest, buffer) : undefined);
  }

  private program(port: Port, dest: number, data: Uint8Array): Failure | undefined {
    const end = dest + data.length;
    // Half a word is filled out with what the other chip holds already.
    const before = dest & 1 ? port.readAt(dest - 1) & 0xff : 0;
    const after = end & 1 ? port.readAt(end - 1) >> 8 : 0;
    for (const pair of this.pairsOf(dest, data.length)) this.algorithm.prepare?.(port, this.startOf(pair));
    for (let address = dest - (dest & 1); address < end; address += 2) {
      const low = address < dest ? before : (data[address - dest] ?? 0);
      const high = address + 1 === end ? after : (data[address + 1 - dest] ?? 0);
      const result = this.algorithm.program(port, address, low | (high << 8));
      if (result === 'busy') return this.giveUp(port, address, `programming the word at ${hex(address)}`);
      if (result) return result;
    }
    this.readArray(port, this.pairsOf(dest, data.length));
    return undefined;
  }

  private verify(port: Port, dest: number, data: Uint8Array): Failure | undefined {
    if (port.transfer('compare', dest, data)) return undefined;
    const found = new Uint8Array(data.length);
    port.transfer('read', dest, found);
    const wrong = data.findIndex((byte, index) => byte !== found[index]);
    const reason = `the byte at ${hex(dest + wrong)} reads ${hex(found[wrong] ?? 0)}, not ${hex(data[wrong] ?? 0)}; only an erase turns a 0 back into a 1`;
    return { status: 'WRITE_FAILURE', reason };
  }

  private giveUp(port: Port, address: number, doing: string): Failure {
    const [pair = 0] = this.pairsOf(address, 1);
    if (this.algorithm.abort) this.algorithm.abort(port, pair);
    else this.hung.add(pair);
    return { status: 'WRITE_FAILURE', reason: `a chip did not finish ${doing}` };
  }

  private readArray(port: Port, pairs: readonly number[]): void {
    for (const pair of pairs) this.algorithm.readArray(port, this.startOf(pair), pair);
  }

  private startOf(pair: number): number {
    return this.base + pair * this.algorithm.pairSize;
  }

  private pairsOf(address: number, size: number): number[] {
    const [first = 0, last = 0] = [address, address + size - 1].map((at) =>
      Math.floor((at - this.base) / this.algorithm.pairSize),
    );
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  }
}
