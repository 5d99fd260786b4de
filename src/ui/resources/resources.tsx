import type { ComponentChildren, JSX } from 'preact';
import { formatSize, hex, hexRange, plural } from '../../trace/format.ts';
import { Empty } from '../components/controls.tsx';
import { Key } from '../memory/key.tsx';
import { stateAt } from '../state/store.ts';
import { clientStyle } from './colours.ts';
import { type Holding, holdingsIn, ISA_PORTS, type Segment } from './holdings.ts';
import './resources.css';

const MEGABYTE = 2 ** 20;
const UPPER_MEMORY = 0xc0000;

const USES = [
  { tone: 'pool-free', label: 'free', hint: 'Card Services may give it to any client' },
  { tone: 'pool-reserved', label: 'on request', hint: 'Kept for a client that asks for it by number' },
  { tone: 'pool-outside', label: 'not in the pool', hint: 'The rest of the PC has it' },
] as const;
const [FREE, RESERVED, OUTSIDE] = USES;

const SHARING: Readonly<Record<string, string>> = {
  shared: 'shared',
  timeMultiplexed: 'shared in turns',
  dynamic: 'shared dynamically',
};

/** How a stretch of the pool is painted, and what a pointer learns there. */
function look(place: string, segment: Segment | undefined): { class: string; title: string; style: object } {
  const [first] = segment?.holders ?? [];
  if (!segment || !first) {
    const { tone, label } = segment ? (segment.reserved ? RESERVED : FREE) : OUTSIDE;
    return { class: tone, title: `${place}: ${label}`, style: {} };
  }
  const names = new Set(segment.holders.map(({ client }) => client));
  return {
    class: 'pool-held',
    title: `${place}: ${[...names].join(', ')}`,
    style: clientStyle(first.client),
  };
}

interface MapProps {
  segments: readonly Segment[];
}

/** IRQs or DMA channels, one cell each. */
function Lines({ segments, noun, count }: MapProps & { noun: string; count: number }): JSX.Element {
  return (
    <div class="pool-lines" aria-hidden="true">
      {Array.from({ length: count }, (_, line) => {
        const { style, ...paint } = look(
          `${noun} ${line}`,
          segments.find(({ base }) => base === line),
        );
        return (
          <span key={line} {...paint} style={{ ...style }}>
            {line}
          </span>
        );
      })}
    </div>
  );
}

/** An address space to scale, in two strips, since all the interest is in a small part of it. */
function Strips({ segments, edges }: MapProps & { edges: readonly [number, number, number] }): JSX.Element {
  const low = Math.min(edges[0], segments[0]?.base ?? edges[0]);
  const high = Math.max(edges[2], ...segments.map(({ base, size }) => base + size));
  const strips = [
    [low, edges[1]],
    [edges[1], high],
  ] as const;
  return (
    <div class="pool-strips" aria-hidden="true">
      {strips.map(([from, to]) => {
        const share = (size: number): string => `${(100 * size) / (to - from)}%`;
        return (
          <div key={from}>
            <span class="muted">{hex(from, 3)}</span>
            <div class={`pool-strip ${OUTSIDE.tone}`} title={OUTSIDE.label}>
              {segments.map((segment) => {
                const start = Math.max(from, segment.base);
                const size = Math.min(to, segment.base + segment.size) - start;
                const { style, ...paint } = look(hexRange(segment.base, segment.size), segment);
                const place = { '--start': share(start - from), width: share(size) };
                return size > 0 && <span key={start} {...paint} style={{ ...style, ...place }} />;
              })}
            </div>
            <span class="muted">{hex(to - 1)}</span>
          </div>
        );
      })}
    </div>
  );
}

function Holder({ holding, name }: { holding: Holding; name: string }): JSX.Element {
  const { client, socket, sharing, aliased } = holding;
  const facts = [socket !== undefined && `socket ${socket}`, SHARING[sharing], aliased && 'aliased'].filter(
    Boolean,
  );
  const why = 'The card ignores the upper address lines, so it answers again at higher ports';
  return (
    <li style={clientStyle(client)} title={aliased ? why : undefined}>
      <span class="pool-name">{name}</span> <strong class="clip">{client}</strong>{' '}
      <span class="muted">{facts.join(', ')}</span>
    </li>
  );
}

interface PoolProps extends MapProps {
  title: string;
  name(holding: Holding): string;
  /** Words for an amount of this resource. */
  amount(size: number): string;
  children: ComponentChildren;
}

function Pool({ title, segments, name, amount, children }: PoolProps): JSX.Element {
  const free = segments.reduce((sum, { holders, size }) => sum + (holders.length > 0 ? 0 : size), 0);
  return (
    <section class="pool" aria-label={title}>
      <header>
        <h3 class="eyebrow">{title}</h3>
        <span class="muted small">{amount(free)} left</span>
      </header>
      {children}
      <ul class="pool-holders small">
        {holdingsIn(segments).map((holding, index) => (
          <Holder key={index} holding={holding} name={name(holding)} />
        ))}
      </ul>
    </section>
  );
}

export function ResourcesPanel(): JSX.Element {
  const pool = stateAt('cs.resources');
  if (!pool) return <Empty>Card Services is not running, so there is no resource pool.</Empty>;
  const of = (kind: Segment['kind']): Segment[] => pool.filter((segment) => segment.kind === kind);
  const [irq, io, memory, dma] = [of('irq'), of('io'), of('memory'), of('dma')];
  const range = ({ base, size }: Holding): string => hexRange(base, size);
  return (
    <div class="stack pools">
      <Pool title="Interrupts" segments={irq} name={({ base }) => `IRQ ${base}`} amount={String}>
        <Lines segments={irq} noun="IRQ" count={16} />
      </Pool>
      <Pool title="I/O ports" segments={io} name={range} amount={(size) => plural(size, 'port')}>
        <Strips segments={io} edges={[0, ISA_PORTS, 4 * ISA_PORTS]} />
      </Pool>
      <Pool title="Memory for windows" segments={memory} name={range} amount={formatSize}>
        <Strips segments={memory} edges={[UPPER_MEMORY, MEGABYTE, 16 * MEGABYTE]} />
      </Pool>
      {dma.length > 0 && (
        <Pool title="DMA channels" segments={dma} name={({ base }) => `DMA ${base}`} amount={String}>
          <Lines segments={dma} noun="DMA channel" count={8} />
        </Pool>
      )}
      <Key entries={USES} />
    </div>
  );
}
