import { type JSX, render } from 'preact';
import { codeIn, type SourceFile } from '../../lab/code/code.ts';
import type { Scenario } from '../../lab/scenario.ts';
import { plural } from '../../trace/format.ts';
import { Dialog } from '../components/dialog.tsx';
import './consent.css';

interface Props {
  files: readonly SourceFile[];
  answer(agreed: boolean): void;
}

function Consent({ files, answer }: Props): JSX.Element {
  return (
    <Dialog title="Run this scenario’s code?" onClose={() => answer(false)}>
      <p>
        It brings a driver of its own, and none of it has run. If you agree, it runs sealed off from the
        network and from the work that this browser keeps. It can still make the trace say anything.
      </p>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard must be able to scroll it. */}
      <section class="consent-code" aria-label="The code" tabIndex={0}>
        {files.map(({ name, source }, index) => (
          <div key={index}>
            <h3>
              {name} <span class="muted small">{plural(source.trimEnd().split('\n').length, 'line')}</span>
            </h3>
            <pre class="mono">{source}</pre>
          </div>
        ))}
      </section>
      <div class="cluster">
        <button type="button" class="button" onClick={() => answer(false)}>
          Do not open it
        </button>
        <button type="button" class="button primary" onClick={() => answer(true)}>
          Run the code
        </button>
      </div>
    </Dialog>
  );
}

/** Shows the code in `source` that is not `running` already, and rejects unless the user agrees to it. */
export async function askConsent(source: Scenario, running: Scenario): Promise<void> {
  const known = new Set(codeIn(running.inputs).map((file) => file.source));
  const files = codeIn(source.inputs).filter((file) => !known.has(file.source));
  if (files.length === 0) return;
  const holder = document.body.appendChild(document.createElement('div'));
  const agreed = await new Promise<boolean>((answer) => render(<Consent {...{ files, answer }} />, holder));
  render(null, holder);
  holder.remove();
  if (!agreed) throw new Error('you chose not to run its code, so nothing has changed');
}
