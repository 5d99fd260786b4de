import { formatVolts } from '../../trace/format.ts';
import type { Detail } from '../../trace/record.ts';
import { type Level, PIN_NAMES, type Pin, type PinsState } from '../../trace/state.ts';
import type { Trace } from '../../trace/trace.ts';

const EMPTY: PinsState = {
  cd1: 1,
  cd2: 1,
  vs1: 1,
  vs2: 1,
  reset: 0,
  ready: 0,
  wp: 0,
  bvd1: 1,
  bvd2: 1,
  vcc: 0,
  vpp1: 0,
  vpp2: 0,
  interface: 'memory',
};

/** A socket's pins as the trace shows them. Each method adds a record and returns its id. */
export class PinRecorder {
  state = EMPTY;
  private readonly key: string;

  constructor(
    private readonly trace: Trace,
    private readonly socket: number,
  ) {
    this.key = `socket.${socket}.pins`;
    trace.set(this.key, this.state);
  }

  edge(pin: Pin, level: Level, meaning: string, detail: Detail): number {
    const name = PIN_NAMES[pin][this.state.interface];
    const to = level ? 'high' : 'low';
    return this.add({ [pin]: level }, `${name} ${to}`, `${name} goes ${to}: ${meaning}.`, detail);
  }

  vcc(vcc: number): number {
    const text = vcc
      ? `The socket is powered at ${formatVolts(vcc)}.`
      : "The socket's power is switched off.";
    return this.add({ vcc }, vcc ? `Vcc ${formatVolts(vcc)}` : 'Vcc off', text, 'story');
  }

  vpp(vpp1: number, vpp2: number): number {
    const levels = [...new Set([vpp1, vpp2])]
      .map((level) => (level ? formatVolts(level) : 'off'))
      .join(' and ');
    const text = `The programming supplies, Vpp1 and Vpp2, are now ${levels}.`;
    return this.add({ vpp1, vpp2 }, `Vpp ${levels}`, text, 'pins');
  }

  interface(mode: PinsState['interface']): number {
    const names = (['ready', 'wp', 'bvd1', 'bvd2'] as const).map((pin) => PIN_NAMES[pin][mode]).join(', ');
    const name = `${{ memory: 'Memory', io: 'I/O', cardbus: 'CardBus' }[mode]} interface`;
    return this.add({ interface: mode }, name, `The socket now reads four of its pins as ${names}.`, 'pins');
  }

  private add(change: Partial<PinsState>, name: string, text: string, detail: Detail): number {
    this.state = { ...this.state, ...change };
    const id = this.trace.add({ layer: 'socket', kind: 'pin', socket: this.socket, name, text, detail });
    this.trace.set(this.key, this.state);
    return id;
  }
}
