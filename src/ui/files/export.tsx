import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { printable } from '../../cis/text.ts';
import { Section } from '../components/controls.tsx';
import { ask, scenario } from '../state/machine.ts';
import { messageOf } from '../state/notices.ts';
import { present } from '../state/store.ts';
import type { Machine } from '../state/thread.ts';
import { Choice } from './choice.tsx';
import { download } from './download.ts';
import type { CardPart, TraceFormat } from './exports.ts';

const TRACES: readonly [format: TraceFormat, title: string, hint: string, ending: string][] = [
  ['jsonLines', 'JSON lines', 'Every record, one a line, for your own scripts', '.jsonl'],
  ['vcd', 'VCD', 'Pins and buses, for GTKWave or Surfer', '.vcd'],
  ['perfetto', 'Perfetto', 'A track for each layer, with arrows for causes', '.perfetto.json'],
];

const PARTS: readonly [part: CardPart, title: string, hint: string, ending: string][] = [
  ['common', 'Common memory', 'Its memory or disk as it stands, as a raw image', '.img'],
  ['attribute', 'Attribute memory', 'The even bytes, packed', '.cis'],
  ['definition', 'Card file', 'The whole card, contents included', '.card.json'],
];

export function Export(): JSX.Element {
  const [outcome, setOutcome] = useState<{ text: string; tone: string }>();
  const { cards } = present.value;

  async function offer(
    make: (machine: Machine) => Promise<Blob>,
    title: string,
    ending: string,
  ): Promise<void> {
    setOutcome({ text: 'Writing…', tone: '' });
    try {
      const name = download(await ask(make), title, ending);
      setOutcome({ text: `${name} has gone to your downloads.`, tone: 'good' });
    } catch (error) {
      setOutcome({ text: printable(messageOf(error)), tone: 'bad' });
    }
  }

  return (
    <>
      <Section title="The trace">
        <div class="choices three">
          {TRACES.map(([format, title, hint, ending]) => (
            <Choice
              key={format}
              title={title}
              hint={hint}
              onClick={() =>
                offer((machine) => machine.traceFile(format), scenario.value.title ?? 'trace', ending)
              }
            />
          ))}
        </div>
      </Section>
      <Section title="A card, as it is now">
        {cards.length === 0 && (
          <p class="muted">A card is listed here once you have inserted or opened it.</p>
        )}
        <ul>
          {cards.map(({ name, title, socket }) => (
            <li key={name} class="file-row">
              <span class="file-name">
                <strong class="clip">{printable(title)}</strong>
                <span class="muted small">
                  {socket === undefined ? 'In the tray' : `In socket ${socket}`}
                </span>
              </span>
              {PARTS.map(([part, label, hint, ending]) => (
                <button
                  key={part}
                  type="button"
                  class="button small"
                  aria-label={`${label} of ${printable(title)}`}
                  title={hint}
                  onClick={() => offer((machine) => machine.cardFile(name, part), name, ending)}
                >
                  {label}
                </button>
              ))}
            </li>
          ))}
        </ul>
      </Section>
      <p class={outcome ? `callout ${outcome.tone}` : 'visually-hidden'} role="status">
        {outcome?.text}
      </p>
    </>
  );
}
