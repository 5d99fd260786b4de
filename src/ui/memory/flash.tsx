import type { Signal } from '@preact/signals';
import type { JSX } from 'preact';
import { useId, useState } from 'preact/hooks';
import { formatSize, hexRange, plural } from '../../trace/format.ts';
import { BLOCK_STATES, type BlocksState } from '../../trace/state.ts';
import { isLoaded, NotLoaded, Refusal, submitted, useDriver } from '../devices/use-driver.tsx';
import { BYTES_FIELD, HEX_PAIRS, MEMORY_TOOL } from './editor.tsx';
import { Key } from './key.tsx';
import { FormatProgress, JobProgress } from './progress.tsx';
import './flash.css';

type Blocks = NonNullable<BlocksState>;

const STATES = Object.entries(BLOCK_STATES);
const stateOf = (letter: string | undefined): string => STATES.find(([, each]) => each === letter)?.[0] ?? '';

/** More than this many tiles leave no room for a number in each. */
const NUMBERED = 64;

function describe({ offset, blockSize, states, eraseCounts }: Blocks, block: number): string {
  const range = hexRange(offset + block * blockSize, blockSize);
  return `Block ${block}, ${range}: ${stateOf(states[block])}, ${plural(eraseCounts[block] ?? 0, 'erase')}`;
}

interface MapProps {
  blocks: Blocks;
  chosen: number;
  choose(block: number): void;
}

function BlockMap({ blocks, chosen, choose }: MapProps): JSX.Element {
  const name = useId();
  const letters = [...blocks.states];
  const numbered = letters.length <= NUMBERED;
  const most = Math.max(1, ...blocks.eraseCounts);
  const totals = STATES.map(([state, letter]) => ({
    tone: `block-${state}`,
    label: `${letters.filter((each) => each === letter).length} ${state}`,
  }));
  return (
    <>
      <p class="muted small">
        {plural(letters.length, 'block')} of {formatSize(blocks.blockSize)}.{' '}
        {numbered ? 'Each shows its erase count.' : 'An underline is wear.'}
      </p>
      <div class={numbered ? 'blocks' : 'blocks many'} role="radiogroup" aria-label="Erase blocks">
        {letters.map((letter, block) => {
          const [words, wear] = [describe(blocks, block), blocks.eraseCounts[block] ?? 0];
          return (
            <label
              key={block}
              class={`block-${stateOf(letter)}`}
              title={words}
              style={{ '--wear': wear / most }}
            >
              <input
                type="radio"
                name={name}
                aria-label={words}
                checked={block === chosen}
                onChange={() => choose(block)}
              />
              {numbered && wear}
            </label>
          );
        })}
      </div>
      <Key entries={totals} />
    </>
  );
}

interface Props {
  socket: number;
  blocks: Blocks;
  /** The address of the selected byte, whose block is the selected block. */
  chosen: Signal<number>;
}

export function Flash({ socket, blocks, chosen }: Props): JSX.Element {
  const [whole, setWhole] = useState(false);
  const tool = useDriver(MEMORY_TOOL, { socket }, (machine) => machine.carryOn(socket));
  const ftl = useDriver('ftl', { socket });
  const { offset, blockSize, states } = blocks;
  const within = Math.floor((chosen.value - offset) / blockSize);
  const block = within in blocks.eraseCounts ? within : 0;
  const range = whole
    ? { offset, size: states.length * blockSize }
    : { offset: offset + block * blockSize, size: blockSize };
  function choose(next: number): void {
    chosen.value = offset + next * blockSize;
    setWhole(false);
  }
  return (
    <>
      <BlockMap blocks={blocks} chosen={block} choose={choose} />
      <p class="small">{describe(blocks, block)}</p>
      {isLoaded(MEMORY_TOOL) ? (
        <form
          class="form-row"
          onSubmit={submitted((field) => tool.act('fill', { ...range, pattern: field('pattern') }))}
        >
          <select
            class="field"
            aria-label="What to erase or fill"
            value={whole ? 'all' : 'block'}
            onChange={(event) => setWhole(event.currentTarget.value === 'all')}
          >
            <option value="block">Block {block}</option>
            <option value="all">All blocks</option>
          </select>
          <button type="button" class="button" onClick={() => tool.act('erase', range)}>
            Erase
          </button>
          <button type="submit" class="button">
            Fill with
          </button>
          <input
            {...BYTES_FIELD}
            {...HEX_PAIRS}
            name="pattern"
            aria-label="Fill pattern"
            defaultValue="55 AA"
          />
        </form>
      ) : (
        <NotLoaded driver={MEMORY_TOOL} />
      )}
      {isLoaded('ftl') ? (
        <div class="form-row">
          <button type="button" class="button" onClick={() => ftl.act('format')}>
            Format
          </button>
          <span class="muted">as a disk, to use under Devices</span>
        </div>
      ) : (
        <NotLoaded driver="ftl" />
      )}
      <Refusal reason={tool.refusal} />
      <Refusal reason={ftl.refusal} />
      <FormatProgress socket={socket} />
      <JobProgress socket={socket} />
    </>
  );
}
