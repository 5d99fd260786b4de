/**
 * An 8237 with its page registers: channels 0-3, which move bytes between a device and system memory.
 * Every mode runs as single transfers, each on a request; software requests and memory-to-memory are not modelled.
 */
import type { CycleShape } from '../../trace/cycle.ts';
import { hex } from '../../trace/format.ts';
import type { Clock, Timer } from '../clock.ts';
import { Faults } from '../faults.ts';
import type { Bus } from './bus.ts';
import { ISA_TIMING } from './cycle.ts';
import type { SystemRam } from './ram.ts';
import { type BusDevice, type HostSpace, PlainTarget, type Target } from './target.ts';

const PORT = {
  COMMAND_STATUS: 0x08,
  MASK: 0x0a,
  MODE: 0x0b,
  CLEAR_FLIP_FLOP: 0x0c,
  MASTER_CLEAR: 0x0d,
  CLEAR_MASKS: 0x0e,
  ALL_MASKS: 0x0f,
} as const;
/** By channel. */
const PAGE_PORTS = [0x87, 0x83, 0x81, 0x82];
const MODE = { TYPE: 0x0c, TO_MEMORY: 0x04, FROM_MEMORY: 0x08, AUTO_INIT: 0x10, DOWN: 0x20 } as const;
const COMMAND_DISABLE = 0x04;
const SET_MASK = 0x04;

/** What is wired to a channel's DREQ and DACK#. */
export interface DmaDevice {
  readonly requesting: boolean;
  /** `write` is towards the device; `terminal` marks the last transfer of the count. */
  dmaShape(write: boolean, terminal: boolean): CycleShape;
  dmaTransfer(shape: CycleShape, value: number): number;
}

class Channel {
  /** The address, then the count less one: as written, and as they stand. */
  readonly base = new Uint16Array(2);
  readonly current = new Uint16Array(2);
  readonly devices: DmaDevice[] = [];
  page = 0;
  mode = 0;

  get requester(): DmaDevice | undefined {
    return this.devices.find((device) => device.requesting);
  }
}

export class DmaController extends PlainTarget implements BusDevice {
  private readonly channels = PAGE_PORTS.map(() => new Channel());
  private readonly grant: Timer;
  private readonly faults: Faults;
  private masks = 0x0f;
  private terminals = 0;
  private disabled = false;
  private highByte = false;

  constructor(
    private readonly clock: Clock,
    private readonly bus: Bus,
    private readonly ram: SystemRam,
  ) {
    super('io', 'the DMA controller', true);
    this.grant = clock.timer(() => this.serve());
    this.faults = new Faults(clock, { layer: 'host' });
  }

  connect(channel: number, device: DmaDevice): void {
    this.channel(channel).devices.push(device);
  }

  /** A DREQ may have risen. */
  arbitrate(): void {
    if (!this.grant.armed && this.winner() >= 0) this.grant.start(ISA_TIMING.dmaLatency.ns);
  }

  decode(space: HostSpace, port: number): Target[] {
    return space === 'io' && (port <= PORT.ALL_MASKS || PAGE_PORTS.includes(port)) ? [this] : [];
  }

  override transfer({ write }: CycleShape, port: number, value: number): number {
    if (port < PORT.COMMAND_STATUS) return this.counter(this.channel(port >> 1), port & 1, write, value);
    const paged = this.channels[PAGE_PORTS.indexOf(port)];
    if (!write) return paged?.page ?? (port === PORT.COMMAND_STATUS ? this.readStatus() : 0xff);
    if (paged) paged.page = value;
    else this.command(port, value);
    this.arbitrate();
    return value;
  }

  private channel(number: number): Channel {
    return this.channels[number & 3] as Channel;
  }

  private counter({ base, current }: Channel, which: number, write: boolean, value: number): number {
    const shift = this.highByte ? 8 : 0;
    this.highByte = !this.highByte;
    if (write) current[which] = base[which] = ((base[which] ?? 0) & ~(0xff << shift)) | (value << shift);
    return ((current[which] ?? 0) >> shift) & 0xff;
  }

  private readStatus(): number {
    const { terminals } = this;
    this.terminals = 0;
    return this.channels.reduce(
      (bits, { requester }, n) => (requester ? bits | (0x10 << n) : bits),
      terminals,
    );
  }

  private command(port: number, value: number): void {
    const bit = 1 << (value & 3);
    if (port === PORT.COMMAND_STATUS) this.disabled = (value & COMMAND_DISABLE) !== 0;
    else if (port === PORT.MASK) this.masks = value & SET_MASK ? this.masks | bit : this.masks & ~bit;
    else if (port === PORT.MODE) this.channel(value).mode = value;
    else if (port === PORT.CLEAR_FLIP_FLOP) this.highByte = false;
    else if (port === PORT.CLEAR_MASKS) this.masks = 0;
    else if (port === PORT.ALL_MASKS) this.masks = value & 0x0f;
    else if (port === PORT.MASTER_CLEAR) {
      this.masks = 0x0f;
      this.terminals = 0;
      this.disabled = this.highByte = false;
    }
  }

  /** The lowest channel has priority. */
  private winner(): number {
    if (this.disabled) return -1;
    return this.channels.findIndex((channel, n) => !(this.masks & (1 << n)) && channel.requester);
  }

  private serve(): void {
    const { bus, clock } = this;
    if (clock.now < bus.freeAt) {
      this.grant.start(bus.freeAt - clock.now);
      return;
    }
    const number = this.winner();
    const channel = this.channels[number];
    const device = channel?.requester;
    if (!channel || !device) return;
    const { current, mode } = channel;
    const [offset = 0, count = 0] = current;
    const address = channel.page * 0x1_0000 + offset;
    const shape = device.dmaShape((mode & MODE.TYPE) === MODE.FROM_MEMORY, count === 0);
    bus.run(shape, address, 0, () => {
      // The address wraps within its page.
      current.set([offset + (mode & MODE.DOWN ? -1 : 1), count - 1]);
      const move = (): number => this.move(device, shape, address, mode);
      return count === 0 ? clock.trace.within(this.finish(number), move) : move();
    });
    this.arbitrate();
  }

  private move(device: DmaDevice, shape: CycleShape, address: number, mode: number): number {
    const { bytes } = this.ram;
    if (mode & MODE.TYPE && address >= bytes.length) {
      this.faults.report(
        'DMA misses memory',
        () => `DMA reaches ${hex(address)}, where there is no system memory.`,
      );
    }
    const data = device.dmaTransfer(shape, bytes[address] ?? 0xff);
    if ((mode & MODE.TYPE) === MODE.TO_MEMORY) bytes[address] = data;
    return data;
  }

  /** Returns the record of the terminal count. */
  private finish(number: number): number {
    const { base, current, mode } = this.channel(number);
    this.terminals |= 1 << number;
    if (mode & MODE.AUTO_INIT) current.set(base);
    else this.masks |= 1 << number;
    const next = mode & MODE.AUTO_INIT ? 'starts again' : 'masks itself';
    const text = `DMA channel ${number} moves the last byte of its count, signals terminal count and ${next}.`;
    return this.clock.trace.add({ layer: 'host', kind: 'step', name: 'Terminal count', text });
  }
}
