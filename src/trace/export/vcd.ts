// Value Change Dump (IEEE 1364): each socket's pins and buses, and the host's clock, bus and IRQ lines.
import { CARDBUS_SIGNALS, cycleEdges, SIGNALS } from '../cycle.ts';
import type { CycleLog } from '../cycle-log.ts';
import { formatDuration } from '../format.ts';
import type { Json } from '../record.ts';
import { PIN_NAMES, type Pin, type PinsState, SUPPLY_NAMES } from '../state.ts';
import type { Trace } from '../trace.ts';

const HOST = 'host';
const IRQ_LINES = 16;
const PINS_KEY = /^socket\.(\d+)\.pins$/;
const { BCLK, ...CARD_SIGNALS } = SIGNALS;
const HOST_SIGNALS = { BCLK, ADDRESS: { bits: 32, idle: null }, DATA: { bits: 16, idle: null } } as const;

type Signals = Readonly<Record<string, { readonly bits: number; readonly idle: number | null }>>;

/** `path` is "scope.name". Null is undriven. */
interface Change {
  readonly time: number;
  readonly path: string;
  readonly value: number | null;
}

interface Variable {
  readonly scope: string;
  readonly name: string;
  /** 0 for a voltage. */
  readonly bits: number;
}

const scopeOf = (socket: number | string): string => `socket${socket}`;

/** Each scope's bus. Only a trace with PCI cycles has 32 bits of data, and CardBus signals where they move. */
function busesOf(log: CycleLog | undefined, scopes: readonly string[]): Map<string, Signals> {
  if (!log) return new Map();
  const buses = new Map(
    scopes.map((scope): [string, Signals] => [scope, scope === HOST ? HOST_SIGNALS : CARD_SIGNALS]),
  );
  for (const { pci, socket } of log.shapes) {
    if (!pci) continue;
    buses.set(HOST, { ...HOST_SIGNALS, DATA: { bits: 32, idle: null } });
    if (socket !== null) buses.set(scopeOf(socket), { ...CARD_SIGNALS, ...CARDBUS_SIGNALS });
  }
  return buses;
}

function pinName(pin: Pin): string {
  const { memory, io } = PIN_NAMES[pin];
  return memory === io ? memory : `${memory}/${io}`;
}

function* levelsOf(key: string, state: Json): Generator<[path: string, value: number]> {
  const socket = PINS_KEY.exec(key)?.[1];
  if (socket !== undefined) {
    const pins = state as PinsState;
    const scope = scopeOf(socket);
    for (const pin of Object.keys(PIN_NAMES) as Pin[]) yield [`${scope}.${pinName(pin)}`, pins[pin]];
    for (const [supply, name] of Object.entries(SUPPLY_NAMES)) {
      yield [`${scope}.${name}`, pins[supply as keyof typeof SUPPLY_NAMES] / 10];
    }
  } else if (key === 'host.irqs') {
    for (let irq = 0; irq < IRQ_LINES; irq++) yield [`${HOST}.IRQ${irq}`, (Number(state) >> irq) & 1];
  }
}

/** The slow pins. Only real changes pass, or a record about another pin would undo a brief edge of READY. */
function* pinChanges({ baseline, records, dropped }: Trace): Generator<Change> {
  const levels = new Map<string, number>();
  const start = { time: dropped ? (records[0]?.time ?? 0) : 0, state: { 'host.irqs': 0, ...baseline } };
  for (const { time, state = {} } of [start, ...records]) {
    for (const [key, value] of Object.entries<Json>(state)) {
      for (const [path, level] of levelsOf(key, value)) {
        if (levels.get(path) !== level) yield { time, path, value: level };
        levels.set(path, level);
      }
    }
  }
}

function* readyChanges(log: CycleLog): Generator<Change> {
  for (const { time, socket, level } of log.readyEdges()) {
    yield { time, path: `${scopeOf(socket)}.${pinName('ready')}`, value: level };
  }
}

function* busChanges(log: CycleLog, buses: ReadonlyMap<string, Signals>): Generator<Change> {
  for (const [scope, signals] of buses) {
    for (const [name, { idle }] of Object.entries(signals)) {
      yield { time: log.keptFrom, path: `${scope}.${name}`, value: idle };
    }
  }
  for (const cycle of log.cycles(log.keptFrom)) {
    const { start, shape, address, data } = cycle;
    yield { time: start, path: `${HOST}.ADDRESS`, value: address };
    yield { time: start, path: `${HOST}.DATA`, value: data };
    for (const { time, signal, value } of cycleEdges(cycle)) {
      yield { time, path: `${signal === 'BCLK' ? HOST : scopeOf(shape.socket ?? 0)}.${signal}`, value };
    }
    yield { time: start + shape.ns, path: `${HOST}.ADDRESS`, value: null };
    yield { time: start + shape.ns, path: `${HOST}.DATA`, value: null };
  }
}

function* merge(one: Generator<Change>, other: Generator<Change>): Generator<Change> {
  let waiting = other.next();
  for (const change of one) {
    for (; !waiting.done && waiting.value.time < change.time; waiting = other.next()) yield waiting.value;
    yield change;
  }
  for (; !waiting.done; waiting = other.next()) yield waiting.value;
}

function variablesOf(scope: string, signals: Signals = {}): Variable[] {
  const slow =
    scope === HOST
      ? Array.from({ length: IRQ_LINES }, (_, irq) => ({ name: `IRQ${irq}`, bits: 1 }))
      : [
          ...Object.values(SUPPLY_NAMES).map((name) => ({ name, bits: 0 })),
          ...(Object.keys(PIN_NAMES) as Pin[]).map((pin) => ({ name: pinName(pin), bits: 1 })),
        ];
  const fast = Object.entries(signals).map(([name, { bits }]) => ({ name, bits }));
  return [...slow, ...fast].map((variable) => ({ scope, ...variable }));
}

/** Letters alone, so that no reader can take an identifier for a keyword or a time. */
function identifier(index: number): string {
  return (index < 26 ? '' : identifier(Math.floor(index / 26) - 1)) + String.fromCharCode(97 + (index % 26));
}

function declaration({ name, bits }: Variable, id: string): string {
  if (bits === 0) return `$var real 64 ${id} ${name} $end\n`;
  return `$var wire ${bits} ${id} ${name}${bits > 1 ? ` [${bits - 1}:0]` : ''} $end\n`;
}

function valueText(bits: number, value: number | null): string {
  if (bits === 0) return `r${value} `;
  const digits = value === null ? 'z' : value.toString(2);
  return bits === 1 ? digits : `b${digits} `;
}

export function* vcd(trace: Trace): Generator<string> {
  const { cycles, baseline, records, dropped } = trace;
  const keys = new Set([baseline, ...records.map(({ state }) => state ?? {})].flatMap(Object.keys));
  const scopes = [HOST, ...[...keys].flatMap((key) => PINS_KEY.exec(key)?.[1] ?? []).map(scopeOf)];
  const buses = busesOf(cycles, scopes);

  yield '$version PC Card Lab $end\n$timescale 1 ns $end\n';
  if (dropped) yield `$comment Pins before ${formatDuration(records[0]?.time ?? 0)} were dropped. $end\n`;
  if (cycles?.dropped) yield `$comment Cycles before ${formatDuration(cycles.keptFrom)} were dropped. $end\n`;
  const variables = new Map<string, { id: string; bits: number; value?: number | null }>();
  for (const scope of scopes) {
    yield `$scope module ${scope} $end\n`;
    for (const variable of variablesOf(scope, buses.get(scope))) {
      const id = identifier(variables.size);
      variables.set(`${scope}.${variable.name}`, { id, bits: variable.bits });
      yield declaration(variable, id);
    }
    yield '$upscope $end\n';
  }
  yield '$enddefinitions $end\n';

  // Where cycles touch, a signal goes idle and is driven again in one instant. Only the outcome is written.
  const pending = new Map<string, number | null>();
  const flush = (time: number): string => {
    let text = '';
    for (const [path, value] of pending) {
      const variable = variables.get(path);
      if (!variable || variable.value === value) continue;
      variable.value = value;
      text += `${valueText(variable.bits, value)}${variable.id}\n`;
    }
    pending.clear();
    return text && `#${time}\n${text}`;
  };
  const pins = pinChanges(trace);
  let now = 0;
  for (const { time, path, value } of cycles
    ? merge(busChanges(cycles, buses), merge(pins, readyChanges(cycles)))
    : pins) {
    if (time > now) {
      yield flush(now);
      now = time;
    }
    pending.set(path, value);
  }
  yield flush(now);
}
