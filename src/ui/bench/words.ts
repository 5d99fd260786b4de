// What a socket's pins, and Card Services' view of it, mean.
import type { SocketPhase, SocketSnapshot } from '../../lab/views.ts';
import { formatVolts } from '../../trace/format.ts';
import { PIN_NAMES, type PinsState } from '../../trace/state.ts';

type Tone = 'good' | 'warn' | 'bad';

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

function cardBusLamps({ ready, bvd1, reset }: PinsState): Lamp[] {
  return [
    ready ? lamp(PIN_NAMES.ready.cardbus, 'idle') : lamp(PIN_NAMES.ready.cardbus, 'active', 'warn'),
    bvd1 ? lamp(PIN_NAMES.bvd1.cardbus, 'active', 'warn') : lamp(PIN_NAMES.bvd1.cardbus, 'idle'),
    reset ? lamp(PIN_NAMES.reset.cardbus, 'idle') : lamp(PIN_NAMES.reset.cardbus, 'active', 'warn'),
  ];
}

const STATUS_LAMPS = { memory: memoryLamps, io: ioLamps, cardbus: cardBusLamps };

export function lampsOf(pins: PinsState): Lamp[] {
  const mated = 2 - pins.cd1 - pins.cd2;
  const detect =
    [lamp('CD', 'no card'), lamp('CD', 'half in', 'warn')][mated] ?? lamp('CD', 'seated', 'good');
  const power = pins.vcc > 0 ? lamp('Vcc', formatVolts(pins.vcc), 'good') : lamp('Vcc', 'off');
  const status = STATUS_LAMPS[pins.interface](pins);
  // With no powered card behind them, the status pins show only the socket's pull-ups.
  const driven = mated === 2 && pins.vcc > 0;
  return [detect, power, ...(driven ? status : status.map(({ name }) => lamp(name, '–')))];
}

const PHASES: Readonly<Record<SocketPhase, (card: string) => string>> = {
  empty: () => 'sees no card',
  settling: () => 'waits for the contacts to settle',
  powering: () => 'is powering the card',
  resetting: () => 'resets the card and waits for READY',
  ready: (card) => `has ${card} ready`,
  idle: (card) => `turned off ${card}, which no client claims`,
  failed: (card) => `cannot use ${card}`,
};

/** Completes a sentence that begins "Card Services". */
export function describeSocket(view: SocketSnapshot, asleep: boolean): string {
  const { phase, name, problem, configuredBy, exclusive } = view;
  if (asleep && phase === 'empty') return 'is asleep, and will look when it wakes.';
  const owners = [...new Set(configuredBy.filter((client) => client !== null))].join(' and ');
  return [
    PHASES[phase](name ? `“${name}”` : 'the card'),
    owners && `, configured by ${owners}`,
    exclusive && `, for ${exclusive} alone`,
    problem && `: ${problem.replace(/\.$/, '')}`,
    '.',
  ].join('');
}
