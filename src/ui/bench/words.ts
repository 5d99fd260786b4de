// What a socket's pins, and Card Services' view of it, mean.
import type { SocketPhase, SocketSnapshot } from '../../lab/views.ts';
import { formatVolts } from '../../trace/format.ts';
import { PIN_NAMES, type PinsState } from '../../trace/state.ts';

export type Tone = 'good' | 'warn' | 'bad';

export interface Lamp {
  readonly name: string;
  readonly meaning: string;
  /** Left out while the lamp is dark. */
  readonly tone?: Tone;
}

function lamp(name: string, meaning: string, tone?: Tone): Lamp {
  return { name, meaning, tone };
}

function memoryLamps({ ready, bvd1, bvd2, wp }: PinsState): Lamp[] {
  const alive = bvd2 ? lamp('BVD', 'good', 'good') : lamp('BVD', 'low', 'warn');
  return [
    ready ? lamp('READY', 'ready', 'good') : lamp('READY', 'busy', 'warn'),
    bvd1 ? alive : lamp('BVD', 'dead', 'bad'),
    wp ? lamp('WP', 'locked', 'warn') : lamp('WP', 'writable'),
  ];
}

/** On the I/O interface the same pins have other names, and are active low. */
function ioLamps(pins: PinsState): Lamp[] {
  return (['ready', 'bvd1', 'wp'] as const).map((pin) =>
    pins[pin] ? lamp(PIN_NAMES[pin].io, 'idle') : lamp(PIN_NAMES[pin].io, 'active', 'warn'),
  );
}

export function lampsOf(pins: PinsState): Lamp[] {
  const mated = 2 - pins.cd1 - pins.cd2;
  const detect =
    [lamp('CD', 'no card'), lamp('CD', 'half in', 'warn')][mated] ?? lamp('CD', 'seated', 'good');
  const power = pins.vcc > 0 ? lamp('Vcc', formatVolts(pins.vcc), 'good') : lamp('Vcc', 'off');
  const status = pins.interface === 'io' ? ioLamps(pins) : memoryLamps(pins);
  // With no powered card behind them, the status pins show only the socket's pull-ups.
  const driven = mated === 2 && pins.vcc > 0;
  return [detect, power, ...(driven ? status : status.map(({ name }) => lamp(name, '–')))];
}

const PHASES: Readonly<Record<SocketPhase, { words: string; tone?: Tone }>> = {
  empty: { words: 'sees no card.' },
  settling: { words: 'waits for the contacts to settle.', tone: 'warn' },
  powering: { words: 'is powering the card.', tone: 'warn' },
  resetting: { words: 'is resetting the card and waits for READY.', tone: 'warn' },
  ready: { words: 'has the card ready', tone: 'good' },
  idle: { words: 'turned off the card, which no client claims' },
  failed: { words: 'cannot use the card', tone: 'bad' },
};

/** Completes a sentence that begins "Card Services". */
export function describeSocket(view: SocketSnapshot): { words: string; tone?: Tone } {
  const { words, tone } = PHASES[view.phase];
  if (words.endsWith('.')) return { words, tone };
  const owners = [...new Set(view.configuredBy.filter((client) => client !== null))].join(' and ');
  const facts = [
    view.name,
    view.problem,
    owners && `Configured by ${owners}`,
    view.exclusive && `Held by ${view.exclusive} alone`,
  ];
  const told = facts.flatMap((fact) => (fact ? fact.replace(/\.$/, '') : [])).join('. ');
  return { words: `${words}${told && `: ${told}`}.`, tone };
}
