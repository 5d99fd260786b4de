import { type Cycle, WORD } from '../../trace/cycle.ts';
import { formatDuration, hex, plural } from '../../trace/format.ts';
import type { Track, Value } from './scene.ts';

const SPACES: Readonly<Record<Cycle['shape']['space'], string>> = {
  common: 'memory',
  attribute: 'attribute',
  io: 'port',
  dma: 'DMA',
  configuration: 'configuration',
};

/** A length of time, to the nanosecond. */
export function exactly(ns: number): string {
  return Math.abs(ns) < 1e6 ? formatDuration(Math.round(ns)) : `${Number((ns / 1e6).toFixed(6))} ms`;
}

/** What a cycle does, from the fullest wording to the shortest. Memory goes by the card's own addresses. */
export function cycleNames({ shape, address, cardAddress, data }: Cycle): [string, string, string] {
  const { space, write, socket, lanes, pci } = shape;
  const place = space === 'dma' ? '' : hex(space === 'io' || socket === null ? address : cardAddress);
  const value = hex(data, pci ? pci.bytes * 2 : lanes === WORD ? 4 : 2);
  const transfer = `${place} ${write ? '←' : '→'} ${value}`.trim();
  return [`${write ? 'Write' : 'Read'} ${SPACES[space]} ${transfer}`, transfer, value];
}

export function cycleSentence(cycle: Cycle): string {
  const { socket, ns, clockNs, waitFall, waitRise } = cycle.shape;
  const facts = [
    plural(ns / clockNs, 'clock'),
    socket === null ? 'reaches no card' : `socket ${socket}`,
    waitRise > waitFall && `WAIT# for ${formatDuration(waitRise - waitFall)}`,
    cycle.bad && 'bad data',
  ];
  return `${cycleNames(cycle)[0]}: ${facts.filter(Boolean).join(', ')}`;
}

export function valueName({ spell }: Track, value: Value): string {
  if (value === 'blur') return 'busy';
  if (value === null) return 'floats';
  return spell?.(value) ?? (value ? 'high' : 'low');
}
