/** A converter of our own design that plays or records 8-bit samples, one DMA transfer for each. */
import { plural } from '../../../trace/format.ts';
import { seconds } from '../../host.ts';
import type { CardTimer, DreqPin, FunctionLink, IoDevice } from '../device.ts';

const PORT = { CONTROL: 0, STATUS: 1, RATE: 2, COUNT: 4, SUM: 6, SAMPLE: 7 } as const;
const CONTROL = { RUN: 0x01, INTERRUPT: 0x02, RECORD: 0x04, LOOP: 0x08 } as const;
const STATUS = { TERMINAL: 0x01, LATE: 0x02 } as const;
const PORTS = 8;
const DEFAULT_RATE = 8000;

export class SoundFunction implements IoDevice {
  readonly ports = PORTS;
  private readonly registers = new DataView(new ArrayBuffer(PORTS));
  private link: FunctionLink | undefined = undefined;
  private clock: CardTimer | undefined = undefined;
  private waiting = false;

  constructor(readonly dreqPin: DreqPin) {}

  attach(link: FunctionLink): void {
    this.link = link;
    this.clock = link.card.timer(() => this.tick());
  }

  reset(): void {
    new Uint8Array(this.registers.buffer).fill(0);
    this.registers.setUint16(PORT.RATE, DEFAULT_RATE, true);
    this.stop();
  }

  read(offset: number): number {
    return this.registers.getUint8(offset);
  }

  write(offset: number, value: number): void {
    if (offset === PORT.CONTROL) this.control(value);
    else if (offset === PORT.STATUS) this.set(offset, this.read(offset) & ~value);
    else if (offset < PORT.COUNT) this.set(offset, value);
  }

  /** The microphone hears a sawtooth. */
  acknowledge(write: boolean, value: number, terminal: boolean): number {
    const count = this.registers.getUint16(PORT.COUNT, true);
    const sample = write ? value : count & 0xff;
    this.registers.setUint16(PORT.COUNT, count + 1, true);
    this.set(PORT.SUM, this.read(PORT.SUM) + sample);
    this.set(PORT.SAMPLE, sample);
    this.request(false);
    if (terminal) this.finish(count + 1);
    return sample;
  }

  private control(value: number): void {
    const starts = value & ~this.read(PORT.CONTROL) & CONTROL.RUN;
    this.set(PORT.CONTROL, value);
    if (!(value & CONTROL.RUN)) this.stop();
    if (!starts) return;
    this.registers.setUint32(PORT.COUNT, 0);
    const text = `The card starts to ${value & CONTROL.RECORD ? 'record' : 'play'}, asking for DMA ${this.rate} times a second.`;
    this.link?.card.note({ kind: 'step', name: 'Sound starts', text }, () => this.tick());
  }

  private get rate(): number {
    return this.registers.getUint16(PORT.RATE, true) || 1;
  }

  private tick(): void {
    if (this.waiting) {
      this.set(PORT.STATUS, this.read(PORT.STATUS) | STATUS.LATE);
      this.link?.card.fault(
        'Sample late',
        'A sample is due, but DMA has not served the last request, so the card waits.',
      );
      return;
    }
    this.clock?.start(seconds(1 / this.rate));
    this.request(true);
  }

  private finish(samples: number): void {
    const text = `The card sees terminal count after ${plural(samples, 'sample')}.`;
    this.link?.card.note({ kind: 'step', name: 'Buffer done', text }, () => {
      if (!(this.read(PORT.CONTROL) & CONTROL.LOOP)) this.control(this.read(PORT.CONTROL) & ~CONTROL.RUN);
      this.set(PORT.STATUS, this.read(PORT.STATUS) | STATUS.TERMINAL);
    });
  }

  private stop(): void {
    this.clock?.stop();
    this.request(false);
  }

  private request(on: boolean): void {
    const running = this.read(PORT.CONTROL) & CONTROL.RUN;
    // A clock that stopped for a late sample starts again when it comes.
    if (!on && running && !this.clock?.armed) this.clock?.start(seconds(1 / this.rate));
    this.waiting = on;
    this.link?.setDmaRequest(on);
  }

  private set(offset: number, value: number): void {
    this.registers.setUint8(offset, value);
    const { TERMINAL } = STATUS;
    this.link?.setInterrupt(
      (this.read(PORT.STATUS) & TERMINAL) !== 0 && (this.read(PORT.CONTROL) & CONTROL.INTERRUPT) !== 0,
    );
  }
}
